//! The rows of a relation that one process answers for.

use std::sync::Arc;

use bgl_eval::{Id, Relation};

use super::Host;
use super::scheme::{Need, owner};

#[derive(Clone)]
pub(crate) struct Share {
    rows: Arc<Relation>,
    width: usize,
    placement: Placement,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Placement {
    /// All the rows are the process's, for no reason that a scheme could use.
    Arbitrary,
    /// All are, and it owns their values in this column.
    Partitioned(usize),
    /// Only those are whose value in this column it owns.
    Among(usize),
}

impl Share {
    /// Rows that are laid end to end, and may repeat.
    pub fn of_rows(width: usize, rows: Vec<Id>) -> Self {
        Share::new(Arc::new(Relation::supplied(width, vec![Arc::new(rows)])), width, Placement::Arbitrary)
    }

    pub(super) fn new(rows: Arc<Relation>, width: usize, placement: Placement) -> Self {
        Share { rows, width, placement }
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    pub(super) fn most_rows(&self) -> u64 {
        self.rows.most_rows() as u64
    }

    pub fn count(&self, host: &Host) -> usize {
        let Placement::Among(_) = self.placement else { return self.rows.len() };
        let mut count = 0;
        self.for_each_row(host, |_| count += 1);
        count
    }

    pub fn for_each_row(&self, host: &Host, mut visit: impl FnMut(&[Id])) {
        let interner = &*host.interner;
        self.rows.for_each_row(interner, |row| match self.placement {
            Placement::Among(home)
                if owner(interner.value(row[home]), interner, host.processes) != host.process => {}
            _ => visit(row),
        });
    }

    /// Its rows as they are, if they are just those that the process needs, and no other needs any of them.
    pub(super) fn in_place_for(&self, need: &Need, processes: usize, host: &Host) -> Option<Arc<Relation>> {
        let is_partitioned = matches!(self.placement, Placement::Partitioned(home) if need.is_only(home));
        let is_in_place = host.processes == 1 || is_partitioned && processes == host.processes;
        (is_in_place && self.rows.is_set()).then(|| Arc::clone(&self.rows))
    }
}
