//! Runs one compilation of a session, with its tables, its memory and its active graph.

use std::mem;
use std::sync::Arc;

use bgl_base::Diagnostic;
use bgl_eval::{Database, Relation, RunError};
use bgl_flow::{self as flow, Graph};
use bgl_ir::{Compiled, Premise, RelationId};

use super::Session;
use super::paths::CurrentGraph;
use crate::Error;
use crate::extensions::FlowHost;
use crate::run::{ActiveGraph, Build, Dependencies, Execution, Intermediates, RunPlan};

/// What some flows have left.
#[derive(Clone, Default)]
pub(crate) struct Ran {
    pub context: flow::Context,
    /// The graph that the last of them defined last.
    pub last_graph: Option<Graph>,
    /// Whether they read a source or the clock, so that this holds only for the call that made it.
    pub is_volatile: bool,
}

impl Session {
    /// The contents of these relations of a compilation.
    pub(crate) fn evaluate(
        &mut self,
        build: &Build,
        relations: &[RelationId],
    ) -> Result<Vec<Arc<Relation>>, Error> {
        let needs = Dependencies::of_relations(relations.iter().copied(), &build.compiled);
        let graph = self.graph_for(build, &needs)?;
        let contents = self.execute(build, |_, execution| {
            graph.install(build, &mut execution.database);
            let contents = execution.evaluate(relations, Intermediates::Kept)?;
            execution.review_nodes()?;
            Ok(contents)
        })?;
        self.note_whole(build, &needs);
        Ok(contents)
    }

    /// The active graph, if these needs include one.
    pub(crate) fn graph_for(&mut self, build: &Build, needs: &Dependencies) -> Result<CurrentGraph, Error> {
        if !needs.reads_graph(&build.compiled) {
            return Ok(CurrentGraph::Nothing);
        }
        match self.network_at_hand(build)? {
            Some(network) => Ok(network),
            None => Ok(self.active_graph(build)?.map_or(CurrentGraph::Nothing, CurrentGraph::Beliefs)),
        }
    }

