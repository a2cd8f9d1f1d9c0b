//! Rows of ids, numbered in the order that they were added.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::chain::{Chain, Chains};
use super::locator::Locator;
use super::{Key, NO_ROW, Runs, each_key, is_large, key_of, order, reserve_ahead, swap_remove_row};
use crate::Id;

/// Rows of one width, laid end to end.
#[derive(Clone, Debug)]
pub(super) struct Rows {
    pub(super) width: usize,
    pub(super) len: u32,
    pub(super) ids: Vec<u32>,
    /// How many rows have come and gone before these, which can make a large grid worthwhile.
    pub(super) cleared: usize,
    /// Whether the rows are known to be in order of their ids.
    pub(super) is_sorted: bool,
}

impl Rows {
    #[inline(always)]
    pub(super) fn get(&self, row: u32) -> &[u32] {
        &self.ids[row as usize * self.width..][..self.width]
    }

    #[inline(always)]
    pub(super) fn id(&self, row: u32, column: usize) -> u32 {
        self.ids[row as usize * self.width + column]
    }

    /// A caller that knows the width gives it as a constant, and gets code for just that width.
    #[inline(always)]
    pub(super) fn has_key(&self, row: u32, width: usize, key: impl Key) -> bool {
        self.ids[row as usize * width..][..width].iter().enumerate().all(|(column, &id)| id == key(column))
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
        let rows = Rows { width, len: 0, ids: Vec::new(), cleared: 0, is_sorted: width > 1 };
        Keys { rows, is_list: false, locator: OnceLock::new(), chains: Chains::default() }
    }

    /// Keys that may repeat, and so can be looked up only through a [`chain`](Self::chain).
    pub(crate) fn list(width: usize) -> Self {
        let mut keys = Keys { is_list: true, ..Keys::distinct(width) };
        keys.rows.is_sorted = false;
        keys
    }

    /// A list of `count` rows, given end to end.
    pub(crate) fn list_of(width: usize, batches: &[Arc<Vec<Id>>], count: usize) -> Self {
        let mut keys = Keys::list(width);
        keys.rows.ids.reserve_exact(width * count);
        batches.iter().for_each(|batch| keys.rows.ids.extend(batch.iter().map(|id| id.0)));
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
    pub(crate) fn id(&self, row: u32, column: usize) -> u32 {
        self.rows.id(row, column)
    }

    #[inline(always)]
    pub(crate) fn find(&self, key: impl Key) -> Option<u32> {
        self.locator().find(&self.rows, self.rows.width, key)
    }

    /// Fills `rows` with the row of each key, or with [`NO_ROW`].
    pub(crate) fn find_each(&self, columns: &[&[u32]], rows: &mut [u32]) {
        let locator = self.locator();
        each_key(
            columns,
            rows.len(),
            #[inline(always)]
            |place, key| rows[place] = locator.find(&self.rows, key.len(), key_of(key)).unwrap_or(NO_ROW),
        );
    }

    /// Fills `rows` with the row of each key, adding those that are new.
    pub(crate) fn insert_each(&mut self, columns: &[&[u32]], rows: &mut [u32]) {
        self.find_each(columns, rows);
        if rows.contains(&NO_ROW) {
            each_key(
                columns,
                rows.len(),
                #[inline(always)]
                |place, key| {
                    if rows[place] == NO_ROW {
                        let found = self.locator().find(&self.rows, key.len(), key_of(key));
                        rows[place] = found.unwrap_or_else(|| self.push(key_of(key)));
                    }
                },
            );
        }
    }

    /// Fills `rows` with the row here of each key of `other` from `start` on, or with [`NO_ROW`].
    pub(crate) fn find_from(&self, other: &Keys, start: u32, rows: &mut [u32]) {
        let locator = self.locator();
        for (found, row) in rows.iter_mut().zip(start..other.len()) {
            *found = locator.find(&self.rows, self.rows.width, key_of(other.get(row))).unwrap_or(NO_ROW);
        }
    }

    /// If the rows are in order, where those with each first id are.
    pub(crate) fn runs(&self) -> Option<&Runs> {
        let is_likely = self.rows.is_sorted && is_large(self);
        is_likely.then(|| if let Locator::Runs(runs) = self.locator() { Some(runs) } else { None })?
    }

    /// Puts the rows in order of their ids, and tells which row each was.
    pub(super) fn sort(&mut self) -> Option<Vec<u32>> {
        if self.rows.is_sorted
            || self.rows.ids.is_empty()
            || self.rows.width == 1 && self.rows.ids.is_sorted()
        {
            return None;
        }
        self.drop_indexes();
        let order = order::by_ids(self);
        self.rows.ids = order::permuted(&self.rows.ids, self.rows.width, &order);
        self.rows.is_sorted = self.rows.width > 1 && !self.is_list;
        Some(order)
    }

    #[inline(always)]
    fn locator(&self) -> &Locator {
        debug_assert!(!self.is_list());
        self.locator.get_or_init(|| Locator::new(&self.rows))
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
        if self.rows.is_sorted && self.rows.len > 0 {
            let last = self.rows.get(self.rows.len - 1).iter().copied();
            self.rows.is_sorted = last.lt((0..self.rows.width).map(key));
        }
        self.rows.ids.extend((0..self.rows.width).map(key));
        self.rows.len += 1;
        if let Some(locator) = self.locator.get_mut() {
            locator.note_last(&mut self.rows, key);
        }
        self.chains.note(self.rows.get(self.rows.len - 1));
        self.rows.len - 1
    }

    /// Removes a row, and gives its number to the last row. The indexes are told first, while both rows are there.
    pub(crate) fn swap_remove(&mut self, row: u32) {
        if self.locator.get_mut().is_some_and(|locator| !locator.swap_remove(&self.rows, row)) {
            self.locator.take();
        }
        self.chains.swap_remove(&self.rows, row);
        swap_remove_row(&mut self.rows.ids, self.rows.width, row);
        self.rows.len -= 1;
        self.rows.is_sorted = false;
    }

    /// The rows that have this key.
    pub(crate) fn rows_with(&self, key: &[u32]) -> impl Iterator<Item = u32> {
        let chain = self.is_list.then(|| self.chain(&Vec::from_iter(0..self.width())));
        let first = chain.map_or_else(|| self.find(key_of(key)), |chain| chain.first(key_of(key)));
        std::iter::successors(first, move |&row| chain?.next(row))
    }

    /// Adds the keys of `other`, and tells the row that each of them now has. If no lookup is to follow soon,
    /// only the search, which all threads can share, needs to hash.
    pub(crate) fn insert_all(&mut self, other: &Keys, lookups_follow: bool) -> Vec<u32> {
        const SHARE: usize = 2048;
        let mut rows = vec![0; other.len() as usize];
        rows.par_chunks_mut(SHARE)
            .enumerate()
            .for_each(|(part, rows)| self.find_from(other, (part * SHARE) as u32, rows));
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

    /// Appends the keys of `other`, which must all be new unless this is a list or no lookup is to follow.
    pub(crate) fn append(&mut self, other: &Keys, growth: f64) {
        self.drop_indexes();
        reserve_ahead(&mut self.rows.ids, other.rows.ids.len(), growth);
        self.rows.ids.extend(&other.rows.ids);
        self.rows.len += other.rows.len;
        self.rows.is_sorted = false;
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
        // A table that is reused would find its rows in order now and then, and change locators for nothing.
        self.rows.is_sorted = false;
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
            let mut keys = Keys::distinct(width); let mut expected = HashMap::new();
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
