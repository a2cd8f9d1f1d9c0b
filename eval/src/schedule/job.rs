//! One plan of one rule, compiled, and run on as many threads as its work deserves.

use std::sync::atomic::AtomicUsize;

use bgl_ir::Rule;
use bgl_planner::plan::Source;
use rayon::prelude::*;

use super::{Round, too_large_for_fast_path, too_many_facts};
use crate::context::Context;
use crate::exec::{
    Bytecode, CompiledRule, Compiler, Estimates, Halt, Outcome, Registers, Share, Sources, Task,
};
use crate::sink::Collector;
use crate::{Relation, RunError};

/// With less work than this, waking the other threads takes longer than doing it.
pub(super) const WORTH_SHARING: f64 = 8_000.0;
/// With fewer loop passes than this, rows go through a plan one at a time.
const WORTH_COLUMNS: f64 = 200.0;
/// How many chunks each thread should get, so that they all finish at about the same time.
const CHUNKS_PER_THREAD: f64 = 24.0;
/// About how many units of the planner's cost one loop pass takes.
const COST_OF_PASS: f64 = 4.0;

/// A job at work.
pub(super) struct Running<'j> {
    pub(super) context: &'j Context,
    pub(super) rule: &'j Rule,
    pub(super) job: &'j mut Job,
}

pub(super) struct Job {
    pipelines: Vec<Pipeline>,
    pub(super) set_column: Option<usize>,
    compiled_rule: CompiledRule,
    /// One for each thread that has run it.
    registers: Vec<Registers>,
    /// The size of the delta that it was planned for.
    planned_scale: f64,
}

struct Pipeline {
    bytecode: Bytecode,
    /// Loop passes for each row of the delta: the planner's guess at first, and then what the last run took.
    passes_per_row: f64,
}

impl Pipeline {
    /// Counting passes misses the work on large sets, which the planner's estimate has.
    fn cost_per_row(&self, planned_scale: f64) -> f64 {
        (self.passes_per_row * COST_OF_PASS).max(self.bytecode.cost / planned_scale / COST_OF_PASS)
    }

    /// Whether a run is expected to be worth other threads.
    fn is_long(&self, scale: f64) -> bool {
        self.passes_per_row * scale * COST_OF_PASS >= WORTH_SHARING
    }
}

impl Job {
    pub(super) fn new(
        context: &Context,
        rule: &Rule,
        delta: Option<usize>,
        set_column: Option<usize>,
        estimates: Estimates<'_>,
    ) -> Result<Self, RunError> {
        let mut compiler = Compiler::new(context, estimates, &rule.variables, 0);
        let compiled = compiler.rule(rule, delta, set_column);
        let (bytecodes, set_column) =
            compiled.map_err(|error| error.at(rule.span).into_run_error(&format!("in {}", rule.label)))?;
        let planned_scale = scale(estimates.sources);
        let pipeline = |bytecode: Bytecode| Pipeline {
            passes_per_row: bytecode.cost / COST_OF_PASS / planned_scale,
            bytecode,
        };
        let pipelines = bytecodes.into_iter().map(pipeline).collect();
        let compiled_rule = compiler.finish();
        Ok(Job { pipelines, set_column, compiled_rule, registers: Vec::new(), planned_scale })
    }

    /// About what a run would cost, in the planner's units.
    pub(super) fn expected_cost(&self, sources: Sources<'_>) -> f64 {
        self.pipelines.iter().map(|it| it.cost_per_row(self.planned_scale)).sum::<f64>() * scale(sources)
    }

    pub(super) fn reads_view(&self, source: Source, column: usize) -> bool {
        self.pipelines.iter().any(|pipeline| pipeline.bytecode.reads_view(source, column))
    }

    /// Forgets the results of aggregates and subgoals.
    pub(super) fn forget(&mut self) {
        self.registers.iter_mut().for_each(|registers| registers.forget(|_| true));
    }
}

