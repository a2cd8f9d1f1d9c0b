//! The round in which each row of a recursion was found. A proof that rests only on earlier rows cannot be circular.

use std::sync::Arc;

use crate::schedule::{Observer, Replay};
use crate::set::Set;
use crate::storage::{Contents, Keys, key_of};
use crate::{Id, Interner, Relation};

/// A set with more members than this is kept as it is, and not row by row.
const FEW_MEMBERS: usize = 8;

/// How the rounds of a relation's rows can be told.
pub(crate) enum Rounds {
    Noted(Box<History>),
    /// Its stratum ran in slices, and it has this place there.
    Replayed(Arc<Replay>, usize),
}

pub(crate) struct History {
    /// Single rows, and the round of each. A cell has a row for each value that it has had.
    rows: Keys,
    rounds: Vec<u64>,
    /// Keys, and the large sets that each gained, with their rounds.
    keys: Keys,
    sets: Vec<Vec<(u64, Set)>>,
    set_column: usize,
}

/// That of each relation of a recursion.
pub(super) struct Histories<'i> {
    pub all: Vec<History>,
    pub interner: &'i Interner,
}

impl Observer for Histories<'_> {
    fn after_storing(&mut self, place: usize, round: u64, delta: &mut Relation, _: &Contents) {
        self.all[place].note(round, delta, self.interner);
    }
}

impl History {
    pub(crate) fn new(arity: usize) -> Self {
        let rows = Keys::distinct(arity);
        let keys = Keys::distinct(arity.saturating_sub(1));
        History { rows, rounds: Vec::new(), keys, sets: Vec::new(), set_column: 0 }
    }

    /// Takes note of what a round found.
    fn note(&mut self, round: u64, delta: &Relation, interner: &Interner) {
        let mut ids = Vec::new();
        let mut add_row = |ids: &[u32]| self.rounds.extend(self.rows.insert(key_of(ids)).1.then_some(round));
        if let Some(cells) = delta.cells() {
            for row in 0..cells.keys().len() {
                ids.clear();
                ids.extend(
                    cells
                        .keys()
                        .get(row)
                        .iter()
                        .copied()
                        .chain(cells.values(row).iter().map(|it| it.id(interner))),
                );
                add_row(&ids);
            }
        } else if let Some(column) = delta.set_column() {
            let trie = delta.view(column, interner);
            self.set_column = column;
            for (row, set) in (0..).zip(trie.sets()) {
                let key = trie.keys().get(row);
                if set.as_ref().len() > FEW_MEMBERS {
                    let (place, is_new) = self.keys.insert(key_of(key));
                    self.sets.extend(is_new.then(Vec::new));
                    self.sets[place as usize].push((round, set.clone()));
                    continue;
                }
                set.as_ref().each(|member| {
                    key.clone_into(&mut ids);
                    ids.insert(column, member);
                    add_row(&ids);
                });
            }
        }
    }

    pub(crate) fn round_of(&self, ids: &[u32]) -> Option<u64> {
        self.rows.find(key_of(ids)).map(|row| self.rounds[row as usize]).or_else(|| {
            let member = *ids.get(self.set_column)?;
            let place = self.keys.find(|column| ids[column + usize::from(column >= self.set_column)])?;
            self.sets[place as usize]
                .iter()
                .find(|(_, set)| set.as_ref().contains(member))
                .map(|&(round, _)| round)
        })
    }

    /// Every row that the relation has had, as a set.
    pub(crate) fn all_values(&self) -> Relation {
        let mut ids =
            Vec::from_iter((0..self.rows.len()).flat_map(|row| self.rows.get(row)).map(|&id| Id(id)));
        for (place, sets) in (0..).zip(&self.sets) {
            let (before, after) = self.keys.get(place).split_at(self.set_column);
            let mut add =
                |member: u32| ids.extend(before.iter().chain(&[member]).chain(after).map(|&id| Id(id)));
            sets.iter().for_each(|(_, set)| set.as_ref().each(&mut add));
        }
        Relation::supplied(self.rows.width(), vec![Arc::new(ids)])
    }
}
