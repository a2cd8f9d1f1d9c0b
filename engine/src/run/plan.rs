//! What a run is to do: its flows, its queries, the relations that they read and the graph that they see.

use bgl_base::Diagnostic;
use bgl_ir::beliefs::Model;
use bgl_ir::{Compiled, Predicate, Query};

use super::ActiveGraph;
use super::dependencies::{Dependencies, Search};
use crate::Options;

/// Every way of running a program starts from one of these. It holds no syntax and no data.
pub(crate) struct RunPlan {
    /// By their places in the program's list.
    pub flows: Vec<usize>,
    pub queries: Vec<Query>,
    /// What all that reads, so that no other data file is opened.
    pub dependencies: Dependencies,
    /// The evidence whose graph the queries see, if they read a graph and no flow leaves one.
    pub evidence_for_queries: Option<usize>,
}

impl RunPlan {
    /// The plan that the options ask for, which must name no [unknown flows](unknown_flows). With `has_scripts`, path
    /// statements may read the graph that is left.
    pub fn choose(
        compiled: &Compiled,
        options: &Options,
        has_scripts: bool,
    ) -> Result<Self, Box<Diagnostic>> {
        let flows = match compiled.flows.len() {
            _ if !options.flows.is_empty() => {
                options.flows.iter().filter_map(|name| find(compiled, name)).collect()
            }
            count @ (0 | 1) => (0..count).collect(),
            _ => {
                let names: Vec<&str> = flow_names(compiled).collect();
                let message = format!("the program has several flows: `{}`", names.join("`, `"));
                let hint = format!("choose which to run, as in `--flow {}`", names[0]);
                return Err(Diagnostic::error(None, message).with_hint(hint).into());
            }
        };
        let lists_everything =
            compiled.queries.is_empty() && compiled.flows.is_empty() && options.asks.is_empty();
        let queries = if lists_everything {
            let is_listed = |predicate: &&Predicate| predicate.has_rules && !predicate.needs_inputs;
            compiled.predicates.iter().filter(is_listed).map(Query::all_of).collect()
        } else {
            compiled.queries.clone()
        };
        Ok(Self::new(compiled, flows, queries, has_scripts))
    }

    /// The plan for these flows and no query.
    pub fn of_flows(compiled: &Compiled, flows: Vec<usize>) -> Self {
        Self::new(compiled, flows, Vec::new(), false)
    }

    /// The plan that builds the graph which a session with these options sees, and answers no query.
    pub fn of_active_graph(compiled: &Compiled, options: &Options) -> Self {
        let named = Vec::from_iter(options.flows.iter().filter_map(|name| find(compiled, name)));
        let flows = if named.is_empty() && compiled.flows.len() == 1 { vec![0] } else { named };
        Self::new(compiled, flows, Vec::new(), true)
    }

    fn new(compiled: &Compiled, flows: Vec<usize>, queries: Vec<Query>, has_scripts: bool) -> Self {
        let mut search = Search::new(&compiled.ir);
        search.add_all(queries.iter().flat_map(Query::relations));
        search.add_all(compiled.checks.iter().copied().chain(compiled.uncertainty.results()));
        let mut slots = compiled.models.iter().flat_map(Model::slots);
        let reads_graph = has_scripts || slots.any(|slot| search.reads(slot));
        let evidence_for_queries = match ActiveGraph::after(&flows, compiled) {
            ActiveGraph::Evidence(all) if reads_graph => Some(all),
            _ => None,
        };
        if let Some(evidence) = evidence_for_queries {
            search.add_evidence(&compiled.evidence[evidence]);
        }
        search.add_flows(&flows, compiled);
        RunPlan { flows, queries, dependencies: search.finish(), evidence_for_queries }
    }

    /// The predicates whose rows it reads.
    pub fn predicates<'c>(&self, compiled: &'c Compiled) -> impl Iterator<Item = &'c Predicate> {
        compiled.predicates.iter().filter(|predicate| self.dependencies.includes(predicate))
    }
}

/// An error for each of these flows that the program lacks.
pub(crate) fn unknown_flows(compiled: &Compiled, names: &[String]) -> impl Iterator<Item = Diagnostic> {
    names.iter().filter(|name| find(compiled, name).is_none()).map(|name| {
        Diagnostic::error(None, format!("the program has no flow `{name}`"))
            .with_suggestion(name, flow_names(compiled))
    })
}

/// An error for each of these parameters that no query has.
pub(crate) fn unused_parameters(compiled: &Compiled, names: &[String]) -> impl Iterator<Item = Diagnostic> {
    let variables = || compiled.queries.iter().flat_map(|query| &query.columns);
    names.iter().filter(move |&name| variables().all(|variable| variable != name)).map(move |name| {
        Diagnostic::error(None, format!("`{name}` is a parameter, but no query has such a variable"))
            .with_suggestion(name, variables().map(String::as_str))
    })
}

fn find(compiled: &Compiled, name: &str) -> Option<usize> {
    flow_names(compiled).position(|other| other == name)
}

fn flow_names(compiled: &Compiled) -> impl Iterator<Item = &str> {
    compiled.flows.iter().map(|flow| flow.name.as_str())
}
