//! Runs one rule again and again, planning it afresh when the sizes that it was planned for no longer hold.

use bgl_ir::{Atom, Premise, RelationId, Rule};
use bgl_planner::plan::{Source, can_fail, greedy_search};

use super::job::{Job, Running};
use crate::context::Context;
use crate::exec::{EXPECTED_CHANGES, Estimates, Reuse, Sources};
use crate::profile::Meter;
use crate::schedule::RunState;
use crate::sink::Collector;
use crate::{RunError, trace};

/// A repeated rule is expected to run at least this many more times.
const EXPECTED_ROUNDS: u64 = 16;
/// A plan holds until a relation has grown by this factor.
const GROWTH: usize = 3;
/// The relations of a rule that follows changes can shrink too. It keeps this many plans, each until a relation is this many times below its limit.
const MOST_KEPT: usize = 12;
const SHRINKAGE: usize = 64;
/// How many times longer than its search it takes to put a new plan to work.
const REPLANNING: f64 = 4.0;

/// The circumstances of one run of a rule.
#[derive(Clone, Copy)]
pub(crate) struct Round<'a> {
    pub(crate) sources: Sources<'a>,
    /// The relations that change from round to round.
    pub(crate) changing: &'a [RelationId],
    /// How many rounds came before.
    pub(crate) number: u64,
    /// How many more facts may be derived.
    pub(crate) allowance: usize,
    /// Whether other threads are free to help.
    pub(crate) may_share: bool,
}

impl<'a> Round<'a> {
    /// The one run of a rule that is not repeated.
    pub(crate) fn only(sources: Sources<'a>, allowance: usize) -> Self {
        Round { sources, changing: &[], number: 0, allowance, may_share: true }
    }
}

pub(crate) struct RuleRunner<'c> {
    context: &'c RunState,
    rule: &'c Rule,
    /// The premise that reads the delta.
    delta: Option<usize>,
    plans: Plans,
    /// The place of the rule in the program, if its plans are to be kept.
    kept_as: Option<usize>,
    last_work: u64,
    has_new_plan: bool,
    meter: Meter<'c>,
}

#[derive(Default)]
pub(super) struct Plans {
    /// The relations of the rule's plain atoms, but for the delta.
    joined: Vec<RelationId>,
    /// Those of them without whose rows it can neither derive anything nor fail.
    needed: Vec<RelationId>,
    /// A plan for each size of delta seen lately, since that size can go up and down.
    all: Vec<Planned>,
    /// The work that may still be risked on plans which no longer hold, before a new one would have been cheaper.
    slack: f64,
}

struct Planned {
    job: Job,
    delta_class: u32,
    /// The sizes of the joined relations, and the round, at which it no longer holds.
    size_limits: Vec<usize>,
    round_limit: u64,
}

impl Plans {
    fn none_yet(rule: &Rule, delta: Option<usize>, context: &Context) -> Self {
        let program = &context.program;
        let premises = rule.body.premises.iter().enumerate().filter(|&(place, _)| Some(place) != delta);
        let atoms = premises.filter_map(|(_, premise)| match premise {
            Premise::Atom(atom) => Some(atom),
            _ => None,
        });
        let results = Vec::from_iter(rule.body.premises.iter().filter_map(Premise::target));
        let mut calls = rule.body.premises.iter().filter(|premise| premise.target().is_some());
        let can_lack_results = calls.any(|premise| can_fail(premise, &*context.registry));
        let is_needed = |atom: &&Atom| {
            !can_lack_results
                || program[atom.relation].is_demand && !atom.vars().any(|var| results.contains(&var))
        };
        Plans {
            joined: atoms.clone().map(|atom| atom.relation).collect(),
            needed: atoms.filter(is_needed).map(|atom| atom.relation).collect(),
            all: Vec::new(),
            slack: 0.0,
        }
    }
}

impl Drop for RuleRunner<'_> {
    fn drop(&mut self) {
        if let Some(number) = self.kept_as {
            self.plans.all.iter_mut().for_each(|plan| plan.job.forget());
            self.context.kept_plans.put(number, self.delta, std::mem::take(&mut self.plans));
        }
    }
}

impl<'c> RuleRunner<'c> {
    pub(crate) fn new(context: &'c RunState, rule: &'c Rule, delta: Option<usize>) -> Self {
        let kept_as = context.program.rules.element_offset(rule).filter(|_| context.reuse != Reuse::ThisRun);
        let kept = kept_as.and_then(|number| context.kept_plans.take(number, delta));
        RuleRunner {
            context,
            rule,
            delta,
            plans: kept.unwrap_or_else(|| Plans::none_yet(rule, delta, context)),
            kept_as,
            last_work: 0,
            has_new_plan: false,
            meter: context.meter(rule.span, || rule.label.clone()),
        }
    }

