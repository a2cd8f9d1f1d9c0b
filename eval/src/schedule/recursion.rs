//! Semi-naive rounds: each joins only what the last one found with what is known.
//!
//! All the rules of a round read the same relations, which change only between rounds. So a round's result
//! depends neither on the order of its rules nor on how threads divide them.

use std::sync::Arc;

use bgl_planner::ir::{Premise, RelationId, Rule};
use bgl_planner::plan::carried_column;

use super::{Contents, Round, RuleRunner, StratumRun, limit_error, too_many_facts};
use crate::exec::Sources;
use crate::sink::Collector;
use crate::{Relation, RunError};

/// A rule with one of its recursive atoms reading a delta. Relations go by their place in the stratum.
struct Variant<'c> {
    runner: RuleRunner<'c>,
    reads: usize,
    derives: usize,
}

struct Recursion<'r, 'c> {
    run: &'r StratumRun<'c>,
    relations: &'c [RelationId],
    collectors: Vec<Collector<'c>>,
    deltas: Vec<Relation>,
    variants: Vec<Variant<'c>>,
    /// How many facts the stratum has.
    size: usize,
}

pub(super) fn run(run: &StratumRun<'_>, contents: &mut Contents) -> Result<(), RunError> {
    let mut recursion = Recursion::start(run, contents)?;
    let computes_values =
        |rule: &Rule| rule.body.premises.iter().any(|premise| matches!(premise, Premise::Bind(..)));
    let may_not_end = recursion.variants.iter().any(|variant| computes_values(variant.runner.rule()));
    let mut number = 0;
    while recursion.absorb(contents)? {
        if may_not_end && number >= run.context.settings.max_rounds {
            return Err(recursion.too_many_rounds());
        }
        recursion.derive(contents, number)?;
        number += 1;
    }
    for &relation in recursion.relations {
        growing(contents, relation).drop_views(|_| false);
    }
    Ok(())
}

impl<'r, 'c> Recursion<'r, 'c> {
    /// Collects the given rows, and those of the rules that are not recursive.
    fn start(run: &'r StratumRun<'c>, contents: &mut Contents) -> Result<Self, RunError> {
        let (context, relations) = (run.context, &run.stratum.relations[..]);
        let (mut collectors, mut deltas, mut variants) = (Vec::new(), Vec::new(), Vec::new());
        for &relation in relations {
            let set_column = carried_column(&context.program, run.stratum, relation);
            let mut collector = Collector::new(context, relation, Some(set_column))?;
            contents[relation.index()] = Some(Arc::new(collector.finish()?));
            collector.add_given(&run.supplied[relation.index()])?;
            deltas.push(collector.new_delta());
            collectors.push(collector);
        }
        let place_of = |relation| relations.iter().position(|&other| other == relation);
        for rule in run.rules() {
            let Some(derives) = place_of(rule.head.relation) else { continue };
            let earlier = variants.len();
            for (place, premise) in rule.body.premises.iter().enumerate() {
                if let Premise::Atom(atom) = premise
                    && let Some(reads) = place_of(atom.relation)
                {
                    variants.push(Variant {
                        runner: RuleRunner::new(context, rule, Some(place)),
                        reads,
                        derives,
                    });
                }
            }
            if variants.len() == earlier {
                let round = Round::only(Sources::new(contents), run.allowance);
                RuleRunner::new(context, rule, None).run(&round, &mut collectors[derives])?;
            }
        }
        Ok(Recursion { run, relations, collectors, deltas, variants, size: 0 })
    }

    /// Ends a round, and tells whether it found anything new.
    fn absorb(&mut self, contents: &mut Contents) -> Result<bool, RunError> {
        let mut has_grown = false;
        for ((&relation, collector), delta) in
            self.relations.iter().zip(&mut self.collectors).zip(&mut self.deltas)
        {
            if !delta.is_empty() {
                delta.clear();
            }
            if !collector.is_empty() {
                let full = growing(contents, relation);
                let before = full.size();
                collector.absorb_into(full, delta)?;
                full.refresh_counts();
                self.size += full.size() - before;
                has_grown |= !delta.is_empty();
            }
        }
        if self.size > self.run.allowance {
            return Err(too_many_facts(self.run.context, self.growing_rule()));
        }
        Ok(has_grown)
    }

    fn derive(&mut self, contents: &mut Contents, number: u64) -> Result<(), RunError> {
        let (allowance, mut has_new_plan) = (self.run.allowance - self.size, false);
        for Variant { runner, reads, derives } in &mut self.variants {
            let delta = &self.deltas[*reads];
            if !delta.is_empty() {
                let sources = Sources { delta: Some(delta), ..Sources::new(contents) };
                runner.run(
                    &Round { sources, changing: self.relations, number, allowance },
                    &mut self.collectors[*derives],
                )?;
                has_new_plan |= runner.take_new_plan();
            }
        }
        for &relation in self.relations.iter().filter(|_| has_new_plan) {
            let is_read =
                |column| self.variants.iter().any(|variant| variant.runner.reads_view(relation, column));
            growing(contents, relation).drop_views(is_read);
        }
        Ok(())
    }

    /// Of the recursive rules for the relation that grew most, the first that was at work.
    fn growing_rule(&self) -> &'c Rule {
        let activity =
            |variant: &&Variant<'c>| (self.deltas[variant.derives].size(), variant.runner.last_work() > 0);
        let variant = self.variants.iter().rev().max_by_key(activity);
        variant.expect("a recursive stratum has a recursive rule").runner.rule()
    }

    fn too_many_rounds(&self) -> RunError {
        let (rule, limit) = (self.growing_rule(), self.run.context.settings.max_rounds);
        let message = format!("{} was still making new values after {limit} rounds", rule.label);
        limit_error(
            rule.span,
            message,
            "bound the values with a comparison, or raise the limit with `--max-rounds`",
        )
    }
}

fn growing(contents: &mut Contents, relation: RelationId) -> &mut Relation {
    let full = contents[relation.index()].as_mut().and_then(Arc::get_mut);
    full.expect("nothing else holds a relation while its stratum runs")
}
