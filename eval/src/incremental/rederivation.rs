//! Delete and rederive, a set at a time.
//!
//! Every row that rests on something that is gone is deleted, unless a search finds another proof of it first. Then those
//! that still have a derivation are put back, and the usual rounds go on from them and from what is new.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use bgl_planner::incremental::Rederivation;

use super::maintenance::Update;
use super::proofs::{Probes, Prover};
use super::{Abandoned, FEW_ROWS};
use crate::exec::Sources;
use crate::schedule::{Observer, Recursion, growing};
use crate::sink::Collector;
use crate::storage::{Cells, Contents, Keys, key_of};
use crate::{Delta, Interner, Relation, RunError};

/// Deleting more than one row in so many, and finding most of them again, takes longer than starting afresh.
const LARGEST_DELETION: usize = 8;

/// The stratum's relations come first in `contents`.
pub(super) fn run(
    update: &Update<'_>,
    method: &Rederivation,
    probes: &mut Probes,
    contents: &mut Contents,
) -> Result<Vec<Delta>, Abandoned> {
    let interner = &*update.context.interner;
    let relations = &method.stratum.relations;
    let columns = Vec::from_iter(relations.iter().map(|&own| growing(contents, own).make_growable()));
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
    let mut journals = Journals { all: journals, interner };
    insert(update, method, &columns, &mut journals, contents).map_err(|_| Abandoned::Damaged)?;
    let deltas = journals.all.into_iter().zip(relations);
    Ok(deltas.map(|(journal, &own)| journal.into_delta(growing(contents, own))).collect())
}

/// Fills in the affected rows of each relation.
fn find_affected(
    update: &Update<'_>,
    method: &Rederivation,
    columns: &[usize],
    probes: &mut Probes,
    contents: &mut Contents,
) -> Result<(), Abandoned> {
    let size: usize = contents[..columns.len()].iter().flatten().map(|rows| rows.size()).sum();
    let room = FEW_ROWS.max(size / LARGEST_DELETION);
    let prover = Prover::new(update, method, probes, contents);
    let mut deletion = Deletion { prover, room: Some(room), spared: vec![Vec::new(); columns.len()] };
    update.with_run(&method.spreading, usize::MAX, |run| {
        let mut recursion = Recursion::new(run, columns, true, contents)?;
        update.fire(&method.losses, contents, &mut recursion.collectors)?;
        recursion.saturate(contents, usize::MAX, &mut deletion)
    })?;
    deletion.room.ok_or(Abandoned::Untouched)?;
    for (&affected, spared) in method.spreading.relations.iter().zip(deletion.spared) {
        let rows = growing(contents, affected);
        spared.into_iter().for_each(|spared| rows.apply(&spared, &update.context.interner));
    }
    Ok(())
}

/// Keeps a deletion from spreading further than it must, or than is worthwhile.
struct Deletion<'d> {
    prover: Prover<'d>,
    /// How many more rows may go.
    room: Option<usize>,
    /// For each relation, the removals of rows that were proved.
    spared: Vec<Vec<Delta>>,
}

impl Observer for Deletion<'_> {
    fn after_storing(
        &mut self,
        place: usize,
        _: u64,
        delta: &mut Relation,
        contents: &Contents,
    ) -> ControlFlow<()> {
        if let Some(proved) = self.prover.proved_among(place, delta, contents) {
            *delta = delta.without(&proved);
            self.spared[place].push(Delta::removing(Arc::new(proved)));
        }
        self.room = self.room.and_then(|room| room.checked_sub(delta.size()));
        self.room.map_or(Break(()), |_| Continue(()))
    }
}

fn insert(
    update: &Update<'_>,
    method: &Rederivation,
    columns: &[usize],
    journals: &mut Journals<'_>,
    contents: &mut Contents,
) -> Result<(), RunError> {
    let has_deleted = |place: &usize| journals.all[*place].has_deleted();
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

/// What an update has done to one relation so far.
enum Journal {
    Set {
        deleted: Arc<Relation>,
        inserted: Relation,
    },
    /// The keys that may have changed, and what those had at the start.
    Cells {
        touched: Keys,
        before: Cells,
        deleted: usize,
    },
}

struct Journals<'j> {
    all: Vec<Journal>,
    interner: &'j Interner,
}

impl Journal {
    fn new(relation: &Relation) -> Self {
        match relation.cells() {
            Some(cells) => Journal::Cells {
                touched: Keys::distinct(cells.keys().width()),
                before: cells.empty_like(),
                deleted: 0,
            },
            None => {
                Journal::Set { deleted: Arc::new(relation.empty_like()), inserted: relation.empty_like() }
            }
        }
    }

    /// Takes the affected rows out of the relation.
    fn delete(&mut self, affected: Arc<Relation>, relation: &mut Relation, interner: &Interner) {
        if let Some(cells) = relation.cells() {
            affected.each_key(|row| self.touch(&row[..cells.keys().width()], cells));
        }
        let removed = match self {
            Journal::Set { deleted, .. } => {
                *deleted = Arc::clone(&affected);
                affected
            }
            Journal::Cells { before, deleted, .. } => {
                *deleted = affected.size();
                Arc::new(Relation::from_cells(before.clone()))
            }
        };
        relation.apply(&Delta::removing(removed), interner);
    }

    fn deleted_rows(&self) -> usize {
        match self {
            Journal::Set { deleted, .. } => deleted.size(),
            Journal::Cells { deleted, .. } => *deleted,
        }
    }

    fn has_deleted(&self) -> bool {
        self.deleted_rows() > 0
    }

    /// Takes note of a cell that is about to change.
    fn touch(&mut self, key: &[u32], cells: &Cells) {
        if let Journal::Cells { touched, before, .. } = self
            && touched.insert(key_of(key)).1
            && let Some(values) = cells.get(key_of(key))
        {
            before.push(key_of(key), values);
        }
    }

    fn into_delta(self, relation: &Relation) -> Delta {
        match self {
            Journal::Set { deleted, inserted } => Delta::between(&deleted, &inserted),
            Journal::Cells { touched, before, .. } => {
                Delta::between(&Relation::from_cells(before), &relation.cells_with(&touched))
            }
        }
    }
}

impl Observer for Journals<'_> {
    fn before_storing(&mut self, place: usize, derived: &Collector<'_>, contents: &Contents) {
        let Some(cells) = contents[place].as_deref().and_then(Relation::cells) else { return };
        for keys in derived.keys() {
            (0..keys.len()).for_each(|row| self.all[place].touch(keys.get(row), cells));
        }
    }

    fn after_storing(&mut self, place: usize, _: u64, delta: &mut Relation, _: &Contents) -> ControlFlow<()> {
        if let Journal::Set { inserted, .. } = &mut self.all[place]
            && let (Some(rows), Some(column)) = (inserted.trie_mut(), delta.set_column())
        {
            rows.extend(delta.view(column, self.interner));
        }
        Continue(())
    }
}
