//! Repeats a fold until nothing moves. The result is that of matching and acting afresh in every round, but
//! a round looks only at the matches that the last one's changes concern.

use std::sync::Arc;

use bgl_ir::{Fold, RelationId, Rule};
use bgl_planner::plan::{Source, Wakeups, action_accesses, each_read};
use hashbrown::HashSet;

use super::Matches;
use super::actions::Actions;
use super::agenda::Agenda;
use super::journal::Journal;
use super::trace::Trace;
use crate::exec::Sources;
use crate::faults::limit_error;
use crate::profile::Meter;
use crate::schedule::{Round, RuleRunner, RunState};
use crate::sink::Collector;
use crate::storage::key_of;
use crate::store::Store;
use crate::{Relation, RunError};

struct Fixpoint<'c> {
    context: &'c RunState,
    fold: &'c Fold,
    actions: Actions<'c>,
    agenda: Agenda<'c>,
    /// The relations that the actions write, and then those that are read and are computed from them.
    changing: &'c [RelationId],
    /// One for each written relation.
    journals: Vec<Journal>,
    /// For each changing relation, a bag of the keys that the last round changed.
    changes: Vec<Relation>,
    rematching: Rematching<'c>,
}

/// How the matches follow the changes.
enum Rematching<'c> {
    Incremental {
        /// Each with the place of its relation among the changing ones.
        touches: Vec<(usize, RuleRunner<'c>)>,
        recheck: Box<RuleRunner<'c>>,
    },
    /// They are all found again, and compared with these.
    Afresh(Arc<Relation>),
}

pub(super) fn run(
    context: &RunState,
    store: &mut Store,
    fold: &Fold,
    written: &[RelationId],
    matches: &Matches,
    mut meter: Meter<'_>,
    mut trace: Option<&mut Trace>,
) -> Result<(), RunError> {
    let program = &*context.program;
    let rule = program.rules.iter().find(|rule| rule.head.relation == fold.matches);
    let rule: &Rule = rule.expect("the matches of a repeated fold have one rule");
    let accesses = action_accesses(program, fold);
    let mut derived: Vec<RelationId> = accesses.iter().map(|access| access.relation).collect();
    each_read(&rule.body, &mut |read, _| derived.push(read.relation()));
    let mut dependents = store.dependents(program, written);
    derived.retain(|relation| dependents.remove(relation));
    let changing = [written, &derived].concat();
    let wakeups =
        Wakeups::new(program, rule, |read| changing.contains(&read), |read| derived.contains(&read));
    let rematching = match &wakeups {
        Some(wakeups) => {
            let touches = wakeups.touches.iter().filter_map(|(relation, rule)| {
                let place = changing.iter().position(|other| other == relation)?;
                Some((place, RuleRunner::new(context, rule, Some(0))))
            });
            let recheck = Box::new(RuleRunner::new(context, &wakeups.recheck, Some(0)));
            Rematching::Incremental { touches: touches.collect(), recheck }
        }
        None => Rematching::Afresh(store.evaluate(context, fold.matches)?),
    };
    let mut fixpoint = Fixpoint {
        context,
        fold,
        actions: Actions::new(context, &store.contents, fold, &changing)?,
        agenda: Agenda::new(matches, &fold.order, accesses, &context.interner),
        changing: &changing,
        journals: written.iter().map(|_| Journal::default()).collect(),
        changes: changing
            .iter()
            .map(|&relation| Relation::empty_bag(program[relation].key_count()))
            .collect(),
        rematching,
    };
    for number in 0.. {
        let start = meter.start();
        meter.stop(start, 1, fixpoint.act(store, number, trace.as_deref_mut())?);
        if !fixpoint.close_round(store)? {
            break;
        }
        fixpoint.refresh_derived(store)?;
        fixpoint.rematch(store, number)?;
    }
    Ok(())
}

