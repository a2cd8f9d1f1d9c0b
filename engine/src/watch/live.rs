//! A watched program, compiled, with the database that runs it again and again.

use std::mem;
use std::sync::Arc;

use bgl_eval::{Cache, Database};
use bgl_flow as flow;
use bgl_ir::{Facts, Query, RelationId};
use hashbrown::HashMap;

use super::ledger::Ledger;
use super::{Config, Purpose, observations};
use crate::external::Connections;
use crate::run::{Build, Execution, Forms, Intermediates, RunPlan};
use crate::store::Store;
use crate::{Answer, Diagnostic, Error, Inputs, PathResult, Program};

pub(super) struct Live {
    pub program: Program,
    /// Those of the observations that the ledger has.
    pub forms: Forms,
    pub build: Build,
    pub plan: RunPlan,
    /// The facts that were taken out of the build, since they can be removed like any others.
    pub stated: HashMap<RelationId, Facts>,
    /// The block that the observation of a line joins.
    pub target: Option<String>,
    /// Whether a block has an observation that could be removed.
    pub states_observations: bool,
    queries: Vec<Arc<Query>>,
    /// What an earlier compilation has computed, until this one has a database.
    inherited: Option<Cache>,
    running: Option<Running>,
}

struct Running {
    database: Database,
    /// What flows can import from the start.
    imported: flow::Context,
    /// The sources stay open for as long as this holds them.
    connections: Connections,
}

/// All that one run gives.
pub(super) struct Results {
    pub answers: Vec<Answer>,
    pub flows: flow::Context,
    pub paths: Vec<(String, PathResult)>,
    pub warnings: Vec<Diagnostic>,
}

impl Live {
    pub fn compile(program: Program, forms: Forms, config: &Config) -> Result<Self, Error> {
        let mut build = Build::of(&program, &config.options, &forms, config.context.is_some())?;
        bgl_planner::passes::live::prepare(&mut build.compiled, config.purpose != Purpose::Counts);
        let ir = Arc::make_mut(&mut build.compiled.ir);
        let changeable = build.compiled.predicates.iter().filter(|predicate| predicate.takes_rows());
        let relations = changeable.flat_map(|predicate| predicate.supplied_relations());
        let stated = relations.map(|relation| (relation, mem::take(&mut ir[relation].facts))).collect();
        let plan = match config.purpose {
            Purpose::Rows | Purpose::Counts => build.plan(&config.options)?,
            Purpose::Validity => {
                build.graphs.clear();
                build.scripts.clear();
                RunPlan::of_active_graph(&build.compiled, &config.options)
            }
        };
        Ok(Live {
            target: observations::target(&build.compiled, &plan.flows),
            states_observations: observations::states_any(&program),
            queries: plan.queries.iter().cloned().map(Arc::new).collect(),
            program,
            forms,
            build,
            plan,
            stated,
            inherited: None,
            running: None,
        })
    }

    /// Changes places with another compilation, which takes on all that has been computed.
    pub fn hand_over(&mut self, other: &mut Live) {
        let cache = self.running.take().map(|mut running| running.database.take_cache());
        other.inherited = cache.or(self.inherited.take());
        mem::swap(self, other);
    }

    /// Lets go of the rows of the last run, so that they can change in place.
    pub fn release(&mut self) {
        self.running.iter_mut().for_each(|running| running.database.restart());
    }

    /// Drops all that has been computed.
    pub fn forget(&mut self) {
        self.running = None;
        self.inherited = None;
    }

    pub fn run(&mut self, ledger: &Ledger, config: &Config, store: &Store) -> Result<Results, Error> {
        let options = &config.options;
        let settings = options.settings_for(None, None);
        let is_first = self.running.is_none();
        let Running { mut database, imported, connections } = match self.running.take() {
            Some(running) => running,
            None => self.start(config, store)?,
        };
        database.restart();
        database.set_registry(self.build.registry_for(options, &settings));
        database.set_interrupt(settings.interrupt);
        ledger.provide(&self.build, &mut database);

        let mut execution = Execution::with_database(&self.build, options, None, store.clone(), database);
        let results = self.take_steps(&mut execution, imported.clone(), is_first);
        self.running = Some(Running { database: execution.database, imported, connections });
        results
    }

    fn start(&mut self, config: &Config, store: &Store) -> Result<Running, Error> {
        let Live { build, plan, .. } = &*self;
        let options = &config.options;
        let mut database =
            build.database(options, Arc::clone(&store.interner), options.settings_for(None, None));
        let connections = build.connections(options)?;
        connections.connect(plan.predicates(&build.compiled), &mut database);
        let mut imported = flow::Context::default();
        config
            .context
            .iter()
            .try_for_each(|given| given.import(&plan.flows, build, &database, &mut imported))?;
        database.use_cache(self.inherited.take().unwrap_or_else(Cache::for_a_still_world));
        Ok(Running { database, imported, connections })
    }

    fn take_steps(
        &self,
        execution: &mut Execution<'_>,
        mut flows: flow::Context,
        is_first: bool,
    ) -> Result<Results, Error> {
        execution.supply_parameters(&Inputs::new())?;
        let graph = execution.run_flows(&self.plan, &mut flows)?;
        let paths = execution.run_scripts(graph)?.results;
        if is_first {
            // This can read every node.
            execution.review_nodes()?;
        }
        let answers = execution.answer(&self.queries, Intermediates::Kept)?;
        Ok(Results { answers, flows, paths, warnings: mem::take(&mut execution.warnings) })
    }
}
