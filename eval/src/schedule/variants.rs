//! The recursive rules of a stratum, once for each atom that can read a delta, and how a round's are spread over threads.
//!
//! A long run is divided among the threads. Short ones go side by side, each on one thread.

use std::cmp::Reverse;
use std::sync::{Mutex, PoisonError};

use bgl_ir::{Premise, RelationId, Rule, Shape};
use hashbrown::HashMap;
use rayon::prelude::*;

use super::job::WORTH_SHARING;
use super::triggers::Triggers;
use super::{Round, RuleRunner, StratumRun};
use crate::context::Context;
use crate::exec::Sources;
use crate::sink::Collector;
use crate::trace::Surroundings;
use crate::{Relation, RunError};

/// What any run costs, and what a first run does, in the planner's units.
const STARTING: f64 = 150.0;
const PLANNING: f64 = 20_000.0;
/// A run that costs less than this is never divided while others could run beside it.
const LONG_RUN: f64 = 8.0 * WORTH_SHARING;

/// Relations go by their places in the stratum.
struct Variant<'c> {
    runner: RuleRunner<'c>,
    reads: usize,
    derives: usize,
}

pub(super) struct Variants<'c> {
    context: &'c Context,
    /// In order of the relations that they read.
    all: Vec<Variant<'c>>,
    /// Where those of each relation start, and where the last one's end.
    starts: Vec<usize>,
    triggers: Vec<Option<Triggers>>,
    /// Those that run in this round, in turn.
    due: Vec<usize>,
    /// For each thread, its collectors by the place of their relations.
    spare_collectors: Vec<HashMap<usize, Collector<'c>>>,
}

/// The turn of a run that failed, and its error.
type Failure = (usize, RunError);

impl<'c> Variants<'c> {
    /// `places` has that of each relation of the stratum. The rules of those that are `left_out` get no variants.
    pub fn new(run: &StratumRun<'c>, places: &HashMap<RelationId, usize>, left_out: &[RelationId]) -> Self {
        let context = run.context;
        let mut all = Vec::new();
        let mut atoms = vec![Vec::new(); places.len()];
        for rule in run.rules().filter(|rule| !left_out.contains(&rule.head.relation)) {
            for (place, premise) in rule.body.premises.iter().enumerate() {
                if let Premise::Atom(atom) = premise
                    && let (Some(&reads), Some(&derives)) =
                        (places.get(&atom.relation), places.get(&rule.head.relation))
                {
                    atoms[reads].extend((context.program[atom.relation].shape == Shape::Set).then_some(atom));
                    all.push(Variant { runner: RuleRunner::new(context, rule, Some(place)), reads, derives });
                }
            }
        }
        all.sort_by_key(|variant| variant.reads);
        Variants {
            context,
            starts: (0..=places.len()).map(|place| all.partition_point(|it| it.reads < place)).collect(),
            all,
            triggers: atoms.iter().map(|atoms| Triggers::of(atoms, &context.interner)).collect(),
            due: Vec::new(),
            spare_collectors: Vec::new(),
        }
    }