impl Fixpoint<'_> {
    /// Runs the matches that are due, and tells how many that was.
    fn act(&mut self, store: &mut Store, round: u64, mut trace: Option<&mut Trace>) -> Result<u64, RunError> {
        let mut visited = 0;
        let Fixpoint { actions, agenda, journals, changing, .. } = self;
        agenda.run_round(|ids, is_first_time, alarm| {
            visited += 1;
            actions.apply(&mut store.contents, ids, is_first_time, &mut |change| {
                trace.iter_mut().for_each(|trace| trace.record(round as usize, ids, &change));
                let place = changing.iter().position(|&relation| relation == change.relation);
                // A second change to a cell could only wake matches that the first one woke.
                if place.is_some_and(|place| journals[place].note(&change)) {
                    alarm.wake_later(change.relation, change.key);
                }
            })
        })?;
        Ok(visited)
    }

    /// Gathers what the round changed, and tells whether that calls for another.
    fn close_round(&mut self, store: &Store) -> Result<bool, RunError> {
        let mut has_moved = false;
        self.changes.iter_mut().for_each(Relation::clear);
        for ((&relation, journal), changes) in
            self.changing.iter().zip(&mut self.journals).zip(&mut self.changes)
        {
            let Some(cells) = Sources::new(&store.contents).get(Source::Full(relation)).cells() else {
                continue;
            };
            let verdict = journal.close(self.context, cells, |key, is_different| {
                self.agenda.wake(relation, key);
                if is_different {
                    add_key(changes, key);
                }
            });
            if let Some(key) = verdict.restless {
                let cell = self.context.describe_cell(relation, &key);
                let limit = self.context.settings.max_changes;
                let message =
                    format!("{} does not converge: {cell} has changed in {limit} rounds", self.fold.label);
                let hint = "make the rule stop matching, or raise `--tolerance` or `--max-changes`";
                return Err(limit_error(self.fold.span, message, hint));
            }
            has_moved |= verdict.has_moved;
        }
        Ok(has_moved)
    }

    /// Computes again the predicates that the rule calls and that rest on what it wrote.
    fn refresh_derived(&mut self, store: &mut Store) -> Result<(), RunError> {
        let (written, derived) = self.changing.split_at(self.journals.len());
        let before: Vec<_> =
            derived.iter().map(|relation| store.contents[relation.index()].clone()).collect();
        for (&relation, _) in written.iter().zip(&self.changes).filter(|(_, changes)| !changes.is_empty()) {
            store.discard_dependents(&self.context.program, relation);
        }
        for ((&relation, before), changes) in
            derived.iter().zip(before).zip(&mut self.changes[written.len()..])
        {
            let after = store.evaluate(self.context, relation)?;
            if let Some(before) = before.filter(|before| !Arc::ptr_eq(before, &after)) {
                self.actions.forget(relation);
                for key in differing_keys(&before, &after) {
                    self.agenda.wake(relation, &key);
                    add_key(changes, &key);
                }
            }
        }
        Ok(())
    }

    /// Brings the matches up to date with the changes.
    fn rematch(&mut self, store: &mut Store, number: u64) -> Result<(), RunError> {
        let (touches, recheck) = match &mut self.rematching {
            Rematching::Incremental { touches, recheck } => (touches, recheck),
            Rematching::Afresh(held) => {
                let before = std::mem::replace(held, store.evaluate(self.context, self.fold.matches)?);
                for ids in differing_keys(&before, held) {
                    self.agenda.set_holds(&ids, held.has_key(&ids));
                }
                return Ok(());
            }
        };
        let round = |delta| Round {
            sources: Sources { delta: Some(delta), ..Sources::new(&store.contents) },
            changing: self.changing,
            number,
            allowance: usize::MAX,
            may_share: true,
        };
        let mut collector = Collector::new(self.context, self.fold.matches, None)?;
        for (place, runner) in touches.iter_mut().filter(|(place, _)| !self.changes[*place].is_empty()) {
            runner.run(&round(&self.changes[*place]), &mut collector)?;
        }
        if collector.is_empty() {
            return Ok(());
        }
        let touched = collector.finish()?;
        recheck.run(&round(&touched), &mut collector)?;
        let holding = collector.finish()?;
        touched.each_key(|ids| self.agenda.set_holds(ids, holding.has_key(ids)));
        Ok(())
    }
}

fn add_key(bag: &mut Relation, key: &[u32]) {
    bag.cells_mut().map(|cells| cells.push(key_of(key), &[]));
}

/// The keys that only one of two relations has, or that they give different values.
fn differing_keys(before: &Relation, after: &Relation) -> Vec<Vec<u32>> {
    let mut keys = Vec::new();
    let mut seen = HashSet::new();
    for (one, other) in [(before, after), (after, before)] {
        one.each_key(|key| {
            let is_same = match (one.cells(), other.cells()) {
                (Some(one), Some(other)) => one.get(key_of(key)) == other.get(key_of(key)),
                _ => other.has_key(key),
            };
            if !is_same && seen.insert(key.to_vec()) {
                keys.push(key.to_vec());
            }
        });
    }
    keys
}
