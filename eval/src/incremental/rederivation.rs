//! Delete and rederive, a set at a time.
//!
//! Every row that rests on something that is gone is deleted, unless a search finds another proof of it first. Then those
//! that still have a derivation are put back, and the usual rounds go on from them and from what is new.

use std::sync::Arc;

use bgl_planner::incremental::Rederivation;

use super::journal::{Journal, Journals};
use super::maintenance::Update;
use super::proofs::{Probes, Prover};
use super::{Abandoned, FEW_ROWS};
use crate::budget::Budget;
use crate::exec::Sources;
use crate::schedule::{Observer, Recursion, growing};
use crate::storage::Contents;
use crate::{Delta, Relation, RunError};

/// The stratum's relations come first in `contents`.
pub(super) fn run(
    update: &Update<'_>,
    method: &Rederivation,
    probes: &mut Probes,
    contents: &mut Contents,
) -> Result<Vec<Delta>, Abandoned> {
    let interner = &*update.context.interner;
    let relations = &method.stratum.relations;
    let make_growable = |&own: &_| growing(contents, own).make_growable();
    let columns = update.context.budget.invest(|| Vec::from_iter(relations.iter().map(make_growable)));
    let deletes = Update::is_any_due(&method.losses, contents);
    if deletes {
        find_affected(update, method, &columns, probes, contents)?;
    }
    let mut journals = Vec::new();
    for &own in relations {
        let affected = contents[update.numbering.affected(own).index()].clone();
        let rows = growing(contents, own);
        let mut journal = Journal::new(rows);
        affected.into_iter().for_each(|affected| journal.delete(affected, rows, interner));
        journals.push(journal);
    }
    let mut journals = Journals { all: journals, context: update.context, stored: Some(0) };
    let is_finished = match insert(update, method, &columns, &mut journals, contents) {
        Ok(()) => journals.stored.is_some(),
        // Unless that came while a round was being stored, the journals have all that was done.
        Err(RunError::Interrupted { .. }) if contents[..columns.len()].iter().all(Option::is_some) => false,
        Err(_) => return Err(Abandoned::Damaged),
    };
    let journals = journals.all.into_iter().zip(relations);
    let deltas = Vec::from_iter(journals.map(|(journal, &own)| journal.into_delta(growing(contents, own))));
    if is_finished {
        return Ok(deltas);
    }
    for (Delta { removed, added }, &own) in deltas.into_iter().zip(relations) {
        growing(contents, own).apply(&Delta { removed: added, added: removed }, interner);
    }
    Err(Abandoned::Untouched)
}

/// Fails unless the stratum's rows pass the method's guards.
pub(super) fn check(
    update: &Update<'_>,
    method: &Rederivation,
    contents: &mut Contents,
) -> Result<(), RunError> {
    let columns =
        Vec::from_iter(method.stratum.relations.iter().map(|&own| growing(contents, own).make_growable()));
    update.with_run(&method.stratum, usize::MAX, |run| {
        let mut scratch = contents.to_vec();
        scratch[..columns.len()].fill(None);
        let mut recursion = Recursion::new(run, &columns, true, &mut scratch)?;
        let run_guard = |&(rule, place): &(usize, usize)| {
            update.run_rule(rule, Sources::new(contents), &mut recursion.collectors[place])
        };
        method.guards.iter().try_for_each(run_guard)?;
        update.fire(&method.guards_of_losses, contents, &mut recursion.collectors)
    })
}

/// Fills in the affected rows of each relation.
fn find_affected(
    update: &Update<'_>,
    method: &Rederivation,
    columns: &[usize],
    probes: &mut Probes,
    contents: &mut Contents,
) -> Result<(), Abandoned> {
    let prover = Prover::new(update, method, probes, contents);
    let mut deletion = Deletion {
        prover,
        budget: &update.context.budget,
        count: Some(0),
        spared: vec![Vec::new(); columns.len()],
    };
    update.with_run(&method.spreading, usize::MAX, |run| {
        let mut recursion = Recursion::new(run, columns, true, contents)?;
        update.fire(&method.losses, contents, &mut recursion.collectors)?;
        recursion.saturate(contents, usize::MAX, &mut deletion)
    })?;
    deletion.count.ok_or(Abandoned::Untouched)?;
    for (&affected, spared) in method.spreading.relations.iter().zip(deletion.spared) {
        let rows = growing(contents, affected);
        spared.into_iter().for_each(|spared| rows.apply(&spared, &update.context.interner));
    }
    Ok(())
}

/// Keeps a deletion from spreading further than it must, or than is worthwhile.
struct Deletion<'d> {
    prover: Prover<'d>,
    budget: &'d Budget,
    /// How many rows are to go, unless the rounds were ended for taking too long.
    count: Option<usize>,
    /// For each relation, the removals of rows that were proved.
    spared: Vec<Vec<Delta>>,
}

impl Observer for Deletion<'_> {
    fn after_storing(&mut self, place: usize, _: u64, delta: &mut Relation, contents: &Contents) {
        if let Some(proved) = self.prover.proved_among(place, delta, contents) {
            *delta = delta.without(&proved);
            self.spared[place].push(Delta::removing(Arc::new(proved)));
        }
        self.count = self.count.map(|count| count + delta.size());
    }

    fn goes_on(&mut self) -> bool {
        self.count.take_if(|&mut count| count > FEW_ROWS && self.budget.is_spent());
        self.count.is_some()
    }
}

fn insert(
    update: &Update<'_>,
    method: &Rederivation,
    columns: &[usize],
    journals: &mut Journals<'_>,
    contents: &mut Contents,
) -> Result<(), RunError> {
    let has_deleted = |place: &usize| journals.all[*place].deleted_rows() > 0;
    let deleted = Vec::from_iter((0..columns.len()).filter(has_deleted));
    if deleted.is_empty() && !Update::is_any_due(&method.gains, contents) {
        return Ok(());
    }
    update.with_run(&method.stratum, update.allowance, |run| {
        let held = Vec::from_iter(contents[..columns.len()].iter_mut().map(Option::take));
        let mut recursion = Recursion::new(run, columns, true, contents)?;
        contents.iter_mut().zip(held).for_each(|(slot, held)| *slot = held);
        for place in deleted {
            for &rule in &method.rederivations[place] {
                update.run_rule(rule, Sources::new(contents), &mut recursion.collectors[place])?;
            }
        }
        update.fire(&method.gains, contents, &mut recursion.collectors)?;
        let freed: usize = journals.all.iter().map(Journal::deleted_rows).sum();
        recursion.saturate(contents, update.allowance.saturating_add(freed), journals)
    })
}
