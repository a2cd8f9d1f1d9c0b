//! Graphs whose edges may fail, and the statements that make, change and ask them.

mod commands;
mod graph_store;
mod json;
mod request;
mod script_context;

use std::fmt::{self, Debug, Formatter};
use std::path::Path;

use bgl_base::{Diagnostic, FileId};
use bgl_lang::paths::statements;
use bgl_paths as paths;

use crate::source::Source;
use crate::threads::Threads;
use crate::{Cancellation, Error, Options, PathResult};

pub(crate) use graph_store::{GraphStore, Undo};
pub use request::Request;
pub(crate) use script_context::{Reply, ScriptContext};

/// A directed graph in which each edge is up with some probability, as pgraph has them.
///
/// ```
/// let mut network = bgl::Network::new();
/// network.query("CREATE NODE mine, port, ship")?;
/// network.query("CREATE EDGE rail FROM mine TO port PROB 0.9")?;
/// network.query("CREATE EDGE crane FROM port TO ship PROB 0.5")?;
/// let reached = network.query("REACHABILITY FROM mine TO ship")?;
/// assert_eq!(reached, Some(bgl::PathResult::Probability(0.45)));
/// # Ok::<(), bgl::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Network {
    inner: paths::Network,
    cancellation: Option<Cancellation>,
}

impl Network {
    /// One with no nodes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a file of graph JSON.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        json::load(path.as_ref()).map(|inner| Network { inner, cancellation: None })
    }

    /// Reads graph JSON.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        json::read(Source::new("<graph>".as_ref(), text)).map(|inner| Network { inner, cancellation: None })
    }

    /// Writes graph JSON to a file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        json::save(&self.inner, path.as_ref())
            .map_err(|why| Error::Snapshot(vec![crate::Diagnostic::error(why)]))
    }

    /// It as graph JSON, with its nodes and edges in order.
    pub fn to_json(&self) -> String {
        json::write(&self.inner)
    }

    /// How many nodes it has.
    pub fn node_count(&self) -> usize {
        self.inner.size()[0]
    }

    /// How many edges it has.
    pub fn edge_count(&self) -> usize {
        self.inner.size()[1]
    }

    /// Lets another thread end its queries from now on.
    pub fn set_cancellation(&mut self, cancellation: &Cancellation) {
        self.cancellation = Some(cancellation.clone());
    }

    /// Carries out one change or query, and gives the answer to a query. One that fails changes nothing.
    pub fn query(&mut self, statement: &str) -> Result<Option<PathResult>, Error> {
        self.query_with(statement, &Options::new())
    }

    /// The same, with the options for probabilities, threads and time. No statement can reach a file.
    pub fn query_with(&mut self, statement: &str, options: &Options) -> Result<Option<PathResult>, Error> {
        options.check()?;
        let request = Request::new(statement)?;
        if request.bytes_of_change()?.is_some() {
            return request.apply(self, || Ok::<_, Error>(())).map(|()| None);
        }
        request.answer(self, options, self.cancellation.as_ref(), &Threads::new(options.threads)).map(Some)
    }
}

impl Debug for Network {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let [nodes, edges] = self.inner.size();
        out.debug_struct("Network").field("nodes", &nodes).field("edges", &edges).finish()
    }
}

/// Gives a script's number back, unless it has mistakes.
pub(crate) fn check_script(file: FileId, text: &str) -> Result<FileId, Vec<Diagnostic>> {
    let faults: Vec<_> = statements(file, text).filter_map(|statement| Some(*statement.err()?)).collect();
    if faults.is_empty() { Ok(file) } else { Err(faults) }
}
