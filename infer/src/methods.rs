//! Tells a profile which exact methods ran, and a host how far they have come.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// A way to find exact probabilities.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Method {
    JunctionTree,
    Frontier,
    Forward,
    Diagrams,
}

/// What one method has done.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    /// How long it took.
    pub time: Duration,
    /// How many parts of programs it was run on.
    pub parts: u64,
    /// How many products it formed.
    pub products: u64,
    /// The greatest width of the orders that it followed, if it follows any.
    pub(super) width: Option<usize>,
}

/// Takes a few words on what a search is doing.
#[derive(Clone)]
pub struct Reporter(pub Arc<dyn Fn(String) + Send + Sync>);

impl std::fmt::Debug for Reporter {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("Reporter")
    }
}

/// The work of each method. Its clones share it.
#[derive(Clone, Debug, Default)]
pub struct MethodLog(Arc<Mutex<BTreeMap<Method, Work>>>);

impl MethodLog {
    pub(super) fn add(&self, method: Method, work: Work) {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let total = all.entry(method).or_default();
        total.time += work.time;
        total.parts += work.parts;
        total.products += work.products;
        total.width = total.width.max(work.width);
    }

    pub(super) fn absorb(&self, other: &MethodLog) {
        let all = other.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        all.into_iter().for_each(|(method, work)| self.add(method, work));
    }

    /// Each method that ran, in words, with its work.
    pub fn entries(&self) -> Vec<(String, Work)> {
        let entry = |(method, &work): (&Method, &Work)| {
            let name = match method {
                Method::JunctionTree => "a junction tree",
                Method::Frontier => "the frontier method",
                Method::Forward => "running forwards",
                Method::Diagrams => "decision diagrams",
            };
            let width = work.width.map_or(String::new(), |width| format!(", treewidth at most {width}"));
            (format!("inference by {name}{width}"), work)
        };
        self.0.lock().unwrap_or_else(PoisonError::into_inner).iter().map(entry).collect()
    }
}
