//! What a run leaves behind.

mod graph;
mod profile;
mod rows;

use std::fmt::{self, Debug, Formatter};
use std::path::PathBuf;
use std::sync::Arc;

use bgl_eval::{Database, Interner, Relation};
use bgl_planner::Query;
use bgl_planner::beliefs::Model;
use bgl_stdlib::flow::Context;
use rayon::ThreadPool;

pub use graph::{Attribute, Belief, Edge, Graph, Node};
pub use profile::Cost;
pub use rows::{Answer, Flagged};

use crate::{Diagnostic, Value};

/// The results of a run. Large ones stay compact, and are sorted and turned into [`Value`]s as they are read.
pub struct Outcome {
    metrics: Vec<(String, Value)>,
    exported_metrics: Vec<(String, Value)>,
    graphs: Vec<(String, bgl_stdlib::graph::Graph)>,
    flagged: Vec<Flagged>,
    answers: Vec<Answer>,
    warnings: Vec<Diagnostic>,
    files_read: Vec<PathBuf>,
    profile: Vec<Cost>,
    models: Vec<Model>,
    store: Store,
    /// Kept so that the caller chooses when, or whether, to spend time on freeing it.
    _database: Database,
}

/// What an [`Outcome`] is made from.
pub(crate) struct Finished {
    pub database: Database,
    pub pool: Arc<ThreadPool>,
    pub models: Vec<Model>,
    pub context: Context,
    pub answers: Vec<(Query, Arc<Relation>)>,
    pub warnings: Vec<Diagnostic>,
    pub files_read: Vec<PathBuf>,
    pub profile: Vec<Cost>,
}

impl Outcome {
    pub(crate) fn new(finished: Finished) -> Self {
        let Finished { database, pool, models, context, answers, warnings, files_read, profile } = finished;
        let store = Store { interner: Arc::clone(database.interner()), pool };
        let metric = |(name, value)| (name, store.value(value));
        let flagged = |(rule, found)| Flagged::new(rule, found, store.clone());
        let answer = |(query, relation)| Answer::new(query, relation, store.clone());
        Outcome {
            metrics: context.metrics.into_iter().map(metric).collect(),
            exported_metrics: context.exported_metrics.into_iter().map(metric).collect(),
            graphs: context.graphs.into_iter().collect(),
            flagged: context.flagged.into_iter().map(flagged).collect(),
            answers: answers.into_iter().map(answer).collect(),
            warnings,
            files_read,
            profile,
            models,
            store,
            _database: database,
        }
    }

    /// The metrics of every flow that ran, in the order first defined. A name has its latest value.
    pub fn metrics(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.metrics.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// The metric of that name.
    pub fn metric(&self, name: &str) -> Option<&Value> {
        self.metrics().find_map(|(other, value)| (other == name).then_some(value))
    }

    /// The metrics that were exported, by their new names.
    pub fn exported_metrics(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.exported_metrics.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// The exports and snapshots, in the order made.
    pub fn graphs(&self) -> impl ExactSizeIterator<Item = Graph<'_>> {
        self.graphs.iter().map(|(name, graph)| Graph {
            name,
            graph,
            models: &self.models,
            store: &self.store,
        })
    }

    /// The export or snapshot of that name.
    pub fn graph(&self, name: &str) -> Option<Graph<'_>> {
        self.graphs().find(|graph| graph.name() == name)
    }

    /// The matches of each applied rule that has no action.
    pub fn flagged(&self) -> &[Flagged] {
        &self.flagged
    }

    /// The answer to each query, in the order asked.
    pub fn answers(&self) -> &[Answer] {
        &self.answers
    }

    /// What deserves a look, though the results stand.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Where the time went, the costliest first. Empty unless [`Options::profile`](crate::Options::profile) is on.
    pub fn profile(&self) -> &[Cost] {
        &self.profile
    }

    /// The files that the program and its data came from.
    pub fn files_read(&self) -> &[PathBuf] {
        &self.files_read
    }
}

impl Debug for Outcome {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut fields = out.debug_struct("Outcome");
        fields.field("metrics", &self.metrics).field("answers", &self.answers).finish_non_exhaustive()
    }
}

/// What it takes to read a result: the owner of its values, and the threads that sort it.
#[derive(Clone)]
struct Store {
    interner: Arc<Interner>,
    pool: Arc<ThreadPool>,
}

impl Store {
    fn value(&self, value: bgl_eval::Value) -> Value {
        Value::copy_of(value, &self.interner)
    }
}

impl Debug for Store {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.debug_struct("Store").finish_non_exhaustive()
    }
}
