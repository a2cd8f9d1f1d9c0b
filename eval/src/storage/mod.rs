//! How relations are held.
//!
//! A set of rows is a [`Trie`]: rows of [`Keys`], each with a set of ids for the one remaining column. A keyed
//! relation or a bag is [`Cells`]: the same keys, with plain values beside them.

mod cells;
mod chain;
mod grid;
mod keys;
mod locator;
mod relation;
mod sorted;
mod trie;
mod warm;

pub(crate) use cells::Cells;
pub(crate) use chain::Chain;
pub(crate) use keys::Keys;
pub use relation::Relation;
pub use sorted::SortedRows;
pub(crate) use sorted::sorted_ids;
pub(crate) use trie::{Trie, TrieBuilder};
pub(crate) use warm::{BATCH, Batch, is_worth_warming};

/// Stands where a row number could be, but is not.
const NO_ROW: u32 = u32::MAX;

/// A key, read column by column from wherever its ids are, so that a lookup need not gather them first.
pub(crate) trait Key: Fn(usize) -> u32 + Copy {}

impl<F: Fn(usize) -> u32 + Copy> Key for F {}

/// The key with these ids.
#[inline]
pub(crate) fn key_of(ids: &[u32]) -> impl Key {
    move |column| ids[column]
}

/// A row without one of its columns.
#[inline(always)]
fn without(row: impl Key, column: usize) -> impl Key {
    move |place| row(place + usize::from(place >= column))
}

/// Makes room for `more` items and, if that moves them, for a final length of about `growth` times the new one.
/// Room that is never used takes no memory, whereas moving a large vector briefly takes double.
fn reserve_ahead<T>(items: &mut Vec<T>, more: usize, growth: f64) {
    let needed = items.len() + more;
    if needed > items.capacity() {
        items.reserve_exact((needed as f64 * (1.5 * growth).clamp(2.0, 32.0)) as usize - items.len());
    }
}
