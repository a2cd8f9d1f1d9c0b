//! Runs the host's metrics and transforms for a flow.

use std::sync::Arc;

use bgl_eval::{CallError, Database, RunError, Value as Interned};
use bgl_flow::{self as flow, Host, TransformInput, Transforms};
use bgl_ir::beliefs::{HostCall, Model};

use super::registration::{guard, intern_result};
use super::{Extension, Extensions, Transform};
use crate::store::Store;
use crate::{Edits, Graph, Value};

pub(crate) struct FlowHost<'a> {
    pub extensions: &'a Extensions,
    pub transforms: Transforms,
    pub models: &'a [Model],
    pub store: &'a Store,
}

impl Host for FlowHost<'_> {
    fn measure(
        &mut self,
        call: &HostCall,
        arguments: &[Interned],
        graph: &flow::Graph,
        _: &Database,
    ) -> Result<Interned, RunError> {
        let name = &call.name;
        let Some(Extension::Metric(_, metric)) = self.extensions.0.get(name) else {
            return Err(CallError::new(format!("`{name}` is not registered")).into_fault(call.span));
        };
        let graph = Graph::live("", graph, self.models, self.store);
        let interner = &self.store.interner;
        let value = guard(name, || metric.eval(graph, &Value::copies_of(arguments, interner)));
        value
            .and_then(|value| intern_result(name, &value, interner))
            .map_err(|error| error.into_fault(call.span))
    }

    fn transforms(&self) -> &Transforms {
        &self.transforms
    }
}

impl Extensions {
    /// Adds the host's transforms to a table.
    pub(crate) fn add_transforms(&self, transforms: &mut Transforms) {
        for (name, extension) in &self.0 {
            if let Extension::Transform(parameters, transform) = extension {
                let own_name = name.clone();
                let transform = Arc::clone(transform);
                transforms.add(name, parameters.clone(), move |input| apply(&own_name, &*transform, input));
            }
        }
    }
}

/// Lets the host edit a copy of the graph, and makes relations of that.
fn apply(name: &str, transform: &dyn Transform, input: TransformInput<'_>) -> Result<flow::Graph, CallError> {
    let TransformInput { graph, arguments, models, database } = input;
    let model = &models[graph.model()];
    let view = Graph::in_flow(graph, models, database.interner());
    let arguments = Value::copies_of(arguments, database.interner());
    let mut edited = view.to_stored();
    let mut edits = Edits::new(&mut edited, model);
    guard(name, || transform.apply(view, &arguments, &mut edits))?;
    edits.finish();
    let imported = edited.import(models, graph.model(), database);
    imported.map_err(|why| CallError::new(format!("`{name}` gave a wrong graph: {why}")))
}
