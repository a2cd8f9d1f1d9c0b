//! Takes the rows that others subsume out of a relation, after each round.
//!
//! No index can lose a row, so such a row only joins a set of those that readers skip. The relation is made anew once
//! most of its rows are in that set, which keeps the cost of a round in proportion to its delta.

use bgl_ir::{Premise, RelationId};

use super::recursion::growing;
use super::{Round, RuleRunner, StratumRun};
use crate::exec::Sources;
use crate::sink::Collector;
use crate::storage::Contents;
use crate::{Relation, RunError};

pub(super) struct Subsumption<'c> {
    relation: RelationId,
    /// Its place in the stratum.
    place: usize,
    subsumed: RelationId,
    /// The rules with the new rows as those that are subsumed, and then with new rows in each other atom. Each comes after
    /// the place of the relation whose delta it reads.
    steps: [Vec<(usize, RuleRunner<'c>)>; 2],
    collector: Collector<'c>,
    newly_subsumed: Relation,
}

impl<'c> Subsumption<'c> {
    /// That of the relation at this place of the stratum, if it has one.
    pub fn of(run: &StratumRun<'c>, place: usize, set_columns: &[usize]) -> Result<Option<Self>, RunError> {
        let context = run.context;
        let relation = run.stratum.relations[place];
        let place_of = |relation| run.stratum.relations.binary_search(&relation).ok();
        let Some(subsumed) = context.program[relation].subsumed() else { return Ok(None) };
        // If it has no rules, it is in a stratum of its own.
        let Some(set_column) = place_of(subsumed).map(|place| set_columns[place]) else { return Ok(None) };
        let mut steps = [Vec::new(), Vec::new()];
        for rule in run.rules().filter(|rule| rule.head.relation == subsumed) {
            for (position, premise) in rule.body.premises.iter().enumerate() {
                if let Premise::Atom(atom) = premise
                    && let Some(reads) = place_of(atom.relation)
                {
                    steps[position.min(1)].push((reads, RuleRunner::new(context, rule, Some(position))));
                }
            }
        }
        let collector = Collector::new(context, subsumed, Some(set_column))?;
        let newly_subsumed = collector.new_delta();
        Ok(Some(Subsumption { relation, place, subsumed, steps, collector, newly_subsumed }))
    }

    /// `deltas` have the rows that the `changing` relations gained in this round. Its own is left with those that stay.
    pub fn apply(
        &mut self,
        deltas: &mut [Relation],
        contents: &mut Contents,
        changing: &[RelationId],
        number: u64,
    ) -> Result<(), RunError> {
        for step in &mut self.steps {
            for (reads, runner) in step.iter_mut().filter(|(reads, _)| !deltas[*reads].is_empty()) {
                let sources = Sources { delta: Some(&deltas[*reads]), ..Sources::new(contents) };
                let round = Round { changing, number, ..Round::only(sources, usize::MAX) };
                runner.run(&round, &mut self.collector)?;
            }
            if !self.collector.is_empty() {
                let subsumed = growing(contents, self.subsumed);
                self.collector.absorb_into(subsumed, &mut self.newly_subsumed, true)?;
                self.newly_subsumed.clear();
                subsumed.refresh_counts();
                deltas[self.place] = deltas[self.place].without(subsumed);
            }
        }
        if 2 * growing(contents, self.subsumed).size() > growing(contents, self.relation).size() {
            self.purge(contents);
        }
        Ok(())
    }

    /// Leaves the relation only the rows that are not subsumed.
    pub fn purge(&self, contents: &mut Contents) {
        let subsumed = std::mem::replace(growing(contents, self.subsumed), self.collector.new_delta());
        if !subsumed.is_empty() {
            let rows = growing(contents, self.relation);
            *rows = rows.without(&subsumed);
        }
    }
}
