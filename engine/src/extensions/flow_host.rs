//! Runs the host's metrics and transforms for a flow.

use bgl_base::Diagnostic;
use bgl_eval::{Database, RunError, Value as Interned};
use bgl_flow::{self as inner, Host};
use bgl_ir::beliefs::{HostCall, Model};

use super::registration::{guard, intern_result};
use super::{Extension, Extensions};
use crate::graph::StoredGraph;
use crate::store::Store;
use crate::{Edits, Graph, Value};

pub(crate) struct FlowHost<'a> {
    pub extensions: &'a Extensions,
    pub models: &'a [Model],
    pub store: &'a Store,
}

impl Host for FlowHost<'_> {
    fn measure(
        &mut self,
        call: &HostCall,
        arguments: &[Interned],
        graph: &inner::Graph,
        _: &Database,
    ) -> Result<Interned, RunError> {
        let Some(Extension::Metric(_, metric)) = self.extensions.0.get(&call.name) else {
            return Err(missing(call));
        };
        let (graph, interner) = (Graph::live("", graph, self.models, self.store), &self.store.interner);
        let result = guard(&call.name, || metric.eval(graph, &Value::copies_of(arguments, interner)));
        result
            .and_then(|value| intern_result(&call.name, &value, interner))
            .map_err(|message| fault(call, message))
    }

    fn transform(
        &mut self,
        call: &HostCall,
        arguments: &[Interned],
        graph: &inner::Graph,
        database: &Database,
    ) -> Result<inner::Graph, RunError> {
        let Some(Extension::Transform(_, transform)) = self.extensions.0.get(&call.name) else {
            return Err(missing(call));
        };
        let (model, view) = (graph.model(), Graph::live("", graph, self.models, self.store));
        let mut edited = StoredGraph::copy_of(view, &self.models[model]);
        let (arguments, mut edits) =
            (Value::copies_of(arguments, &self.store.interner), Edits::new(&mut edited, &self.models[model]));
        guard(&call.name, || transform.apply(view, &arguments, &mut edits))
            .map_err(|message| fault(call, message))?;
        edits.finish();
        edited
            .import(self.models, model, database)
            .map_err(|why| fault(call, format!("`{}` gave a wrong graph: {why}", call.name)))
    }
}

fn missing(call: &HostCall) -> RunError {
    fault(call, format!("`{}` is not registered", call.name))
}

fn fault(call: &HostCall, message: String) -> RunError {
    RunError::fault(Diagnostic::error(call.span, message))
}
