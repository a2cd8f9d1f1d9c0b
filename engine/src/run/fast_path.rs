//! Small runs, which take microseconds: on the caller's thread, and with the plans and values of earlier ones.

use std::sync::{Arc, Mutex, PoisonError};

use bgl_eval::{Database, Interner, Settings};
use bgl_ir::{Predicate, Query, RelationId, Rule, Sorts};

use super::review::{self, Batch};
use super::{Build, Execution, Intermediates, load};
use crate::store::Store;
use crate::threads::Threads;
use crate::{Diagnostic, Inputs, Options, Outcome};

/// A run that is given more values than this is not tried.
const MOST_VALUES: usize = 2_000;
/// A database whose values take this much memory is dropped, since its interner forgets none.
const MOST_BYTES_KEPT: usize = 8 << 20;
/// A rule with more premises and expressions than this might overflow the caller's stack.
const LARGEST_RULE: usize = 48;

pub(crate) struct FastPath {
    queries: Vec<Arc<Query>>,
    /// The predicates that they read, by their places in the program's list.
    needed: Vec<usize>,
    /// The predicates that get facts from nowhere but the host. A run that leaves one out has to warn of it.
    unfilled: Vec<String>,
    idle: Mutex<Vec<Idle>>,
}

/// A database between two runs.
struct Idle {
    database: Database,
    /// What the batches of its last run were like, if they earned no warning.
    reviewed: Option<Vec<(RelationId, Vec<Sorts>)>>,
}

impl FastPath {
    /// None, if every run has more to do than to follow rules.
    pub fn for_build(build: &Build, options: &Options) -> Option<Self> {
        let compiled = &build.compiled;
        let plan = build.plan(options).ok()?;
        let needed = || plan.predicates(compiled);
        let is_plain = compiled.models.is_empty()
            && !build.has_path_work()
            && !build.is_uncertain()
            && !options.settings.profile
            && (!build.reads_clock || options.now.is_some())
            && compiled.ir.rules.iter().all(is_small)
            && needed().all(|it| !it.has_source && build.files.files_for(it, &build.sources).is_empty());
        is_plain.then(|| FastPath {
            queries: plan.queries.iter().cloned().map(Arc::new).collect(),
            needed: (0..compiled.predicates.len())
                .filter(|&it| plan.dependencies.includes(&compiled.predicates[it]))
                .collect(),
            unfilled: needed().filter(|it| load::is_unfilled(it)).map(|it| it.name.clone()).collect(),
            idle: Mutex::default(),
        })
    }

    /// None, if the run is not small or fails. It must then be done in full.
    pub fn attempt(&self, build: &Build, options: &Options, inputs: &Inputs) -> Option<Outcome> {
        let values =
            inputs.parameters.len() + inputs.facts.iter().map(|batch| batch.values.len()).sum::<usize>();
        let is_filled = |name: &String| inputs.facts.iter().any(|batch| batch.predicate == *name);
        let is_plain = inputs.evidence.is_empty() && inputs.context.is_none() && inputs.progress.is_none();
        if values > MOST_VALUES || !is_plain || !self.unfilled.iter().all(is_filled) {
            return None;
        }
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let Idle { mut database, mut reviewed } = idle().pop().unwrap_or_else(|| {
            let settings = Settings { is_fast_path: true, ..options.settings.clone() };
            Idle { database: build.database(options, Arc::default(), settings), reviewed: None }
        });
        database.set_interrupt(crate::options::fast_path_interrupt(options, inputs.cancellation.as_ref()));
        let interner = Arc::clone(database.interner());
        let store = Store { interner, threads: Arc::new(Threads::new(options.threads)) };
        let mut execution =
            Execution::with_database(build, options, inputs.cancellation.as_ref(), store, database);
        let batches = execution.supply_host_rows(inputs).ok()?;
        let warnings = self.review(build, batches, &mut reviewed, &execution.store.interner);
        execution.supply_parameters(inputs).ok()?;
        let answers = execution.answer(&self.queries, Intermediates::Kept).ok()?;

        let Execution { store, mut database, .. } = execution;
        database.restart();
        if store.interner.footprint() < MOST_BYTES_KEPT {
            idle().push(Idle { database, reviewed });
        }
        let mut outcome = build.outcome(answers, store);
        outcome.warnings.extend(warnings);
        Some(outcome)
    }

    /// The warnings about a run's facts. Those of one request are mostly like those of the last, and need no second look.
    fn review(
        &self,
        build: &Build,
        batches: Vec<(&Predicate, Batch)>,
        reviewed: &mut Option<Vec<(RelationId, Vec<Sorts>)>>,
        interner: &Interner,
    ) -> Vec<Diagnostic> {
        let is_like =
            |((predicate, rows), (input, sorts)): (&(&Predicate, Batch), &(RelationId, Vec<Sorts>))| {
                let mut cells = rows.iter().zip(sorts.iter().cycle());
                predicate.input == *input
                    && (rows.is_empty() || !sorts.is_empty())
                    && !build.data_lints.counts_rows(&predicate.name)
                    && cells.all(|(&id, &sort)| interner.sort(id) == sort)
            };
        if reviewed
            .as_ref()
            .is_some_and(|last| last.len() == batches.len() && batches.iter().zip(last).all(is_like))
        {
            return Vec::new();
        }
        let shape = |(predicate, rows): &(&Predicate, Batch)| {
            (predicate.input, review::sorts_of(rows, predicate.columns.len(), interner))
        };
        let shapes = batches.iter().map(shape).collect();
        let needed = self.needed.iter().map(|&place| &build.compiled.predicates[place]);
        let warnings = build.review(&build.summarise_all(needed, batches, interner));
        *reviewed = warnings.is_empty().then_some(shapes);
        warnings
    }
}

fn is_small(rule: &Rule) -> bool {
    let mut size = rule.body.premises.len();
    size <= LARGEST_RULE
        && !rule.body.has_expr(&mut |_| {
            size += 1;
            size > LARGEST_RULE
        })
}