    pub fn runners(&self) -> impl Iterator<Item = &RuleRunner<'c>> {
        self.all.iter().map(|variant| &variant.runner)
    }

    /// Of the rules for the relation that grew most, the first that was at work.
    pub fn busiest(&self, deltas: &[Relation]) -> Option<&'c Rule> {
        let activity = |Variant { runner, derives, .. }: &&Variant<'c>| {
            (deltas[*derives].size(), runner.last_work() > 0, Reverse(runner.rule().span))
        };
        self.all.iter().max_by_key(activity).map(|variant| variant.runner.rule())
    }

    /// The relations that the last round's rules derive.
    pub fn targets(&self) -> impl Iterator<Item = usize> {
        self.due.iter().map(|&number| self.all[number].derives)
    }

    /// The relations that are joined by the plans which the last round made.
    pub fn take_replanned(&mut self) -> Vec<RelationId> {
        let mut replanned = Vec::new();
        for &number in &self.due {
            let runner = &mut self.all[number].runner;
            if runner.take_new_plan() {
                replanned.extend(runner.joined());
            }
        }
        replanned.sort_unstable();
        replanned.dedup();
        replanned
    }

    /// Runs those that read the deltas of the `grown` relations. Of several errors, it gives that of the first in turn.
    pub fn run(
        &mut self,
        round: &Round<'_>,
        (grown, deltas): (&[usize], &[Relation]),
        collectors: &mut [Collector<'c>],
    ) -> Result<(), RunError> {
        self.due.clear();
        for &place in grown {
            let start = self.starts[place];
            match self.triggers[place].as_ref().and_then(|it| it.matching(&deltas[place])) {
                Some(matching) => self.due.extend(matching.into_iter().map(|turn| start + turn)),
                None => self.due.extend(start..self.starts[place + 1]),
            }
        }
        let short = self.short_runs(round, deltas, collectors);
        let mut failure =
            if short.is_empty() { None } else { self.run_side_by_side(&short, round, deltas, collectors)? };
        let mut done = short.iter().map(|&(turn, _)| turn).peekable();
        for (turn, &number) in self.due.iter().enumerate() {
            if let Some((_, error)) = failure.take_if(|(failed, _)| *failed == turn) {
                return Err(error);
            }
            if done.next_if_eq(&turn).is_none() {
                let variant = &mut self.all[number];
                variant
                    .runner
                    .run(&reading(round, &deltas[variant.reads]), &mut collectors[variant.derives])?;
            }
        }
        Ok(())
    }

    /// The turns and the costs of the runs that should go side by side, in order.
    fn short_runs(
        &self,
        round: &Round<'_>,
        deltas: &[Relation],
        collectors: &[Collector<'c>],
    ) -> Vec<(usize, f64)> {
        if self.due.len() < 2 || !round.may_share || !self.context.may_overlap() {
            return Vec::new();
        }
        let cost = |(turn, &number): (usize, &usize)| {
            let Variant { runner, reads, derives } = &self.all[number];
            let round = reading(round, &deltas[*reads]);
            let is_free = !collectors[*derives].depends_on_order() && !runner.joins_nothing(&round);
            let unplanned = PLANNING + STARTING * deltas[*reads].size().isqrt() as f64;
            is_free.then(|| (turn, STARTING + runner.expected_cost(round.sources).unwrap_or(unplanned)))
        };
        let mut runs = Vec::from_iter(self.due.iter().enumerate().filter_map(cost));
        let total = |runs: &[(usize, f64)]| runs.iter().map(|&(_, cost)| cost).sum::<f64>();
        let longest = (total(&runs) / (2 * rayon::current_num_threads()) as f64).max(LONG_RUN);
        runs.retain(|&(_, cost)| cost <= longest);
        if runs.len() < 2 || total(&runs) < WORTH_SHARING {
            runs.clear();
        }
        runs
    }

    fn run_side_by_side(
        &mut self,
        runs: &[(usize, f64)],
        round: &Round<'_>,
        deltas: &[Relation],
        collectors: &mut [Collector<'c>],
    ) -> Result<Option<Failure>, RunError> {
        let mut runs = runs.to_vec();
        runs.sort_unstable_by_key(|&(turn, _)| self.due[turn]);
        let mut variants = self.all.iter_mut().enumerate();
        let lend =
            |&(turn, cost): &(usize, f64)| Some((turn, cost, variants.find(|it| it.0 == self.due[turn])?.1));
        let mut queue = Vec::from_iter(runs.iter().filter_map(lend));
        queue.sort_unstable_by(|left, right| left.1.total_cmp(&right.1));

        self.spare_collectors.resize_with(rayon::current_num_threads(), HashMap::new);
        for own in &mut self.spare_collectors {
            for (_, _, Variant { derives, .. }) in &queue {
                if !own.contains_key(derives) {
                    own.insert(*derives, collectors[*derives].sibling()?);
                }
            }
        }
        let queue = Mutex::new(queue);
        let claim = || queue.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let work = |own: &mut HashMap<usize, Collector<'c>>| {
            let run = |(turn, _, variant): (usize, f64, &mut Variant<'c>)| {
                let round = Round { may_share: false, ..reading(round, &deltas[variant.reads]) };
                Some((turn, variant.runner.run(&round, own.get_mut(&variant.derives)?).err()?))
            };
            std::iter::from_fn(claim).filter_map(run).min_by_key(|failure| failure.0)
        };
        let surroundings = Surroundings::current();
        let work = |own| surroundings.run(|| work(own));
        let failures = self.spare_collectors.par_iter_mut().with_max_len(1).filter_map(work);
        let failure = failures.min_by_key(|failure| failure.0);
        for (&place, spare) in self.spare_collectors.iter_mut().flatten() {
            collectors[place].take_from(spare);
        }
        Ok(failure)
    }
}

fn reading<'a>(round: &Round<'a>, delta: &'a Relation) -> Round<'a> {
    Round { sources: Sources { delta: Some(delta), ..round.sources }, ..*round }
}
