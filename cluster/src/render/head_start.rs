//! Runs the first rounds of a recursion such as a counter on one worker.
//!
//! A round of the dataflow waits for every process, however few rows it has. Rules that join nothing need no other
//! worker, so each can go on alone for as long as its rounds are small. The dataflow's recursion starts from all that
//! this finds.

use std::rc::Rc;
use std::sync::Arc;

use bgl_ir::{RelationId, Rule, Shape};
use differential_dataflow::collection::concatenate;
use hashbrown::HashSet;

use super::Renderer;
use super::operators::{Epoch, Rows, pairs_of, reduce};
use super::stratum::RoundLimit;
use crate::Row;
use crate::fault::Fault;
use crate::machine::Machine;
use crate::plan::{Pass, Plan};

/// A round with more rows than this is worth sharing out.
const WIDEST_ROUND: usize = 256;

impl<'s> Renderer<'s> {
    /// The rows to start from, if the recursion is of that kind. Only its recursive rules are then left in `rules`.
    pub(super) fn head_start(
        &mut self,
        relations: &[RelationId],
        rules: &mut Vec<(&Rule, &Plan)>,
        limit: RoundLimit,
    ) -> Option<Rows<'s, Epoch>> {
        let (&[relation], program) = (relations, Arc::clone(&self.dataflow_plan.program)) else {
            return None;
        };
        let reads_itself =
            |(rule, _): &(&Rule, &Plan)| rule.body.atoms().any(|atom| atom.relation == relation);
        let (recursive, others): (Vec<_>, Vec<_>) = rules.iter().copied().partition(reads_itself);
        let is_local = |(_, plan): &(&Rule, &Plan)| plan.rest.is_empty() && plan.scanned.is_some();
        if program[relation].shape != Shape::Set
            || program[relation].is_demand
            || !recursive.iter().all(is_local)
        {
            return None;
        }
        let passes = Vec::from_iter(recursive.iter().map(|(_, plan)| Arc::clone(&plan.first)));
        *rules = recursive;

        let scope = self.bodies.unit.scope();
        let mut seeds = self.bodies.derive(relation, &others, &program);
        seeds.extend(self.inputs.get(&relation).cloned());
        let here = Row::at_worker(scope.index());
        let machine = Rc::clone(&self.bodies.machine);
        let found = reduce(
            concatenate(scope, seeds).map(move |row| (here.clone(), row)),
            Box::new(move |_, seeds, found| {
                let seeds = seeds.iter().map(|&(row, _)| row.clone()).collect();
                let all = run_ahead(seeds, &passes, &mut machine.borrow_mut(), &limit);
                found.extend(all.into_iter().map(|row| (row, 1)));
            }),
        );
        Some(self.bodies.without_faults(pairs_of(found)).map(|(_, row)| row))
    }
}

/// Gives only a fault if it meets the limit. A row that fails is left for the dataflow to meet again.
fn run_ahead(
    mut round: Vec<Row>,
    passes: &[Arc<Pass>],
    machine: &mut Machine,
    limit: &RoundLimit,
) -> HashSet<Row> {
    let mut seen: HashSet<Row> = round.iter().cloned().collect();
    for _ in 0..limit.rounds {
        if round.is_empty() || round.len() > WIDEST_ROUND {
            return seen;
        }
        for row in std::mem::take(&mut round) {
            let solutions = passes.iter().flat_map(|pass| machine.run(pass, [row.bytes(), &[], &[]]));
            let heads =
                solutions.filter(|(_, taint)| Fault::premise(taint.bytes()).is_none()).map(|(head, _)| head);
            round.extend(heads.filter(|head| seen.insert(head.clone())));
        }
    }
    round.first().map_or(seen, |late| HashSet::from([limit.fault(late).to_row()]))
}