impl Running<'_> {
    /// Adds what the rule derives to the collector.
    pub(super) fn run(
        &mut self,
        round: &Round<'_>,
        collector: &mut Collector<'_>,
    ) -> Result<Outcome, RunError> {
        for registers in &mut self.job.registers {
            registers.forget(|relation| round.changing.contains(&relation));
        }
        let mut stage = None;
        let mut whole = Outcome::default();
        for place in 0..self.job.pipelines.len() {
            let round = Round { sources: Sources { stage: stage.as_ref(), ..round.sources }, ..*round };
            if self.context.settings.is_fast_path && self.job.pipelines[place].is_long(scale(round.sources)) {
                return Err(too_large_for_fast_path(self.rule));
            }
            let stage_width = self.job.pipelines[place].bytecode.stage_width;
            let mut rows = stage_width
                .map(|width| Collector::of_rows(self.context, self.rule.head.relation, width, width));
            let outcome = match &mut rows {
                Some(rows) => self.run_pipeline(place, &round, None, rows),
                None => {
                    let limit = self.row_limit(&round);
                    let mut outcome = self.run_pipeline(place, &round, limit, collector);
                    // When one thread's sink overflows depends on timing, but whether they do together does not.
                    let overflows = |&limit: &usize| collector.exceeds(limit, outcome.derived);
                    outcome.halt =
                        outcome.halt.or_else(|| limit.filter(overflows).map(|_| Halt::TooManyFacts));
                    outcome
                }
            };
            whole.derived = outcome.derived;
            whole.work += self.judge(outcome)?;
            stage = rows.as_mut().map(Collector::finish).transpose()?;
        }
        Ok(whole)
    }

    /// What is known of the head, in a recursion.
    fn head<'r>(&self, round: &Round<'r>) -> Option<&'r Relation> {
        round.sources.delta.and(round.sources.full[self.rule.head.relation.index()].as_deref())
    }

    /// If facts are limited, how many rows a round can gather for the head without being sure to pass that limit.
    fn row_limit(&self, round: &Round<'_>) -> Option<usize> {
        let limit = |_| round.allowance.saturating_add(self.head(round).map_or(0, Relation::size));
        self.context.settings.max_facts.map(limit)
    }

    fn run_pipeline(
        &mut self,
        place: usize,
        round: &Round<'_>,
        row_limit: Option<usize>,
        collector: &mut Collector<'_>,
    ) -> Outcome {
        let head = self.head(round);
        let work_per_row = self.job.pipelines[place].cost_per_row(self.job.planned_scale);
        let Pipeline { bytecode, passes_per_row } = &mut self.job.pipelines[place];
        let scale = scale(round.sources);
        let may_share = round.may_share && !self.context.settings.is_fast_path;
        let mut task = self.context.budget.invest(|| {
            if may_share {
                round.sources.build_views_together(bytecode);
            }
            Task::new(self.context, bytecode, round.sources)
        });
        task.row_limit = row_limit;
        task.known = head.and_then(Relation::cells).filter(|cells| cells.width() > 0);
        task.is_columnar = *passes_per_row * scale >= WORTH_COLUMNS;
        // A slice's sets stay in the cache and on one thread, so the order of their unions hardly matters.
        // A limit has to see rows as they come.
        task.may_postpone = task.is_columnar && may_share && row_limit.is_none();
        let is_shared = may_share && work_per_row * scale >= WORTH_SHARING;
        let shared_passes = bytecode.shared_passes.filter(|_| is_shared);
        let threads = shared_passes.map_or(1, |_| rayon::current_num_threads());
        while self.job.registers.len() < threads {
            self.job.registers.push(Registers::new(&self.job.compiled_rule));
        }
        let sinks = collector.sinks(threads);
        let mut outcome = match shared_passes {
            Some(passes) if threads > 1 => {
                let passes = passes * scale / self.job.planned_scale;
                let chunk = (passes / (threads as f64 * CHUNKS_PER_THREAD)).clamp(1.0, 4096.0) as usize;
                let unclaimed = AtomicUsize::new(0);
                let interner = &self.context.interner;
                let work = |(registers, sink)| task.run(registers, sink, Share::claiming(&unclaimed, chunk));
                let outcomes = self.job.registers.par_iter_mut().zip(&mut *sinks).with_max_len(1).map(work);
                outcomes.reduce(Outcome::default, |left, right| left.and(right, interner))
            }
            _ => task.run(&mut self.job.registers[0], &mut sinks[0], Share::whole()),
        };
        if task.may_postpone {
            outcome.halt = outcome.halt.or_else(|| task.unite_postponed(&mut self.job.registers, sinks));
        }
        *passes_per_row = outcome.work as f64 / scale;
        outcome
    }

    #[inline]
    fn judge(&self, outcome: Outcome) -> Result<u64, RunError> {
        let Rule { label, span, variables, .. } = self.rule;
        match (outcome.halt, outcome.failure) {
            (Some(Halt::Interrupted), _) => Err(RunError::Interrupted { label: label.clone(), span: *span }),
            (Some(Halt::TooManyFacts), _) => Err(too_many_facts(self.context, self.rule)),
            (None, Some(failure)) => Err(failure.report(label, *span, variables, &self.context.interner)),
            (None, None) => Ok(outcome.work),
        }
    }
}

fn scale(sources: Sources<'_>) -> f64 {
    sources.delta.map_or(1, |delta| delta.size().max(1)) as f64
}
