//! One evaluation of a compiled program. A full run, the fast path and a session all take their steps through it.

use std::mem;
use std::path::PathBuf;
use std::sync::Arc;

use bgl_eval::{Database, Id, Relation, RunError, Settings};
use bgl_flow::{self as flow, Graph, Host};
use bgl_ir::{Compiled, Predicate, Query, RelationId};

use super::review::Batch;
use super::{Build, RunPlan, host_rows, load};
use crate::extensions::FlowHost;
use crate::external::Connections;
use crate::options::failure;
use crate::results::Searches;
use crate::store::Store;
use crate::{Answer, Cancellation, Diagnostic, Error, Inputs, Options};

/// A database, with what it takes to fill it, run it and report on it.
pub(crate) struct Execution<'a> {
    pub build: &'a Build,
    pub options: &'a Options,
    pub cancellation: Option<&'a Cancellation>,
    pub store: Store,
    pub database: Database,
    /// Those so far. They come with any error, which they may explain.
    pub warnings: Vec<Diagnostic>,
    pub files_read: Vec<PathBuf>,
    /// What was learnt, decided and found for the answers.
    pub searches: Searches,
    /// The sources stay open for as long as this holds them.
    connections: Option<Connections>,
}

/// What becomes of the relations that are computed on the way to an answer.
#[derive(Clone, Copy)]
pub(crate) enum Intermediates {
    /// They stay, for a later question or because they are small.
    Kept,
    /// Each is freed after its last use.
    Freed,
}

impl<'a> Execution<'a> {
    /// One that starts now, with nothing loaded.
    pub fn start(
        build: &'a Build,
        options: &'a Options,
        cancellation: Option<&'a Cancellation>,
        store: Store,
        settings: Settings,
    ) -> Self {
        let database = build.database(options, Arc::clone(&store.interner), settings);
        Self::with_database(build, options, cancellation, store, database)
    }

    /// One that uses an empty database of the same build, whose values are those of `store`.
    pub fn with_database(
        build: &'a Build,
        options: &'a Options,
        cancellation: Option<&'a Cancellation>,
        store: Store,
        database: Database,
    ) -> Self {
        Execution {
            build,
            options,
            cancellation,
            store,
            database,
            warnings: Vec::new(),
            files_read: Vec::new(),
            searches: Searches::default(),
            connections: None,
        }
    }

    /// Gives the database all that the plan reads: its sources, its data files and the host's inputs.
    pub fn load(&mut self, plan: &RunPlan, inputs: &Inputs) -> Result<(), Error> {
        let build = self.build;
        let (sourced, stored): (Vec<_>, Vec<_>) =
            plan.predicates(&build.compiled).partition(|predicate| predicate.has_source);
        let databases = self.connect(sourced)?;

        let is_given = |name: &str| {
            host_rows::is_evidence(name) || inputs.facts.iter().any(|batch| batch.predicate == name)
        };
        let interner = Arc::clone(&self.store.interner);
        let loaded = load::load(&stored, build, is_given, &interner).map_err(Error::Data)?;
        let mut batches = loaded.batches;
        batches.iter().for_each(|(predicate, rows)| self.supply(predicate, rows));
        batches.extend(self.supply_host_rows(inputs)?);

        self.files_read.extend(loaded.files);
        self.files_read.extend(databases);
        self.warnings.extend(loaded.warnings);
        self.warnings.extend(build.review(&build.summarise_all(stored, batches, &interner)));
        self.supply_parameters(inputs)
    }

    /// Connects the source of each of these predicates that has one, and gives the files that they read.
    pub fn connect(
        &mut self,
        predicates: impl IntoIterator<Item = &'a Predicate>,
    ) -> Result<Vec<PathBuf>, Error> {
        let connections = self.connections.insert(self.build.connections(self.options)?);
        Ok(connections.connect(predicates, &mut self.database))
    }

    /// Adds rows, laid end to end, to those that a predicate starts with.
    pub fn supply(&mut self, predicate: &Predicate, rows: &Arc<Vec<Id>>) {
        load::supply(predicate, Arc::clone(rows), &mut self.database);
    }

    /// Checks and adds the host's facts and observations, and gives them back as rows.
    pub fn supply_host_rows(&mut self, inputs: &Inputs) -> Result<Vec<(&'a Predicate, Batch)>, Error> {
        let mut batches = Vec::with_capacity(inputs.facts.len());
        let keep = |predicate, rows| batches.push((predicate, rows));
        host_rows::each_batch(inputs, self.build, &self.store.interner, keep)?;
        batches.iter().for_each(|(predicate, rows)| self.supply(predicate, rows));
        Ok(batches)
    }