    /// Does some work with an execution that has the session's tables, and all that was computed from them so far.
    pub(crate) fn execute<T>(
        &mut self,
        build: &Build,
        work: impl FnOnce(&Session, &mut Execution<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.cache.has_interned = true;
        let cancellation = self.cancellation.as_ref();
        let mut execution = Execution::start(
            build,
            &self.config.options,
            cancellation,
            self.store.clone(),
            self.settings.clone(),
        );
        execution.connect(&build.compiled.predicates)?;
        for table in &self.state.tables {
            if let Some(predicate) = build.predicate(&table.predicate) {
                execution.supply(predicate, &table.rows);
            }
        }
        execution.database.use_cache(mem::take(&mut self.cache.strata));
        let result = work(self, &mut execution);
        self.cache.strata = execution.database.take_cache();
        let warnings = execution.warnings;
        result.inspect(|_| self.warn(warnings))
    }

    /// The same for work that needs only the database.
    pub(crate) fn with_database<T>(
        &mut self,
        build: &Build,
        work: impl FnOnce(&Session, &mut Database) -> Result<T, RunError>,
    ) -> Result<T, Error> {
        self.execute(build, |session, execution| {
            work(session, &mut execution.database).map_err(|error| execution.failure(error))
        })
    }

    /// Remembers which predicates have just been computed whole, so that later queries read them as they are.
    fn note_whole(&mut self, build: &Build, needs: &Dependencies) {
        let Compiled { ir, predicates, .. } = &build.compiled;
        let mut is_narrowed = vec![false; ir.relations.len()];
        for rule in ir.rules.iter().filter(|rule| needs.reads(rule.head.relation)) {
            let is_guard =
                |premise: &Premise| matches!(premise, Premise::Atom(atom) if ir[atom.relation].is_demand);
            is_narrowed[rule.head.relation.index()] |= rule.body.premises.iter().any(is_guard);
        }
        if !self.is_volatile(build, needs) {
            let whole = predicates
                .iter()
                .filter(|it| it.has_rules && needs.reads(it.stored) && !is_narrowed[it.stored.index()]);
            self.cache.whole.extend(whole.map(|predicate| predicate.name.clone()));
        }
    }

    /// Whether these needs include a source or a clock that moves.
    fn is_volatile(&self, build: &Build, needs: &Dependencies) -> bool {
        let Compiled { ir, predicates, .. } = &build.compiled;
        let mut rules = ir.rules.iter().filter(|rule| needs.reads(rule.head.relation));
        predicates.iter().any(|predicate| predicate.has_source && needs.includes(predicate))
            || self.config.options.now.is_none() && rules.any(|rule| rule.is_volatile(&*self.config.registry))
    }

    /// The flows that count as run, by their places in the program's list.
    pub(crate) fn flows_run(&self, build: &Build) -> Vec<usize> {
        let flows = &build.compiled.flows;
        match (&self.state.flows[..], flows.len()) {
            ([], 1) => vec![0],
            (names, _) => {
                names.iter().filter_map(|name| flows.iter().position(|flow| flow.name == *name)).collect()
            }
        }
    }

    /// What those flows have left. They run again if they have to.
    pub(crate) fn ran(&mut self) -> Result<Arc<Ran>, Error> {
        if let Some(ran) = &self.state.ran {
            return Ok(Arc::clone(ran));
        }
        let flows = self.flows_run(&self.build);
        let mut ran = Ran::default();
        if !flows.is_empty() {
            ran =
                self.run_flows(&self.compile(&self.state, self.state.sources.clone(), |_| {})?, &flows, ran)?;
        }
        Ok(Arc::clone(self.state.ran.insert(Arc::new(ran))))
    }

    pub(super) fn run_flows(&mut self, build: &Build, flows: &[usize], mut ran: Ran) -> Result<Ran, Error> {
        let mut plan = RunPlan::of_flows(&build.compiled, flows.to_vec());
        ran.is_volatile |= self.is_volatile(build, &plan.dependencies);
        // The graph of the evidence alone is built only when a query reads it.
        plan.evidence_for_queries = None;
        self.import_context(build, flows, &mut ran.context)?;
        ran.last_graph = self.execute(build, |_, execution| execution.run_flows(&plan, &mut ran.context))?;
        Ok(ran)
    }

    /// Gives flows what they import of the host's context.
    pub(crate) fn import_context(
        &mut self,
        build: &Build,
        flows: &[usize],
        into: &mut flow::Context,
    ) -> Result<(), Error> {
        let Some(context) = self.config.context.clone() else { return Ok(()) };
        self.with_database(build, |_, database| Ok(context.import(flows, build, database, into)))?
    }

    pub(crate) fn host<'a>(&'a self, build: &'a Build) -> FlowHost<'a> {
        build.flow_host(&self.config.options, &self.store)
    }

    pub(crate) fn which_graph(&self, build: &Build) -> ActiveGraph {
        match &self.state.chosen_graph {
            Some(name) => ActiveGraph::Named(name.clone()),
            None => ActiveGraph::after(&self.flows_run(build), &build.compiled),
        }
    }

    pub(crate) fn active_graph(&mut self, build: &Build) -> Result<Option<Graph>, Error> {
        match self.which_graph(build) {
            ActiveGraph::Named(name) => self.named_graph(build, &name).map(Some),
            ActiveGraph::LastOfFlows => Ok(self.ran()?.last_graph.clone()),
            ActiveGraph::Evidence(all) => {
                let evidence = &build.compiled.evidence[all];
                let mut warnings = Vec::new();
                let graph = self.with_database(build, |_, database| {
                    Graph::from_evidence(evidence, database, &mut warnings)
                })?;
                if self.flows_run(build).is_empty() {
                    warnings.extend(ActiveGraph::ambiguity(&build.compiled));
                }
                self.warn(build.sources.locate_all(warnings));
                Ok(Some(graph))
            }
            ActiveGraph::Missing => Ok(None),
        }
    }

    pub(super) fn named_graph(&mut self, build: &Build, name: &str) -> Result<Graph, Error> {
        let ran = self.ran()?;
        let context = self.config.context.clone().unwrap_or_default();
        let models = &build.compiled.models;
        if let Some(graph) = ran.context.graph(name) {
            return Ok(graph.clone());
        }
        let Some(stored) = context.stored_graph(name) else {
            let names = ran
                .context
                .graphs
                .keys()
                .map(String::as_str)
                .chain(context.graphs().map(|graph| graph.name()))
                .chain(self.networks.graph_store.names());
            return Err(build.refuse(vec![
                Diagnostic::error(None, format!("there is no graph `{name}`")).with_suggestion(name, names),
            ]));
        };
        let model =
            models.iter().position(|model| model.name == stored.model).or((models.len() == 1).then_some(0));
        let model = model.ok_or_else(|| format!("the program has no model `{}`", stored.model));
        let imported = self.with_database(build, |_, database| {
            Ok(model.and_then(|model| stored.import(models, model, database)))
        })?;
        imported.map_err(|why| {
            Error::Snapshot(vec![crate::Diagnostic::error(format!(
                "the graph `{name}` cannot be used: {why}"
            ))])
        })
    }
}