    pub(crate) fn rule(&self) -> &'c Rule {
        self.rule
    }

    pub(super) fn joined(&self) -> &[RelationId] {
        &self.plans.joined
    }

    /// How many loop passes its last run took.
    pub(crate) fn last_work(&self) -> u64 {
        self.last_work
    }

    /// About what a run would cost, in the planner's units. None, if it has no plan yet.
    pub(super) fn expected_cost(&self, sources: Sources<'_>) -> Option<f64> {
        self.plans.all.last().map(|plan| plan.job.expected_cost(sources))
    }

    /// Plans the rule with a free choice of the head's set column, and tells that choice.
    pub(crate) fn preferred_set_column(&mut self, round: &Round<'_>) -> Result<Option<usize>, RunError> {
        if self.joins_nothing(round) {
            return Ok(None);
        }
        let start = self.meter.start();
        let set_column = self.job(round, None)?.set_column;
        self.meter.stop(start, 0, 0);
        Ok(set_column)
    }

    /// Adds what the rule derives to the collector.
    pub(crate) fn run(&mut self, round: &Round<'_>, collector: &mut Collector<'_>) -> Result<(), RunError> {
        self.context.check_interrupt(&self.rule.label, self.rule.span)?;
        self.last_work = 0;
        if !self.joins_nothing(round) {
            let start = self.meter.start();
            let _span = trace::rule(&self.rule.label);
            let context = self.context;
            let rule = self.rule;
            let outcome = Running { context, rule, job: self.job(round, collector.set_column())? }
                .run(round, collector)?;
            collector.end_rule();
            self.last_work = outcome.work;
            self.meter.stop(start, 1, outcome.derived);
        }
        Ok(())
    }

    /// Whether it has made a plan since this was last asked.
    pub(super) fn take_new_plan(&mut self) -> bool {
        std::mem::take(&mut self.has_new_plan)
    }

    pub(super) fn reads_view(&self, relation: RelationId, column: usize) -> bool {
        self.plans.all.iter().any(|plan| plan.job.reads_view(Source::Full(relation), column))
    }

    /// Whether an empty relation makes a run pointless. If a call feeds it, that call's failure still counts.
    pub(super) fn joins_nothing(&self, round: &Round<'_>) -> bool {
        self.plans.needed.iter().any(|&relation| round.sources.get(Source::Full(relation)).is_empty())
    }

    fn job(&mut self, round: &Round<'_>, set_column: Option<usize>) -> Result<&mut Job, RunError> {
        let sizes =
            || self.plans.joined.iter().map(|&relation| round.sources.get(Source::Full(relation)).size());
        let follows_changes = self.context.reuse == Reuse::LaterStates;
        let is_within = |(size, &limit): (usize, &usize)| {
            size < limit && (!follows_changes || size + 1 >= limit / SHRINKAGE)
        };
        let holds =
            |plan: &Planned| round.number < plan.round_limit && sizes().zip(&plan.size_limits).all(is_within);
        let delta_class = round.sources.delta.map_or(0, |delta| delta.size().max(8).ilog(8));
        let suits = |plan: &Planned| {
            plan.delta_class == delta_class && (set_column.is_none() || plan.job.set_column == set_column)
        };
        if let Some(place) = self.plans.all.iter().position(|plan| suits(plan) && holds(plan)) {
            return Ok(&mut self.plans.all[place].job);
        }
        let growth = |plan: &Planned| -> f64 {
            sizes()
                .zip(&plan.size_limits)
                .map(|(size, &limit)| (GROWTH as f64 * size as f64 / limit as f64).max(1.0))
                .product()
        };
        if let Some(latest) = self.plans.all.last().filter(|plan| plan.job.set_column == set_column) {
            let risk = latest.job.expected_cost(round.sources) * growth(latest);
            if risk < self.plans.slack && self.kept_as.is_none() {
                self.plans.slack -= risk;
                let latest = self.plans.all.len() - 1;
                return Ok(&mut self.plans.all[latest].job);
            }
        }
        if follows_changes {
            self.plans.all.drain(..self.plans.all.len().saturating_sub(MOST_KEPT));
        } else {
            self.plans.all.retain(holds);
        }
        self.plans.slack = REPLANNING * greedy_search(self.plans.joined.len() + 1);
        // The longer a rule has been running, the more an index is worth to it.
        let runs = if self.delta.is_some() { round.number + EXPECTED_ROUNDS } else { 1 };
        let runs = if follows_changes { runs.max(EXPECTED_CHANGES) } else { runs };
        let estimates = Estimates {
            sources: round.sources,
            interner: &self.context.interner,
            changing: round.changing,
            runs: runs as f64,
            reuse: if self.kept_as.is_some() { self.context.reuse } else { Reuse::ThisRun },
        };
        let job = self
            .context
            .budget
            .invest(|| Job::new(self.context, self.rule, self.delta, set_column, estimates))?;
        let size_limits = sizes().map(|size| GROWTH * size + 64).collect();
        self.has_new_plan = true;
        Ok(&mut self.plans.all.push_mut(Planned { job, delta_class, size_limits, round_limit: 4 * runs }).job)
    }
}
