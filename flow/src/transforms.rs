//! The transforms that are functions from a graph to a graph, as in `graph g = … |> smooth(0.5)`.
//!
//! `apply_rule`, `prune_edges` and the other steps that have a syntax of their own are lowered to the IR instead.

use std::collections::BTreeMap;
use std::sync::Arc;

use bgl_eval::{CallError, Database, Registry, RunError, Value};
use bgl_ir::GraphFunction;
use bgl_ir::beliefs::{HostCall, Model};

use crate::Graph;

/// What a transform is given.
#[derive(Clone, Copy)]
pub struct TransformInput<'a> {
    /// The graph to start from. The result must be on the same model.
    pub graph: &'a Graph,
    /// A value for each parameter of the transform.
    pub arguments: &'a [Value],
    /// All the models of the program.
    pub models: &'a [Model],
    /// The owner of the graph's values, which can build the relations of another.
    pub database: &'a Database,
}

type Function = Arc<dyn Fn(TransformInput<'_>) -> Result<Graph, CallError> + Send + Sync>;

/// Transforms by name, each with the names of its parameters.
#[derive(Clone, Default)]
pub struct Transforms(BTreeMap<String, (Vec<String>, Function)>);

impl Transforms {
    /// Adds one, in place of any that has its name.
    pub fn add(
        &mut self,
        name: &str,
        parameters: Vec<String>,
        function: impl Fn(TransformInput<'_>) -> Result<Graph, CallError> + Send + Sync + 'static,
    ) {
        self.0.insert(name.to_owned(), (parameters, Arc::new(function)));
    }

    /// Enters their signatures in a registry, so that flows which call them compile.
    pub fn declare(&self, registry: &mut Registry) {
        for (name, (parameters, _)) in &self.0 {
            registry.add_graph_function(
                name,
                GraphFunction { is_transform: true, parameters: parameters.clone() },
            );
        }
    }

    pub(crate) fn apply(&self, call: &HostCall, input: TransformInput<'_>) -> Result<Graph, RunError> {
        let graph = match self.0.get(&call.name) {
            Some((_, function)) => function(input),
            None => Err(CallError::new(format!("`{}` is not registered", call.name))),
        };
        graph.map_err(|error| error.into_fault(call.span))
    }
}
