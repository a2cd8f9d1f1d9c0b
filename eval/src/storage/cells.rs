//! Keys with plain values beside them.

use std::hint::black_box;

use super::{Key, Keys, order, reserve_ahead, swap_remove_row};
use crate::value::Packed;

/// The rows of a keyed relation. With no values and a list of keys, the rows of a bag.
#[derive(Clone, Debug)]
pub(crate) struct Cells {
    keys: Keys,
    width: usize,
    values: Vec<Packed>,
}

impl Cells {
    /// No rows yet, and `width` values for each that comes.
    pub(crate) fn new(keys: Keys, width: usize) -> Self {
        Cells::filled(keys, width, Vec::new())
    }

    /// `values` holds `width` of them for each key in turn.
    pub(crate) fn filled(keys: Keys, width: usize, values: Vec<Packed>) -> Self {
        debug_assert_eq!(values.len(), keys.len() as usize * width);
        Cells { keys, width, values }
    }

    #[inline]
    pub(crate) fn keys(&self) -> &Keys {
        &self.keys
    }

    /// How many values each row has.
    #[inline]
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub(crate) fn values(&self, row: u32) -> &[Packed] {
        &self.values[row as usize * self.width..][..self.width]
    }

    #[inline(always)]
    pub(crate) fn value(&self, row: u32, column: usize) -> Packed {
        self.values[row as usize * self.width + column]
    }

    /// Brings into the cache those of these rows that exist.
    #[inline]
    pub(crate) fn warm(&self, rows: &[u32]) {
        rows.iter().for_each(|&row| _ = black_box(self.values.get(row as usize * self.width).copied()));
    }

    /// Puts the rows in order of their ids. A scan then reads other such tables in order, too.
    pub(crate) fn sort(&mut self) {
        if let Some(order) = self.keys.sort() {
            self.values = order::permuted(&self.values, self.width, &order);
        }
    }

    #[inline]
    pub(crate) fn values_mut(&mut self, row: u32) -> &mut [Packed] {
        &mut self.values[row as usize * self.width..][..self.width]
    }

    /// The values beside a key.
    #[inline]
    pub(crate) fn get(&self, key: impl Key) -> Option<&[Packed]> {
        self.keys.find(key).map(|row| self.values(row))
    }

    /// Adds a row, whose key must be new unless the keys are a list.
    #[inline]
    pub(crate) fn push(&mut self, key: impl Key, values: &[Packed]) -> u32 {
        // Rows are too short to be worth a call of `memcpy`.
        values.iter().for_each(|&value| self.values.push(value));
        self.keys.push(key)
    }

    /// Removes a row, and gives its number to the last row.
    pub(crate) fn swap_remove(&mut self, row: u32) {
        self.keys.swap_remove(row);
        swap_remove_row(&mut self.values, self.width, row);
    }

    /// No rows, in a table like this one.
    pub(crate) fn empty_like(&self) -> Cells {
        let width = self.keys.width();
        Cells::new(if self.keys.is_list() { Keys::list(width) } else { Keys::distinct(width) }, self.width)
    }

    /// The key and the values of each row.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&[u32], &[Packed])> {
        (0..self.keys.len()).map(|row| (self.keys.get(row), self.values(row)))
    }

    /// Moves in the rows of `other`, which has none of these keys, expecting to grow `growth` times in all.
    pub(crate) fn append(&mut self, other: &mut Cells, growth: f64) {
        self.keys.append(&other.keys, growth);
        reserve_ahead(&mut self.values, other.values.len(), growth);
        self.values.extend(&other.values);
        other.clear();
    }

    pub(crate) fn drop_indexes(&mut self) {
        self.keys.drop_indexes();
    }

    /// Removes every row, but keeps the memory.
    pub(crate) fn clear(&mut self) {
        self.keys.clear();
        self.values.clear();
    }
}
