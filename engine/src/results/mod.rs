//! What a run leaves behind.

mod chances;
mod profile;
mod reports;
mod rows;
mod searches;
mod selection;

use std::fmt::{self, Debug, Formatter};
use std::path::PathBuf;
use std::sync::Arc;

use bgl_eval::{Database, Registry};
use bgl_flow as flow;
use bgl_ir::Compiled;
use bgl_ir::beliefs::Model;

use crate::networks::GraphStore;
use crate::store::Store;
use crate::{Context, Diagnostic, Error, Graph, PathResult, Value};
use selection::find_column;

pub use chances::Chance;
pub use profile::Cost;
pub use reports::{FittedPrior, InferenceDiagnostic};
pub use rows::{Answer, Flagged};
pub(crate) use searches::Searches;
pub use searches::{Decision, Learning, MostLikely, Parameter};
pub use selection::Selection;

/// The results of a run. Large ones stay compact, and are sorted and turned into [`Value`]s as they are read.
///
/// Until it is dropped, it holds the relations and the threads of its run.
pub struct Outcome {
    metrics: Vec<(String, Value)>,
    exported_metrics: Vec<(String, Value)>,
    graphs: Vec<(String, bgl_flow::Graph)>,
    flagged: Vec<Flagged>,
    priors: Vec<FittedPrior>,
    inference_diagnostics: Vec<InferenceDiagnostic>,
    answers: Vec<Answer>,
    pub(crate) searches: Searches,
    pub(crate) results: Vec<(String, PathResult)>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) files_read: Vec<PathBuf>,
    pub(crate) profile: Vec<Cost>,
    pub(crate) is_problog: bool,
    models: Vec<Model>,
    /// The context that the run started from.
    given: Option<Context>,
    registry: Arc<Registry>,
    store: Store,
    /// Kept so that the caller chooses when, or whether, to spend time on freeing it.
    pub(crate) database: Option<Box<(Database, GraphStore)>>,
}

impl Outcome {
    /// One that has only these answers.
    pub(crate) fn new(answers: Vec<Answer>, registry: Arc<Registry>, store: Store) -> Self {
        Outcome {
            metrics: Vec::new(),
            exported_metrics: Vec::new(),
            graphs: Vec::new(),
            flagged: Vec::new(),
            priors: Vec::new(),
            inference_diagnostics: Vec::new(),
            answers,
            searches: Searches::default(),
            results: Vec::new(),
            warnings: Vec::new(),
            files_read: Vec::new(),
            profile: Vec::new(),
            is_problog: false,
            models: Vec::new(),
            given: None,
            registry,
            store,
            database: None,
        }
    }

    pub(crate) fn add_flows(&mut self, flows: flow::Context, program: &Compiled, given: Option<Context>) {
        let metric = |(name, value)| (name, self.store.value(value));
        let flagged = |(rule, found)| Flagged::new(rule, found, self.store.clone());
        self.metrics = flows.metrics.into_iter().map(metric).collect();
        self.exported_metrics = flows.exported_metrics.into_iter().map(metric).collect();
        self.flagged = flows.flagged.into_iter().map(flagged).collect();
        self.graphs = flows.graphs.into_iter().collect();
        let interner = &self.store.interner;
        self.priors = FittedPrior::all_in(&flows.fitted, program, interner);
        self.inference_diagnostics =
            flows.inferences.into_iter().filter_map(|it| InferenceDiagnostic::of(it, interner)).collect();
        self.models.clone_from(&program.models);
        self.given = given;
    }

    /// The context that the run started from, with a copy of each graph and metric that it exported.
    pub fn context(&self) -> Context {
        let mut context = self.given.clone().unwrap_or_default();
        context.stamp(&self.registry);
        self.exported_metrics().for_each(|(name, value)| context.set_metric(name, value.clone()));
        self.graphs().for_each(|graph| context.set_graph(graph.name(), graph));
        context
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
        self.graphs.iter().map(|(name, graph)| Graph::live(name, graph, &self.models, &self.store))
    }

    /// The export or snapshot of that name.
    pub fn graph(&self, name: &str) -> Option<Graph<'_>> {
        self.graphs().find(|graph| graph.name() == name)
    }

    /// The matches of each applied rule that has no action.
    pub fn flagged(&self) -> &[Flagged] {
        &self.flagged
    }

    /// The priors that pooling fitted while graphs were built from evidence.
    pub fn priors(&self) -> &[FittedPrior] {
        &self.priors
    }

    /// How each use of `infer_beliefs` went, in the order run.
    pub fn inference_diagnostics(&self) -> &[InferenceDiagnostic] {
        &self.inference_diagnostics
    }

    /// The answer to each query, in the order asked.
    pub fn answers(&self) -> &[Answer] {
        &self.answers
    }

    /// What was learnt before the queries were answered, if the program has parameters.
    pub fn learning(&self) -> Option<&Learning> {
        self.searches.learning.as_ref()
    }

    /// The decisions under which the queries were answered, if something was [maximised](crate::Options::maximize).
    pub fn decision(&self) -> Option<&Decision> {
        self.searches.decision.as_ref()
    }

    /// The world that the answers are the facts of, if that [was asked for](crate::Options::most_likely).
    pub fn most_likely(&self) -> Option<MostLikely> {
        self.searches.most_likely
    }

    /// Leaves each answer only the selected rows. It fails if no answer has one of the columns.
    #[doc(hidden)]
    pub fn select(&mut self, selection: &Selection) -> Result<(), Error> {
        let columns = Vec::from_iter(self.answers.iter().flat_map(Answer::columns).cloned());
        if let Some((name, _)) =
            selection.order.iter().find(|(name, _)| find_column(&columns, name).is_none())
        {
            let hint = match bgl_base::closest(name, columns.iter().map(String::as_str)) {
                Some(meant) => format!("; did you mean `{meant}`?"),
                None if columns.is_empty() => String::new(),
                None => format!("; there are `{}`", columns.join("`, `")),
            };
            return Err(Error::Program(vec![Diagnostic::error(format!(
                "no answer has a column `{name}` to order by{hint}"
            ))]));
        }
        self.answers.iter_mut().for_each(|answer| answer.select(selection));
        Ok(())
    }

    /// Each path query with its answer: those of the scripts, and then those that were [asked](crate::Options::ask).
    pub fn results(&self) -> impl ExactSizeIterator<Item = (&str, &PathResult)> {
        self.results.iter().map(|(query, result)| (query.as_str(), result))
    }

    /// What deserves a look, though the results stand.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Where the time went, the costliest first. Empty unless [`Options::profile`](crate::Options::profile) is on.
    pub fn profile(&self) -> &[Cost] {
        &self.profile
    }

    /// Whether its facts are to be written as ProbLog writes them.
    #[doc(hidden)]
    pub fn is_problog(&self) -> bool {
        self.is_problog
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
