//! Rows of ids, numbered in the order that they were added.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::chain::{Chain, Chains};
use super::locator::Locator;
use super::{Key, NO_ROW, key_of, reserve_ahead};

/// Rows of one width, laid end to end.
#[derive(Clone, Debug)]
pub(super) struct Rows {
    pub(super) width: usize,
    pub(super) len: u32,
    pub(super) ids: Vec<u32>,
    /// How many rows have come and gone before these, which can make a large grid worthwhile.
    pub(super) cleared: usize,
}

impl Rows {
    #[inline(always)]
    pub(super) fn get(&self, row: u32) -> &[u32] {
        &self.ids[row as usize * self.width..][..self.width]
    }

    #[inline(always)]
    pub(super) fn has_key(&self, row: u32, key: impl Key) -> bool {
        self.get(row).iter().enumerate().all(|(column, &id)| id == key(column))
    }
}

/// The key columns of a table, with the means to find rows by all of them or by some.
#[derive(Clone, Debug)]
pub(crate) struct Keys {
    rows: Rows,
    /// Whether a key may repeat.
    is_list: bool,
    /// Built at the first lookup, which many tables never get.
    locator: OnceLock<Locator>,
    chains: Chains,
}

impl Keys {
    /// Keys that do not repeat.
    pub(crate) fn distinct(width: usize) -> Self {
        let rows = Rows { width, len: 0, ids: Vec::new(), cleared: 0 };
        Keys { rows, is_list: false, locator: OnceLock::new(), chains: Chains::default() }
    }

    /// Keys that may repeat, and so can be looked up only through a [`chain`](Self::chain).
    pub(crate) fn list(width: usize) -> Self {
        Keys { is_list: true, ..Keys::distinct(width) }
    }

    /// A list of `count` rows, given end to end.
    pub(crate) fn list_of(width: usize, ids: impl Iterator<Item = u32>, count: usize) -> Self {
        let mut keys = Keys::list(width);
        keys.rows.ids.reserve_exact(width * count);
        ids.for_each(|id| keys.rows.ids.push(id));
        keys.rows.len = count as u32;
        keys
    }

    #[inline]
    pub(crate) fn width(&self) -> usize {
        self.rows.width
    }

    #[inline]
    pub(crate) fn len(&self) -> u32 {
        self.rows.len
    }

    pub(crate) fn is_list(&self) -> bool {
        self.is_list
    }

    #[inline(always)]
    pub(crate) fn get(&self, row: u32) -> &[u32] {
        self.rows.get(row)
    }

    /// Every row's id in one column.
    pub(crate) fn column(&self, column: usize) -> impl Iterator<Item = u32> {
        self.rows.ids.iter().copied().skip(column).step_by(self.rows.width)
    }

    #[inline(always)]
    pub(crate) fn find(&self, key: impl Key) -> Option<u32> {
        debug_assert!(!self.is_list());
        self.locator.get_or_init(|| Locator::new(&self.rows)).find(&self.rows, key)
    }

    /// The row that has this key, and whether it had to be added.
    #[inline(always)]
    pub(crate) fn insert(&mut self, key: impl Key) -> (u32, bool) {
        match self.find(key) {
            Some(row) => (row, false),
            None => (self.push(key), true),
        }
    }

    /// Adds a row, whose key must be new unless this is a list.
    #[inline]
    pub(crate) fn push(&mut self, key: impl Key) -> u32 {
        self.rows.ids.extend((0..self.rows.width).map(key));
        self.rows.len += 1;
        if let Some(locator) = self.locator.get_mut() {
            locator.note_last(&mut self.rows, key);
        }
        self.chains.note(self.rows.get(self.rows.len - 1));
        self.rows.len - 1
    }

    /// Adds the keys of `other`, and tells the row that each of them now has. If no lookup is to follow soon,
    /// only the search, which all threads can share, needs to hash.
    pub(crate) fn insert_all(&mut self, other: &Keys, lookups_follow: bool) -> Vec<u32> {
        let find = |row| self.find(key_of(other.get(row))).unwrap_or(NO_ROW);
        let mut rows: Vec<u32> = (0..other.len()).into_par_iter().with_min_len(2048).map(find).collect();
        if !lookups_follow && !matches!(self.locator.get(), Some(Locator::Grid(_))) {
            self.locator.take();
        }
        for (place, row) in (0..).zip(&mut rows).filter(|(_, row)| **row == NO_ROW) {
            *row = self.push(key_of(other.get(place)));
        }
        rows
    }

    /// The index on some of the columns, built on first use and kept up to date from then on.
    pub(crate) fn chain(&self, columns: &[usize]) -> &Chain {
        self.chains.on(columns, &self.rows)
    }

    /// Appends the keys of `other`, which must all be new unless this is a list.
    pub(crate) fn append(&mut self, other: &Keys, growth: f64) {
        self.drop_indexes();
        reserve_ahead(&mut self.rows.ids, other.rows.ids.len(), growth);
        self.rows.ids.extend(&other.rows.ids);
        self.rows.len += other.rows.len;
    }

    /// Frees the means of lookup. They are built again if they are needed.
    pub(crate) fn drop_indexes(&mut self) {
        self.locator.take();
        self.chains = Chains::default();
    }

    /// Removes every row, but keeps the memory.
    #[inline]
    pub(crate) fn clear(&mut self) {
        if let Some(locator) = self.locator.get_mut() {
            locator.clear(&self.rows);
        }
        self.rows.cleared += self.rows.len as usize;
        self.rows.ids.clear();
        self.rows.len = 0;
        self.chains = Chains::default();
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn batch() -> impl Strategy<Value = Vec<[u32; 3]>> {
        let ids = |limit: u32| prop::collection::vec([0..limit, 0..limit, 0..limit], 0..300);
        prop_oneof![ids(4), ids(20), ids(100), ids(2_000), ids(u32::MAX)]
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn every_locator_agrees_with_a_map(
            width in 0..4_usize,
            batches in prop::collection::vec((batch(), any::<bool>()), 1..5),
        ) {
            let (mut keys, mut expected) = (Keys::distinct(width), HashMap::new());
            for (batch, clear) in batches {
                if clear {
                    keys.clear();
                    expected.clear();
                }
                for key in batch {
                    let next = expected.len() as u32;
                    let row = *expected.entry(key[..width].to_vec()).or_insert(next);
                    prop_assert_eq!(keys.insert(key_of(&key)), (row, row == next));
                }
                for key in expected.keys().filter(|_| width > 1) {
                    let mut found: Vec<u32> = keys.chain(&[1]).rows(key_of(&key[1..])).collect();
                    found.sort_unstable();
                    let same = (0..keys.len()).filter(|&row| keys.get(row)[1] == key[1]);
                    prop_assert_eq!(found, same.collect::<Vec<_>>());
                }
            }
        }
    }
}
