//! What flows leave for later runs: exported graphs and metrics, apart from any program.

mod file;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use bgl_base::Lint;
use bgl_eval::Registry;
use serde::{Deserialize, Serialize};

use crate::graph::StoredGraph;
use crate::{Diagnostic, Error, Graph, Value};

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

    pub(crate) fn set_stored_graph(&mut self, name: String, graph: StoredGraph) {
        self.graphs.insert(name, Arc::new(graph));
    }

    pub(crate) fn stamp(&mut self, registry: &Registry) {
        self.engine = ENGINE.to_owned();
        self.registry = hash(registry);
    }

    /// A context holds only values, so it stays valid. But another version is expected to differ, and this is not.
    pub(crate) fn warning(&self, registry: &Registry) -> Option<Diagnostic> {
        let message = "the context was made with other registered functions than this run has";
        (self.engine == ENGINE && !self.registry.is_empty() && self.registry != hash(registry))
            .then(|| Diagnostic::warning(Lint::OtherFunctions, message.to_owned()))
    }

    pub(crate) fn stored_graph(&self, name: &str) -> Option<&StoredGraph> {
        self.graphs.get(name).map(Arc::as_ref)
    }
}

fn hash(registry: &Registry) -> String {
    format!("{:08x}", crc32fast::hash(registry.signatures().collect::<Vec<_>>().join("\n").as_bytes()))
}
