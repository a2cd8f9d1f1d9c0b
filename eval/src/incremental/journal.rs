//! Notes what delete and rederive does to each relation, to tell the change or to take it back.

use std::sync::Arc;

use super::FEW_ROWS;
use crate::context::Context;
use crate::schedule::Observer;
use crate::sink::Collector;
use crate::storage::{Cells, Contents, Keys, key_of};
use crate::{Delta, Interner, Relation};

/// What an update has done to one relation so far.
pub(super) enum Journal {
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

pub(super) struct Journals<'j> {
    pub all: Vec<Journal>,
    pub context: &'j Context,
    /// How many rows the rounds have stored, unless they were ended for taking too long.
    pub stored: Option<usize>,
}

impl Journal {
    pub fn new(relation: &Relation) -> Self {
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
    pub fn delete(&mut self, affected: Arc<Relation>, relation: &mut Relation, interner: &Interner) {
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

    pub fn deleted_rows(&self) -> usize {
        match self {
            Journal::Set { deleted, .. } => deleted.size(),
            Journal::Cells { deleted, .. } => *deleted,
        }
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

    pub fn into_delta(self, relation: &Relation) -> Delta {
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

    fn after_storing(&mut self, place: usize, _: u64, delta: &mut Relation, _: &Contents) {
        if let Journal::Set { inserted, .. } = &mut self.all[place]
            && let (Some(rows), Some(column)) = (inserted.trie_mut(), delta.set_column())
        {
            rows.extend(delta.view(column, &self.context.interner));
        }
        self.stored = self.stored.map(|stored| stored + delta.size());
    }

    fn goes_on(&mut self) -> bool {
        self.stored.take_if(|&mut stored| stored > FEW_ROWS && self.context.budget.is_spent());
        self.stored.is_some()
    }
}
