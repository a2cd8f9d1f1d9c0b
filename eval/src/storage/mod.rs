//! How relations are held.
//!
//! A set of rows is a [`Trie`]: rows of [`Keys`], each with a set of ids for the one remaining column. A keyed
//! relation or a bag is [`Cells`]: the same keys, with plain values beside them.

mod cells;
mod chain;
mod grid;
mod keys;
mod locator;
mod order;
mod range_index;
mod relation;
mod runs;
mod scale;
mod sorted;
#[cfg(test)]
mod tests;
mod trie;
mod warm;

pub(crate) use cells::Cells;
pub(crate) use chain::Chain;
pub(crate) use keys::Keys;
pub(crate) use range_index::RangeIndex;
pub(crate) use relation::Revision;
pub use relation::{Delta, Relation, Version};
pub(crate) use runs::Runs;
pub use sorted::SortedRows;
pub(crate) use sorted::sorted_ids;
pub(crate) use trie::{Trie, TrieBuilder};
pub(crate) use warm::{ROWS_AT_ONCE, is_large, warm_items, warm_sets};

/// The contents of each relation that is computed.
pub(crate) type Contents = [Option<std::sync::Arc<Relation>>];

/// Stands where a row number could be, but is not.
pub(crate) const NO_ROW: u32 = u32::MAX;

/// A key, read column by column from wherever its ids are, so that a lookup need not gather them first.
pub(crate) trait Key: Fn(usize) -> u32 + Copy {}

impl<F: Fn(usize) -> u32 + Copy> Key for F {}

/// The key with these ids.
#[inline]
pub(crate) fn key_of(ids: &[u32]) -> impl Key {
    move |column| ids[column]
}

/// Visits each of `len` keys that are given as columns. The common widths get loops of their own.
#[inline(always)]
pub(crate) fn each_key(columns: &[&[u32]], len: usize, mut visit: impl FnMut(usize, &[u32])) {
    match *columns {
        [only] => only[..len].iter().enumerate().for_each(|(row, &id)| visit(row, &[id])),
        [first, second] => (0..len).for_each(|row| visit(row, &[first[row], second[row]])),
        [first, second, third] => (0..len).for_each(|row| visit(row, &[first[row], second[row], third[row]])),
        _ => {
            let mut key = smallvec::SmallVec::<[u32; 8]>::from_elem(0, columns.len());
            for row in 0..len {
                key.iter_mut().zip(columns).for_each(|(id, column)| *id = column[row]);
                visit(row, &key);
            }
        }
    }
}

/// A row without one of its columns.
#[inline(always)]
fn without(row: impl Key, column: usize) -> impl Key {
    move |place| row(place + usize::from(place >= column))
}

/// Puts the last row of a table that is `width` wide in the place of another.
fn swap_remove_row<T: Copy>(items: &mut Vec<T>, width: usize, row: u32) {
    let last = items.len() - width;
    items.copy_within(last.., row as usize * width);
    items.truncate(last);
}

/// Makes room for `more` items and, if that moves them, for a final length of about `growth` times the new one.
/// Room that is never used takes no memory, whereas moving a large vector briefly takes double.
fn reserve_ahead<T>(items: &mut Vec<T>, more: usize, growth: f64) {
    let needed = items.len() + more;
    if needed > items.capacity() {
        items.reserve_exact((needed as f64 * (1.5 * growth).clamp(2.0, 32.0)) as usize - items.len());
    }
}
