//! Finds rows by indexing an array with their ids. That needs no hash, and keeps neighbouring keys together.

use super::keys::Rows;
use super::{Key, NO_ROW, key_of};

/// The most slots that a grid can earn by being reused.
const REUSED_SLOTS: usize = 1 << 20;
/// The most rows that may share an id in a leading column.
const LONGEST_LIST: usize = 6;

/// For wider keys of which one column nearly tells the row: a slot for each id of that column, which starts a
/// short list of rows.
#[derive(Clone, Debug)]
pub(super) struct Lead {
    column: usize,
    axis: Axis,
    slots: Vec<u32>,
    /// For each row, the one before it in its list.
    previous: Vec<u32>,
}

/// A slot for every key of one or two columns within some bounds. Ids are dense, so this is the usual case.
#[derive(Clone, Debug)]
pub(super) struct Grid {
    axes: [Axis; 2],
    slots: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    start: u32,
    length: u32,
}

impl Grid {
    /// A grid that holds the rows, unless it would be mostly empty.
    pub(super) fn fitting(rows: &Rows, outgrown: Option<[Axis; 2]>) -> Option<Grid> {
        let mut axes = [Axis { start: 0, length: 1 }; 2];
        for (column, axis) in axes.get_mut(..rows.width)?.iter_mut().enumerate() {
            *axis = Axis::of_column(rows, column, outgrown.map(|axes| axes[column]));
        }
        let slots_per_row = if rows.width == 1 { 32 } else { 6 };
        let volume = (axes[0].length as usize).checked_mul(axes[1].length as usize)?;
        (volume <= (rows.len as usize * slots_per_row).max((4 * rows.cleared).min(REUSED_SLOTS))).then(|| {
            let mut grid = Grid { axes, slots: vec![NO_ROW; volume] };
            grid.fill(rows, |row| row);
            grid
        })
    }

    pub(super) fn axes(&self) -> [Axis; 2] {
        self.axes
    }

    #[inline(always)]
    pub(super) fn find(&self, width: usize, key: impl Key) -> Option<u32> {
        self.slot(width, key).map(|slot| self.slots[slot]).filter(|&row| row != NO_ROW)
    }

    /// Takes in the last row, unless it is out of bounds.
    #[inline]
    pub(super) fn note(&mut self, rows: &Rows, key: impl Key) -> bool {
        self.slot(rows.width, key).map(|slot| self.slots[slot] = rows.len - 1).is_some()
    }

    pub(super) fn clear(&mut self, rows: &Rows) {
        self.fill(rows, |_| NO_ROW);
    }

    /// See [`Keys::swap_remove`](super::Keys::swap_remove).
    pub(super) fn swap_remove(&mut self, rows: &Rows, row: u32) {
        for (changed, content) in [(rows.len - 1, row), (row, NO_ROW)] {
            if let Some(slot) = self.slot(rows.width, key_of(rows.get(changed))) {
                self.slots[slot] = content;
            }
        }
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
    /// Covers a column's ids and the old axis. A side that was outgrown gets half as much again, so that
    /// rebuilding costs a constant for each row.
    fn of_column(rows: &Rows, column: usize, old: Option<Axis>) -> Axis {
        let ids = rows.ids.iter().copied().skip(column).step_by(rows.width);
        let (mut low, mut high) = ids.fold((u32::MAX, 0), |(low, high), id| (low.min(id), high.max(id)));
        // A column of one value is a slice's, whose old values do not come back.
        if let Some(Axis { start, length }) = old.filter(|_| low < high) {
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

impl Lead {
    /// Tries each column in turn. After an outgrown lead it starts from that one, since going back could make
    /// two columns take turns at every new row.
    pub(super) fn fitting(rows: &Rows, outgrown: Option<(usize, Axis)>) -> Option<Lead> {
        (outgrown.map_or(0, |(column, _)| column)..rows.width).find_map(|column| {
            let old = outgrown.filter(|&(own, _)| own == column).map(|(_, axis)| axis);
            let axis = Axis::of_column(rows, column, old);
            let slots = (axis.length as usize <= 8 * rows.len as usize)
                .then(|| vec![NO_ROW; axis.length as usize])?;
            let mut lead = Lead { column, axis, slots, previous: Vec::new() };
            (0..rows.len).all(|row| lead.enter(rows.get(row)[column])).then_some(lead)
        })
    }

    pub(super) fn column(&self) -> (usize, Axis) {
        (self.column, self.axis)
    }

    #[inline(always)]
    pub(super) fn find(&self, rows: &Rows, width: usize, key: impl Key) -> Option<u32> {
        self.list(self.axis.offset(key(self.column))?).find(|&row| rows.has_key(row, width, key))
    }

    /// Takes in the next row, unless its id is out of bounds or too common.
    #[inline]
    pub(super) fn note(&mut self, key: impl Key) -> bool {
        self.enter(key(self.column))
    }

    pub(super) fn clear(&mut self, rows: &Rows) {
        let slots = (0..rows.len).filter_map(|row| self.axis.offset(rows.get(row)[self.column]));
        slots.for_each(|slot| self.slots[slot] = NO_ROW);
        self.previous.clear();
    }

    /// See [`Keys::swap_remove`](super::Keys::swap_remove).
    pub(super) fn swap_remove(&mut self, rows: &Rows, row: u32) {
        let last = rows.len - 1;
        self.redirect(rows, row, self.previous[row as usize]);
        if row != last {
            self.redirect(rows, last, row);
        }
        self.previous.swap_remove(row as usize);
    }

    /// Makes the link that leads to `row` lead to `target`.
    fn redirect(&mut self, rows: &Rows, row: u32, target: u32) {
        let Some(slot) = self.axis.offset(rows.id(row, self.column)) else { return };
        let later = self.list(slot).find(|&other| self.previous[other as usize] == row);
        match later {
            Some(later) => self.previous[later as usize] = target,
            None => self.slots[slot] = target,
        }
    }

    #[inline]
    fn enter(&mut self, id: u32) -> bool {
        let Some(slot) = self.axis.offset(id).filter(|&slot| self.list(slot).count() < LONGEST_LIST) else {
            return false;
        };
        let row = self.previous.len() as u32;
        self.previous.push(std::mem::replace(&mut self.slots[slot], row));
        true
    }

    #[inline(always)]
    fn list(&self, slot: usize) -> impl Iterator<Item = u32> {
        let present = |row: u32| Some(row).filter(|&row| row != NO_ROW);
        std::iter::successors(present(self.slots[slot]), move |&row| present(self.previous[row as usize]))
    }
}
