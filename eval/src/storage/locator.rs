//! Finds the row that has a key, by whichever means suits the keys seen so far.

use hashbrown::HashTable;

use super::keys::Rows;
use super::{Key, NO_ROW, key_of};

/// Up to this many rows are simply searched.
const FEW_ROWS: usize = 8;
/// The most slots that a grid can earn by being reused.
const REUSED_SLOTS: usize = 1 << 20;

#[derive(Clone, Debug, Default)]
pub(super) enum Locator {
    #[default]
    Search,
    Grid(Grid),
    Hash(HashTable<u32>),
}

/// A slot for every key of one or two columns within some bounds. Ids are dense, so this is the usual case.
#[derive(Clone, Debug)]
pub(super) struct Grid {
    axes: [Axis; 2],
    slots: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Axis {
    start: u32,
    length: u32,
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
    pub(super) fn find(&self, rows: &Rows, key: impl Key) -> Option<u32> {
        match self {
            Locator::Grid(grid) => {
                grid.slot(rows.width, key).map(|slot| grid.slots[slot]).filter(|&row| row != NO_ROW)
            }
            Locator::Hash(table) => table.find(hash(rows.width, key), |&row| rows.has_key(row, key)).copied(),
            Locator::Search => (0..rows.len).find(|&row| rows.has_key(row, key)),
        }
    }

    /// Takes note of the last row, whose key is `key` and is new.
    #[inline]
    pub(super) fn note_last(&mut self, rows: &Rows, key: impl Key) {
        match self {
            Locator::Grid(grid) => match grid.slot(rows.width, key) {
                Some(slot) => grid.slots[slot] = rows.len - 1,
                None => self.rebuild(rows),
            },
            Locator::Hash(table) if table.len() < table.capacity() => enter(table, rows, rows.len - 1),
            Locator::Search if rows.len as usize <= FEW_ROWS => {}
            _ => self.rebuild(rows),
        }
    }

    /// Forgets these rows, in time that does not depend on how many it once held.
    pub(super) fn clear(&mut self, rows: &Rows) {
        match self {
            Locator::Grid(grid) => grid.fill(rows, |_| NO_ROW),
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
        let (outgrown, capacity) = match std::mem::take(self) {
            Locator::Grid(grid) => (Some(grid.axes), rows.len as usize + 1),
            Locator::Hash(_) => (None, rows.len as usize * 3 / 2),
            Locator::Search => (None, rows.len as usize + 1),
        };
        *self = Grid::fitting(rows, outgrown).map(Locator::Grid).unwrap_or_else(|| {
            let mut table = HashTable::with_capacity(capacity);
            (0..rows.len).for_each(|row| enter(&mut table, rows, row));
            Locator::Hash(table)
        });
    }
}

impl Grid {
    /// A grid that holds the rows, unless it would be mostly empty.
    fn fitting(rows: &Rows, outgrown: Option<[Axis; 2]>) -> Option<Grid> {
        let mut axes = [Axis { start: 0, length: 1 }; 2];
        for (column, axis) in axes.get_mut(..rows.width)?.iter_mut().enumerate() {
            let ids = rows.ids.iter().copied().skip(column).step_by(rows.width);
            let (low, high) = ids.fold((u32::MAX, 0), |(low, high), id| (low.min(id), high.max(id)));
            // A column of one value is a slice's, which does not come back.
            *axis = Axis::covering(low, high, outgrown.filter(|_| low < high).map(|axes| axes[column]));
        }
        let slots_per_row = if rows.width == 1 { 32 } else { 6 };
        let volume = (axes[0].length as usize).checked_mul(axes[1].length as usize)?;
        (volume <= (rows.len as usize * slots_per_row).max((4 * rows.cleared).min(REUSED_SLOTS))).then(|| {
            let mut grid = Grid { axes, slots: vec![NO_ROW; volume] };
            grid.fill(rows, |row| row);
            grid
        })
    }

    fn fill(&mut self, rows: &Rows, content: impl Fn(u32) -> u32) {
        for row in 0..rows.len {
            if let Some(slot) = self.slot(rows.width, key_of(rows.get(row))) {
                self.slots[slot] = content(row);
            }
        }
    }

    #[inline(always)]
    fn slot(&self, width: usize, key: impl Key) -> Option<usize> {
        let first = self.axes[0].offset(key(0))?;
        if width == 1 {
            return Some(first);
        }
        Some(first * self.axes[1].length as usize + self.axes[1].offset(key(1))?)
    }
}

impl Axis {
    /// Covers `low..=high` and the old axis. A side that was outgrown gets half as much again, so that
    /// rebuilding costs a constant for each row.
    fn covering(mut low: u32, mut high: u32, old: Option<Axis>) -> Axis {
        if let Some(Axis { start, length }) = old {
            let last = start + (length - 1);
            low = if low < start { low.min(start.saturating_sub(length / 2)) } else { start };
            high = if high > last { high.max(last.saturating_add(length / 2)) } else { last };
        }
        Axis { start: low, length: (high - low).saturating_add(1) }
    }

    #[inline(always)]
    fn offset(self, id: u32) -> Option<usize> {
        let offset = id.wrapping_sub(self.start);
        (offset < self.length).then_some(offset as usize)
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
