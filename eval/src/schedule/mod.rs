//! Decides what runs when: the rules of a stratum round by round, and each rule on one thread or on all.

mod calls;
pub(crate) mod history;
mod intervals;
mod iteration;
mod job;
mod kept_plans;
mod merger;
mod observer;
mod recursion;
mod replay;
mod routine;
mod runner;
mod slices;
mod state;
mod subsumption;
mod triggers;
mod variants;

use std::sync::Arc;

use bgl_base::Diagnostic;
use bgl_ir::{RelationId, Rule, Stratum};
use bgl_planner::plan::Source;

use crate::context::Context;
use crate::exec::Sources;
use crate::faults::limit_error;
use crate::sink::Collector;
use crate::storage::Contents;
use crate::trace::{self, Entered};
use crate::{Id, Relation, RunError};
use merger::Merger;
use routine::Answered;

pub(crate) use observer::Observer;
pub(crate) use recursion::{Recursion, growing};
pub(crate) use replay::Replay;
pub(crate) use runner::{Round, RuleRunner};
pub(crate) use state::RunState;

/// One stratum to compute, once all that it reads is.
pub(crate) struct StratumRun<'c> {
    pub(crate) context: &'c RunState,
    pub(crate) stratum: &'c Stratum,
    /// The rows that the host gave each relation.
    pub(crate) supplied: &'c [Vec<Arc<Vec<Id>>>],
    /// How many more facts may be derived.
    pub(crate) allowance: usize,
    pub(crate) answered: &'c Answered,
}

impl<'c> StratumRun<'c> {
    /// Fills in the stratum's relations, or on failure leaves them all out.
    pub(crate) fn run(&self, contents: &mut Contents) -> Result<(), RunError> {
        self.announce();
        let _span = self.span();
        let result = if let Some(iteration) = self.context.program.iteration_of(self.stratum.relations[0]) {
            iteration::run(self, iteration, contents)
        } else if self.stratum.recursive {
            recursion::run(self, contents)
        } else {
            self.stratum.relations.iter().try_for_each(|&relation| {
                contents[relation.index()] = Some(Arc::new(self.derive(relation, contents)?));
                Ok(())
            })
        };
        result.inspect_err(|_| self.leave_out(contents))
    }

    pub(crate) fn announce(&self) {
        self.context.announce(|| format!("`{}`", self.context.program[self.stratum.relations[0]].name));
    }

    pub(crate) fn span(&self) -> Entered {
        trace::stratum(&self.context.program[self.stratum.relations[0]].name)
    }

    fn leave_out(&self, contents: &mut Contents) {
        self.stratum.relations.iter().for_each(|relation| contents[relation.index()] = None);
    }

    fn rules(&self) -> impl Iterator<Item = &'c Rule> + use<'c> {
        let program = &*self.context.program;
        self.stratum.rules.iter().map(|&rule| &program.rules[rule])
    }

    /// Computes a relation that does not depend on itself.
    fn derive(&self, relation: RelationId, contents: &Contents) -> Result<Relation, RunError> {
        let context = self.context;
        let declared = &self.context.program[relation];
        let rules = self.rules().filter(|rule| rule.head.relation == relation);
        let mut runners: Vec<RuleRunner<'_>> =
            rules.map(|rule| RuleRunner::new(context, rule, None)).collect();
        let merger = Merger::of(self, relation);
        let is_plain = merger.is_none() && declared.call.is_none() && declared.constraint.is_none();
        if runners.is_empty() && declared.gathers_rows() && is_plain {
            return Ok(self.given_rows(relation));
        }
        let round =
            Round { changing: &context.changing, ..Round::only(Sources::new(contents), self.allowance) };
        let set_column = runners.first_mut().map(|first| first.preferred_set_column(&round)).transpose()?;
        let mut collector = Collector::new(context, relation, set_column.flatten())?;
        collector.add_given(&self.supplied[relation.index()])?;
        for runner in &mut runners {
            runner.run(&round, &mut collector)?;
        }
        if let Some(call) = &declared.call {
            let asked = round.sources.get(Source::Full(call.asked));
            calls::answer(self, relation, asked, contents, &mut collector)?;
        }
        let mut meter = context.storage_meter(relation);
        let start = meter.start();
        let mut derived = collector.finish()?;
        if let Some(merger) = merger {
            derived = merger.merge_all(&derived, contents)?;
        }
        if !runners.is_empty() {
            meter.stop(start, 1, derived.size() as u64);
            context.count_stored(derived.size());
        }
        match runners.iter().max_by_key(|runner| runner.last_work()) {
            Some(busiest) if derived.size() > self.allowance => Err(too_many_facts(context, busiest.rule())),
            _ => Ok(derived),
        }
    }

    /// A set that has no rules is left as rows until a plan says how it wants them grouped.
    fn given_rows(&self, relation: RelationId) -> Relation {
        let interner = &self.context.interner;
        let declared = &self.context.program[relation];
        let facts = declared.facts.iter().flatten().map(|constant| interner.id(interner.constant(constant)));
        let batches = self.supplied[relation.index()].iter().cloned().chain([Arc::new(facts.collect())]);
        Relation::supplied(declared.columns.len(), batches.collect())
    }
}

fn too_many_facts(context: &Context, rule: &Rule) -> RunError {
    let limit = context.settings.max_facts.unwrap_or(u64::MAX);
    let message =
        format!("more than {limit} facts were derived, and {} was still adding to them", rule.label);
    limit_error(rule.span, message, "raise the limit with `--max-facts`, or narrow the rule")
}

/// Ends a fast-path run, which the host then does in full.
fn too_large_for_fast_path(rule: &Rule) -> RunError {
    RunError::fault(Diagnostic::error(
        rule.span,
        format!("{} has too much to do for a brief run", rule.label),
    ))
}
