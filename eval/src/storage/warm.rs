//! Brings rows into the cache a batch at a time, just before they are needed.
//!
//! A lookup in a large table is a few cache misses, each waiting for the one before. Doing one step of many
//! lookups in a tight loop lets the processor wait for all of them at once.

use std::borrow::Borrow;
use std::hint::black_box;

use super::{Cells, Chain, Keys, NO_ROW};
use crate::set::Set;

/// How many lookups go together.
pub(crate) const BATCH: usize = 32;
/// How far along its chain each lookup is followed.
const LINKS: usize = 8;

/// Whether a table is too large to stay in the cache.
#[inline]
pub(crate) fn is_worth_warming(keys: &Keys) -> bool {
    keys.len() >= 1 << 15
}

/// The rows that a batch of lookups found.
pub(crate) struct Batch {
    rows: [u32; BATCH],
    len: usize,
}

impl Batch {
    #[inline(always)]
    pub(crate) fn new(found: impl Iterator<Item = Option<u32>>) -> Self {
        let (mut rows, mut len) = ([NO_ROW; BATCH], 0);
        for row in found.take(BATCH) {
            // A branch on whether it was found would have to wait for the miss.
            rows[len % BATCH] = row.unwrap_or(NO_ROW);
            len += usize::from(row.is_some());
        }
        Batch { rows, len }
    }

    #[inline]
    pub(crate) fn rows(&self) -> &[u32] {
        &self.rows[..self.len]
    }

    pub(crate) fn warm_sets(&self, sets: &[impl Borrow<Set>]) {
        let sets = || self.rows().iter().filter_map(|&row| sets.get(row as usize).map(Borrow::borrow));
        sets().for_each(|set| _ = black_box(std::mem::discriminant(set)));
        sets().for_each(|set| _ = black_box(set.allocated_len()));
    }

    pub(crate) fn warm_values(&self, cells: &Cells) {
        self.rows().iter().for_each(|&row| _ = black_box(cells.values(row).first().copied()));
    }

    /// Follows the chains that start at these rows, calling `warm` at each link.
    pub(crate) fn follow(mut self, chain: &Chain, keys: &Keys, warm: impl Fn(&Batch)) {
        for _ in 0..LINKS {
            let rows = self.rows();
            rows.iter().for_each(|&row| _ = black_box(keys.get(row)[0]));
            warm(&self);
            self = Batch::new(rows.iter().map(|&row| chain.next(row)));
        }
    }
}
