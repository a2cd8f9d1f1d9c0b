//! What flows leave for later runs: exported graphs and metrics, apart from any program.

mod edits;
mod file;
mod import;
mod stored;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use bgl_base::Lint;
use bgl_eval::{Database, Registry};
use bgl_flow as flow;
use bgl_ir::beliefs::Shared;
use serde::{Deserialize, Serialize};

use crate::run::{Build, with_providers};
use crate::value::well_formed;
use crate::{Diagnostic, Error, Fallible, Graph, Prepared, Value};
pub use edits::Edits;
pub(crate) use stored::{StoredGraph, columns};

/// The graphs and metrics that flows have exported, for `from_graph` and `import_metric` in a later run.
///
/// It comes from [`Outcome::context`](crate::Outcome::context) and goes to [`Inputs::context`](crate::Inputs::context).
/// It belongs to no program, is cheap to clone, and serializes with serde.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Context {
    /// The version of the engine that last added to it, and the hash of that run's registry.
    engine: String,
    registry: String,
    metrics: BTreeMap<String, Value>,
    graphs: BTreeMap<String, Arc<StoredGraph>>,
}

const ENGINE: &str = env!("CARGO_PKG_VERSION");

impl Context {
    /// An empty one.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a snapshot. One that is cut short, altered or in a newer format is refused with the cause.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        file::read(path.as_ref())
    }

    /// Writes a snapshot, which every later version can read. The file is replaced whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        file::write(self, path.as_ref())
    }

    /// Its metrics, in order of name.
    pub fn metrics(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.metrics.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// The metric of that name.
    pub fn metric(&self, name: &str) -> Option<&Value> {
        self.metrics.get(name)
    }

    /// Adds a metric for flows to import, in place of any that has its name.
    pub fn set_metric(&mut self, name: impl Into<String>, value: impl Into<Value>) {
        self.metrics.insert(name.into(), value.into());
    }

    /// Its graphs, in order of name.
    pub fn graphs(&self) -> impl ExactSizeIterator<Item = Graph<'_>> {
        self.graphs.iter().map(|(name, graph)| Graph::stored(name, graph))
    }

    /// The graph of that name.
    pub fn graph(&self, name: &str) -> Option<Graph<'_>> {
        self.graphs.get_key_value(name).map(|(name, graph)| Graph::stored(name, graph))
    }

    /// Adds a copy of a graph for flows to import, in place of any that has its name.
    pub fn set_graph(&mut self, name: impl Into<String>, graph: Graph<'_>) {
        self.graphs.insert(name.into(), Arc::new(graph.to_stored()));
    }

    /// Adds a graph on a belief model of a program, which `fill` makes from an empty one.
    pub fn build_graph(
        &mut self,
        name: impl Into<String>,
        program: &Prepared,
        model: &str,
        fill: impl FnOnce(&mut Edits<'_>) -> Fallible<()>,
    ) -> Result<(), Error> {
        let refuse = |why: String| Error::Data(vec![Diagnostic::error(why)]);
        let found = program.models().iter().find(|other| other.name == model);
        let model = found.ok_or_else(|| refuse(format!("the program has no belief model `{model}`")))?;
        let mut graph = StoredGraph::empty(model);
        let mut edits = Edits::new(&mut graph, model);
        fill(&mut edits).map_err(|why| refuse(why.to_string()))?;
        edits.finish();
        self.graphs.insert(name.into(), Arc::new(graph));
        Ok(())
    }

    pub(crate) fn stamp(&mut self, registry: &Registry) {
        (self.engine, self.registry) = (ENGINE.to_owned(), hash(registry));
    }

    /// A context holds only values, so it stays valid. But another version is expected to differ, and this is not.
    pub(crate) fn warning(&self, registry: &Registry) -> Option<Diagnostic> {
        let message = "the context was made with other registered functions than this run has";
        (self.engine == ENGINE && !self.registry.is_empty() && self.registry != hash(registry))
            .then(|| Diagnostic::warning(Lint::OtherFunctions, message.to_owned()))
    }

    /// Gives these flows, and those that may run for them, what they import of it.
    pub(crate) fn import(
        &self,
        flows: &[usize],
        build: &Build,
        database: &Database,
        into: &mut flow::Context,
    ) -> Result<(), Error> {
        for flow in with_providers(flows, &build.compiled).map(|flow| &build.compiled.flows[flow]) {
            for import in &flow.imports {
                let name = import.name.clone();
                let misfit = |why: String| {
                    let message =
                        format!("the {} `{}` of the context cannot be used: {why}", import.kind, import.name);
                    Error::Snapshot(vec![
                        build.sources.locate(bgl_base::Diagnostic::error(import.span, message)),
                    ])
                };
                match (import.kind, self.graphs.get(&name), self.metrics.get(&name)) {
                    (Shared::Graph, Some(graph), _) if !into.given_graphs.contains_key(&name) => {
                        let graph =
                            graph.import(&build.compiled.models, flow.model, database).map_err(misfit)?;
                        into.given_graphs.insert(name, graph);
                    }
                    (Shared::Metric, _, Some(value)) if !into.given_metrics.contains_key(&name) => {
                        into.given_metrics
                            .insert(name, well_formed::intern(value, database.interner()).map_err(misfit)?);
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    pub(crate) fn stored_graph(&self, name: &str) -> Option<&StoredGraph> {
        self.graphs.get(name).map(Arc::as_ref)
    }
}

fn hash(registry: &Registry) -> String {
    format!("{:08x}", crc32fast::hash(registry.signatures().collect::<Vec<_>>().join("\n").as_bytes()))
}
