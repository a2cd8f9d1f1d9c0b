//! Takes a compiled program through its data, its flows and its queries.

mod active_graph;
mod brief;
mod build;
mod data_files;
mod goals;
mod host_context;
mod host_rows;
pub(crate) mod load;
mod needs;
pub(crate) mod review;
mod scripts;

use std::mem;
use std::sync::Arc;

use bgl_eval::{Database, RunError, Settings};
use bgl_flow::{self as flow, Graph};
use bgl_ir::Query;

use crate::extensions::FlowHost;
use crate::options::failure;
use crate::store::Store;
use crate::threads::Threads;
use crate::{Answer, Cost, Diagnostic, Error, Inputs, Options, Outcome};
pub(crate) use active_graph::ActiveGraph;
pub(crate) use brief::BriefRuns;
pub(crate) use build::{Build, parse_bodies};
pub(crate) use data_files::DataFiles;
pub(crate) use goals::{Goals, unknown_flows};
#[cfg(feature = "cluster")]
pub(crate) use host_rows::EVIDENCE_TEXT;
pub(crate) use host_rows::{Forms, each_batch, is_evidence};
pub(crate) use needs::{Needs, with_providers};

/// One run, on the threads that it is given.
pub(crate) struct Run<'a> {
    build: &'a Build,
    options: &'a Options,
    inputs: &'a Inputs,
    settings: Settings,
    store: Store,
    warnings: Vec<Diagnostic>,
}

impl<'a> Run<'a> {
    pub fn new(build: &'a Build, options: &'a Options, inputs: &'a Inputs, threads: &Arc<Threads>) -> Self {
        let settings = options.settings_for(inputs.cancellation.as_ref(), inputs.progress.as_ref());
        let store = Store { interner: Arc::default(), threads: Arc::clone(threads) };
        Run { build, options, inputs, settings, store, warnings: build.warnings.clone() }
    }

    pub fn finish(mut self) -> Result<Outcome, Error> {
        let Run { build, options, inputs, .. } = self;
        let goals = Goals::choose(&build.compiled, options).map_err(|fault| build.refuse(vec![*fault]))?;
        let goals = Goals { has_scripts: !build.scripts.is_empty(), ..goals };
        let needs = Needs::of(&goals, &build.compiled);
        let mut database = build.database(options, Arc::clone(&self.store.interner), self.settings.clone());

        let wanted = build.compiled.predicates.iter().filter(|predicate| needs.includes(predicate));
        let (sourced, stored): (Vec<_>, Vec<_>) = wanted.partition(|predicate| predicate.has_source);
        let connections = build.connections(options)?;
        let databases = connections.connect(sourced, &mut database);
        let is_given =
            |name: &str| is_evidence(name) || inputs.facts.iter().any(|batch| batch.predicate == name);
        let interner = &self.store.interner;
        let loaded = load::load(&stored, build, is_given, interner).map_err(Error::Data)?;
        let mut batches = loaded.batches;
        each_batch(inputs, build, interner, |predicate, rows| batches.push((predicate, rows)))?;
        batches.iter().for_each(|(predicate, rows)| load::supply(predicate, Arc::clone(rows), &mut database));
        self.warnings.extend(loaded.warnings);
        self.warnings.extend(build.review(&build.summarise_all(stored, batches, interner)));
        host_rows::supply_parameters(inputs, &options.parameters, build, &mut database)?;

        let mut flows = flow::Context::default();
        if let Some(context) = &inputs.context {
            self.warnings.extend(context.warning(&build.registry));
            context.import(&goals.flows, build, &database, &mut flows)?;
        }
        let graph = self.run_flows(&goals, &needs, &mut flows, &mut database);
        self.warnings.extend(build.sources.locate_all(mem::take(&mut flows.warnings)));
        let graph = graph.map_err(|error| self.failure(error))?;
        let scripted = self.run_scripts(graph, &mut database)?;
        let misspelt = build.review_nodes(&mut database).map_err(|error| self.failure(error))?;
        self.warnings.extend(misspelt);

        let wanted =
            goals.queries.iter().flat_map(Query::relations).chain(build.compiled.checks.iter().copied());
        let relations = database.evaluate_all(&wanted.collect::<Vec<_>>());
        let mut relations = relations.map_err(|error| self.failure(error))?.into_iter();
        let answer = |query| Answer::new(Arc::new(query), &mut relations, self.store.clone());
        let answers = goals.queries.into_iter().map(answer).collect();

        let mut outcome = build.outcome(answers, self.store);
        outcome.add_flows(flows, &build.compiled.models, inputs.context.clone());
        outcome.warnings = self.warnings;
        outcome.files_read.extend(loaded.files.into_iter().chain(databases).chain(scripted.files_read));
        outcome.results = scripted.results;
        outcome.profile = Cost::all(&database, &build.sources);
        outcome.database = Some(Box::new((database, scripted.shelf)));
        Ok(outcome)
    }

    fn failure(&self, error: RunError) -> Error {
        failure(
            error,
            &self.build.sources,
            &self.warnings,
            self.options,
            self.inputs.cancellation.as_ref(),
            &self.settings.interrupt,
        )
    }

    /// Leaves the graph that queries see in the database, and gives it if scripts may need it.
    fn run_flows(
        &self,
        goals: &Goals,
        needs: &Needs,
        flows: &mut flow::Context,
        database: &mut Database,
    ) -> Result<Option<Graph>, RunError> {
        let compiled = &self.build.compiled;
        let mut host =
            FlowHost { extensions: &self.options.extensions, models: &compiled.models, store: &self.store };
        for &flow in &goals.flows {
            flows.run(&compiled.flows[flow].name, compiled, database, &mut host)?;
        }
        if let Some(evidence) = needs.evidence_for_queries {
            let graph = Graph::from_evidence(&compiled.evidence[evidence], database, &mut flows.warnings)?;
            graph.install(&compiled.models, database);
            return Ok(Some(graph));
        }
        let last = goals.flows.last().map(|&flow| &compiled.flows[flow]);
        let last = last.filter(|flow| goals.has_scripts && flow.last_graph.is_some());
        last.map(|flow| Graph::capture(&compiled.models, flow.model, database)).transpose()
    }
}
