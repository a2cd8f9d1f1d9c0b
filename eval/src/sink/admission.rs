//! Decides which rows a set gets, if it has choice domains or is the classes of an equivalence.

use std::sync::Arc;

use bgl_ir::Constraint;

use super::classes::Classes;
use crate::storage::{Keys, sorted_ids};
use crate::{Id, Interner, Relation};

pub(super) enum Admission {
    Choice(Choice),
    Classes(Classes),
}

pub(super) struct Choice {
    arity: usize,
    /// The columns of each domain, and what the rows so far have in them.
    domains: Vec<(Vec<usize>, Keys)>,
    /// The rows that were chosen since this was last asked, laid end to end.
    chosen: Vec<u32>,
}

impl Admission {
    pub fn of(relation: &bgl_ir::Relation) -> Option<Self> {
        match relation.constraint.as_ref()? {
            Constraint::Choice(domains) => Some(Admission::Choice(Choice {
                arity: relation.columns.len(),
                domains: domains
                    .iter()
                    .map(|columns| (columns.clone(), Keys::distinct(columns.len())))
                    .collect(),
                chosen: Vec::new(),
            })),
            Constraint::Classes => Some(Admission::Classes(Classes::new())),
            Constraint::Subsumption(_) => None,
        }
    }

    pub fn offer(&mut self, row: &[u32]) {
        match self {
            Admission::Choice(choice) => choice.offer(row),
            Admission::Classes(classes) => classes.unite(row[0], row[1]),
        }
    }

    /// Offers rows whose order depends on the threads.
    pub fn offer_all(&mut self, candidates: &Relation, interner: &Interner) {
        match self {
            Admission::Choice(choice) => choice.offer_in_order(candidates, interner),
            Admission::Classes(classes) => candidates.each_key(|row| classes.unite(row[0], row[1])),
        }
    }

    pub fn has_rows(&self) -> bool {
        match self {
            Admission::Choice(choice) => !choice.chosen.is_empty(),
            Admission::Classes(classes) => classes.has_changes(),
        }
    }

    /// Visits the rows that the offers since the last call have led to.
    pub fn take_rows(&mut self, visit: impl FnMut(&[u32])) {
        match self {
            Admission::Choice(choice) => {
                std::mem::take(&mut choice.chosen).chunks_exact(choice.arity).for_each(visit)
            }
            Admission::Classes(classes) => classes.take_changes(visit),
        }
    }
}

impl Choice {
    fn is_free(&self, row: &[u32]) -> bool {
        self.domains.iter().all(|(columns, taken)| taken.find(|place| row[columns[place]]).is_none())
    }

    fn offer(&mut self, row: &[u32]) {
        if self.is_free(row) {
            self.domains.iter_mut().for_each(|(columns, taken)| _ = taken.push(|place| row[columns[place]]));
            self.chosen.extend_from_slice(row);
        }
    }

    fn offer_in_order(&mut self, candidates: &Relation, interner: &Interner) {
        let mut free = Vec::new();
        candidates.each_key(|row| {
            if self.is_free(row) {
                free.extend(row.iter().copied().map(Id));
            }
        });
        let rows = match free.len() / self.arity {
            0 | 1 => free.into_iter().map(|id| id.0).collect(),
            _ => sorted_ids(&Relation::supplied(self.arity, vec![Arc::new(free)]), None, &[], interner),
        };
        rows.chunks_exact(self.arity).for_each(|row| self.offer(row));
    }
}