    pub fn supply_parameters(&mut self, inputs: &Inputs) -> Result<(), Error> {
        host_rows::supply_parameters(inputs, &self.options.parameters, self.build, &mut self.database)
    }

    /// Runs the plan's flows. Leaves the graph that queries see in the database and gives it, if there is one.
    pub fn run_flows(&mut self, plan: &RunPlan, context: &mut flow::Context) -> Result<Option<Graph>, Error> {
        let graph = self.build_active_graph(plan, context);
        self.warnings.extend(self.build.sources.locate_all(mem::take(&mut context.warnings)));
        graph.map_err(|error| self.failure(error))
    }

    fn build_active_graph(
        &mut self,
        plan: &RunPlan,
        context: &mut flow::Context,
    ) -> Result<Option<Graph>, RunError> {
        let compiled = &self.build.compiled;
        let mut host = self.build.flow_host(self.options, &self.store);
        let last = run_each(&plan.flows, self.build, context, &mut self.database, &mut host)?;
        let Some(evidence) = plan.evidence_for_queries else { return Ok(last) };
        let graph = context.build(evidence, compiled, &mut self.database)?;
        graph.install(&compiled.models, &mut self.database);
        Ok(Some(graph))
    }

    /// Answers the queries, and checks the program's inclusion constraints.
    pub fn answer(
        &mut self,
        queries: &[Arc<Query>],
        intermediates: Intermediates,
    ) -> Result<Vec<Answer>, Error> {
        let asked = queries.iter().flat_map(|query| query.relations());
        let Compiled { checks, uncertainty, .. } = &self.build.compiled;
        let wanted: Vec<RelationId> =
            asked.chain(uncertainty.results()).chain(checks.iter().copied()).collect();
        let mut relations = self.evaluate(&wanted, intermediates)?.into_iter();
        let answer = |query| Answer::new(Arc::clone(query), &mut relations, self.store.clone());
        let answers = queries.iter().map(answer).collect();
        self.searches = Searches::read(
            &self.build.compiled.uncertainty,
            &self.build.sources,
            self.options,
            relations,
            &self.store.interner,
        );
        self.warnings.append(&mut self.searches.warnings);
        Ok(answers)
    }

    /// The contents of these relations.
    pub fn evaluate(
        &mut self,
        relations: &[RelationId],
        intermediates: Intermediates,
    ) -> Result<Vec<Arc<Relation>>, Error> {
        let contents = match intermediates {
            Intermediates::Kept => {
                relations.iter().map(|&relation| self.database.evaluate(relation)).collect()
            }
            Intermediates::Freed => self.database.evaluate_all(relations),
        };
        contents.map_err(|error| self.failure(error))
    }

    /// Warns of each node that the program writes, and that the graph in the database lacks but nearly has.
    pub fn review_nodes(&mut self) -> Result<(), Error> {
        let misspelt = self.build.review_nodes(&mut self.database).map_err(|error| self.failure(error))?;
        self.warnings.extend(misspelt);
        Ok(())
    }

    /// Puts an error of the evaluator in its final form.
    pub fn failure(&self, error: RunError) -> Error {
        let interrupt = self.database.interrupt();
        failure(error, &self.build.sources, &self.warnings, self.options, self.cancellation, interrupt)
    }
}

impl Build {
    /// What runs the host's metrics and transforms for its flows.
    pub fn flow_host<'a>(&'a self, options: &'a Options, store: &'a Store) -> FlowHost<'a> {
        FlowHost {
            extensions: &options.extensions,
            transforms: options.transforms(),
            models: &self.compiled.models,
            store,
        }
    }
}

/// Runs flows in order, and gives the last graph of the last.
pub(crate) fn run_each(
    flows: &[usize],
    build: &Build,
    context: &mut flow::Context,
    database: &mut Database,
    host: &mut dyn Host,
) -> Result<Option<Graph>, RunError> {
    let compiled = &build.compiled;
    let mut last = None;
    for flow in flows.iter().map(|&flow| &compiled.flows[flow]) {
        context.run(&flow.name, compiled, database, host)?;
        last = flow.last_graph.map(|_| flow.model);
    }
    last.map(|model| Graph::capture(&compiled.models, model, database)).transpose()
}
