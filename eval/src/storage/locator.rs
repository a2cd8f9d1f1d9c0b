//! Finds the row that has a key, by whichever means suits the keys seen so far.

use hashbrown::HashTable;

use super::grid::{Grid, Lead};
use super::keys::Rows;
use super::{Key, Runs, key_of};

/// Up to this many rows are simply searched.
const FEW_ROWS: usize = 8;

#[derive(Clone, Debug, Default)]
pub(super) enum Locator {
    #[default]
    Search,
    Grid(Grid),
    Runs(Runs),
    Lead(Lead),
    Hash(HashTable<u32>),
}

impl Locator {
    #[cold]
    pub(super) fn new(rows: &Rows) -> Self {
        let mut locator = Locator::Search;
        if rows.len as usize > FEW_ROWS {
            locator.rebuild(rows);
        }
        locator
    }

    #[inline(always)]
    pub(super) fn find(&self, rows: &Rows, width: usize, key: impl Key) -> Option<u32> {
        match self {
            Locator::Grid(grid) => grid.find(width, key),
            Locator::Runs(runs) => runs.find(rows, width, key),
            Locator::Lead(lead) => lead.find(rows, width, key),
            Locator::Hash(table) => {
                table.find(hash(width, key), |&row| rows.has_key(row, width, key)).copied()
            }
            Locator::Search => (0..rows.len).find(|&row| rows.has_key(row, width, key)),
        }
    }

    /// Takes note of the last row, whose key is `key` and is new.
    #[inline]
    pub(super) fn note_last(&mut self, rows: &mut Rows, key: impl Key) {
        let is_noted = match self {
            Locator::Grid(grid) => grid.note(rows, key),
            Locator::Runs(runs) => runs.note(rows, key),
            Locator::Lead(lead) => lead.note(key),
            Locator::Hash(table) => {
                (table.len() < table.capacity()).then(|| enter(table, rows, rows.len - 1)).is_some()
            }
            Locator::Search => rows.len as usize <= FEW_ROWS,
        };
        if !is_noted {
            let was_grid = matches!(self, Locator::Grid(_));
            self.rebuild(rows);
            // A grid that was given up has to be earned again, or every round might build one in vain.
            if was_grid && !matches!(self, Locator::Grid(_)) {
                rows.cleared = 0;
            }
        }
    }

    /// See [`Keys::swap_remove`](super::Keys::swap_remove). Tells whether it can go on.
    pub(super) fn swap_remove(&mut self, rows: &Rows, row: u32) -> bool {
        match self {
            Locator::Search => {}
            Locator::Grid(grid) => grid.swap_remove(rows, row),
            Locator::Runs(_) => return false,
            Locator::Lead(lead) => lead.swap_remove(rows, row),
            Locator::Hash(table) => {
                let hash_row = |row| hash(rows.width, key_of(rows.get(row)));
                let last = rows.len - 1;
                if let Ok(entry) = table.find_entry(hash_row(row), |&other| other == row) {
                    entry.remove();
                }
                if let Some(moved) = table.find_mut(hash_row(last), |&other| other == last) {
                    *moved = row;
                }
            }
        }
        true
    }

    /// Forgets these rows, in time that does not depend on how many it once held.
    pub(super) fn clear(&mut self, rows: &Rows) {
        match self {
            Locator::Grid(grid) => grid.clear(rows),
            Locator::Lead(lead) => lead.clear(rows),
            // Each time that the traffic has doubled, a grid gets another chance.
            Locator::Hash(table)
                if table.capacity() <= 16 * rows.len as usize
                    && (rows.cleared + rows.len as usize).leading_zeros() == rows.cleared.leading_zeros() =>
            {
                table.clear();
            }
            _ => *self = Locator::Search,
        }
    }

    /// Starts again from the rows, which unlike a rehash reads them in order.
    #[cold]
    fn rebuild(&mut self, rows: &Rows) {
        let (axes, column, spare) = match std::mem::take(self) {
            Locator::Grid(grid) => (Some(grid.axes()), None, 1),
            Locator::Lead(lead) => (None, Some(lead.column()), 1),
            Locator::Hash(_) => (None, None, rows.len as usize / 2),
            Locator::Runs(_) | Locator::Search => (None, None, 1),
        };
        // Each kind gives way only to a later one, until a hash table has filled, so rebuilds are never close.
        let grid = || Grid::fitting(rows, axes).map(Locator::Grid);
        let lead = || Lead::fitting(rows, column).map(Locator::Lead);
        let grid_or_runs = || grid().or_else(|| Runs::fitting(rows).map(Locator::Runs));
        let direct =
            column.is_none().then(grid_or_runs).flatten().or_else(|| (rows.width > 1).then(lead).flatten());
        *self = direct.unwrap_or_else(|| {
            let mut table = HashTable::with_capacity(rows.len as usize + spare);
            (0..rows.len).for_each(|row| enter(&mut table, rows, row));
            Locator::Hash(table)
        });
    }
}

#[inline]
fn enter(table: &mut HashTable<u32>, rows: &Rows, row: u32) {
    let hash_row = |&row: &u32| hash(rows.width, key_of(rows.get(row)));
    table.insert_unique(hash_row(&row), row, hash_row);
}

#[inline(always)]
fn hash(width: usize, key: impl Key) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix =
        |state: u64, column| (state.rotate_left(29) ^ u64::from(key(column))).wrapping_mul(GOLDEN_RATIO);
    let state = (0..width).fold(0, mix);
    state ^ state >> 32
}
