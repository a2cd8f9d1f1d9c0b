//! Brings rows into the cache many at a time, just before they are needed.
//!
//! A lookup in a large table is a few cache misses, each waiting for the one before. Doing one step of many
//! lookups in a tight loop lets the processor wait for all of them at once.

use std::borrow::Borrow;
use std::hint::black_box;

use super::Keys;
use crate::set::Set;

/// How many lookups go together.
pub(crate) const ROWS_AT_ONCE: usize = 128;

/// Whether a table is too large to stay in the cache.
#[inline]
pub(crate) fn is_large(keys: &Keys) -> bool {
    keys.len() >= 1 << 14
}

/// Warms the sets of those of these rows that exist.
#[inline]
pub(crate) fn warm_sets(rows: &[u32], sets: &[impl Borrow<Set>]) {
    let sets = || rows.iter().filter_map(|&row| sets.get(row as usize).map(Borrow::borrow));
    sets().for_each(|set| _ = black_box(std::mem::discriminant(set)));
    sets().for_each(|set| _ = black_box(set.allocated_len()));
}

/// Warms those of these rows that exist. Swapping an item with itself is the way to read one of any type.
#[inline]
pub(crate) fn warm_items<T>(rows: &[u32], items: &mut [T]) {
    let count = items.len();
    let rows = rows.iter().map(|&row| row as usize).filter(|&row| row < count);
    rows.for_each(|row| items.swap(row, black_box(row)));
}
