//! Gathers the cells of a lattice, of a relation with unique keys, or of a bag.

use smallvec::SmallVec;

use super::Clash;
use crate::registry::Function;
use crate::storage::{Cells, Key, Keys, NO_ROW, ROWS_AT_ONCE, each_key, is_large, key_of};
use crate::value::Packed;
use crate::{CallError, Interner};

/// What happens when two rows have the same key.
#[derive(Clone)]
pub(crate) enum CellMerge {
    /// Both are kept.
    Append,
    Unique,
    Lattice(Function),
    /// There are no keys, and only this many of the least rows are kept, in order.
    Least(usize),
}

pub(crate) struct CellSink {
    pub(crate) cells: Cells,
    merge: CellMerge,
    pub(super) clash: Clash,
    /// How many rows [`CellMerge::Least`] has left out.
    pub(crate) omitted: usize,
}

impl CellSink {
    pub(crate) fn new(key_width: usize, value_width: usize, merge: CellMerge) -> Self {
        let keys = if matches!(merge, CellMerge::Append | CellMerge::Least(_)) {
            Keys::list(key_width)
        } else {
            Keys::distinct(key_width)
        };
        CellSink { cells: Cells::new(keys, value_width), merge, clash: Clash::default(), omitted: 0 }
    }

    #[inline]
    pub(super) fn add(
        &mut self,
        key: impl Key,
        values: &[Packed],
        known: Option<&Cells>,
        interner: &Interner,
    ) {
        let CellSink { cells, merge, clash, omitted } = self;
        match &*merge {
            CellMerge::Append | CellMerge::Unique => _ = combine(cells, key, values, merge, clash, interner),
            &CellMerge::Least(most) => keep_least(cells, values, most, omitted, interner),
            CellMerge::Lattice(join) => {
                let old = known.and_then(|known| known.get(key)).map(|cell| cell[0]);
                // A first value is joined with itself, which checks it and puts it in its normal form.
                match join.call_binary(old.unwrap_or(values[0]), values[0], interner) {
                    Ok(joined) if old == Some(joined) => {}
                    Ok(joined) => _ = combine(cells, key, &[joined], merge, clash, interner),
                    Err(_) => {
                        let key = Vec::from_iter((0..cells.keys().width()).map(key));
                        clash.note(&key, blame(join, values[0], interner), interner);
                    }
                }
            }
        }
    }

    /// Does what [`add`](Self::add) does for each of `len` rows, or fails and leaves them to it.
    pub(super) fn add_each(
        &mut self,
        key: &[&[u32]],
        values: &[&[Packed]],
        len: usize,
        known: Option<&Cells>,
        interner: &Interner,
    ) -> Result<(), CallError> {
        let CellSink { cells, merge, clash, omitted } = self;
        let mut raised = [Packed::NULL; ROWS_AT_ONCE];
        let mut is_news = [true; ROWS_AT_ONCE];
        let values = match &*merge {
            CellMerge::Lattice(join) => {
                let mut rows = [NO_ROW; ROWS_AT_ONCE];
                let mut old = raised;
                old[..len].copy_from_slice(values[0]);
                if let Some(known) = known {
                    known.keys().find_each(key, &mut rows[..len]);
                    let found = old[..len].iter_mut().zip(rows).filter(|&(_, row)| row != NO_ROW);
                    found.for_each(|(old, row)| *old = known.value(row, 0));
                }
                join.call_each(&[&old, values[0]], &mut raised[..len], interner)?;
                (0..len).for_each(|place| {
                    is_news[place] = (rows[place] == NO_ROW) | (old[place] != raised[place])
                });
                &[&raised[..]]
            }
            &CellMerge::Least(most) => {
                let mut row = SmallVec::<[Packed; 4]>::from_elem(Packed::NULL, values.len());
                for place in 0..len {
                    row.iter_mut().zip(values).for_each(|(value, column)| *value = column[place]);
                    keep_least(cells, &row, most, omitted, interner);
                }
                return Ok(());
            }
            _ => values,
        };
        if is_large(cells.keys()) && !cells.keys().is_list() {
            let rows = &mut [NO_ROW; ROWS_AT_ONCE][..len];
            cells.keys().find_each(key, rows);
            cells.warm(rows);
        }
        let mut row = SmallVec::<[Packed; 4]>::from_elem(Packed::NULL, values.len());
        each_key(
            key,
            len,
            #[inline(always)]
            |place, key| {
                if is_news[place] {
                    row.iter_mut().zip(values).for_each(|(value, column)| *value = column[place]);
                    combine(cells, key_of(key), &row, merge, clash, interner);
                }
            },
        );
        Ok(())
    }

    /// Moves in the cells of another sink.
    pub(super) fn take_from(&mut self, other: &mut CellSink, interner: &Interner) {
        other.drain_into(&mut self.cells, |_, _| {}, interner);
        self.take_clash(other, interner);
    }

    /// Moves in the cells of all the others. Many are sorted, which brings equal keys together with no lookups.
    pub(super) fn take_from_all(&mut self, others: impl Iterator<Item = CellSink>, interner: &Interner) {
        if !is_large(self.cells.keys()) || self.cells.keys().is_list() {
            return others.for_each(|mut other| self.take_from(&mut other, interner));
        }
        for mut other in others {
            self.cells.append(&mut other.cells, 1.0);
            self.take_clash(&mut other, interner);
        }
        self.cells.sort();
        let keys = self.cells.keys();
        if (1..keys.len()).any(|row| keys.get(row - 1).iter().eq(keys.get(row))) {
            let mut distinct = Cells::new(Keys::distinct(keys.width()), self.cells.width());
            self.drain_into(&mut distinct, |_, _| {}, interner);
            self.cells = distinct;
        }
    }

    fn take_clash(&mut self, other: &mut CellSink, interner: &Interner) {
        if let Some((key, error)) = other.clash.0.take() {
            self.clash.note(&key, error, interner);
        }
    }

    /// Moves its cells into `target`, and reports each key and value that this changed.
    #[inline]
    pub(super) fn drain_into(
        &mut self,
        target: &mut Cells,
        mut changed: impl FnMut(&[u32], &[Packed]),
        interner: &Interner,
    ) {
        for row in 0..self.cells.keys().len() {
            let keys = self.cells.keys();
            if (row as usize).is_multiple_of(ROWS_AT_ONCE) && is_large(target.keys()) && !keys.is_list() {
                let ahead = &mut [NO_ROW; ROWS_AT_ONCE][..ROWS_AT_ONCE.min((keys.len() - row) as usize)];
                target.keys().find_from(keys, row, ahead);
                target.warm(ahead);
            }
            let key = keys.get(row);
            let values = self.cells.values(row);
            if let Some(row) = combine(target, key_of(key), values, &self.merge, &mut self.clash, interner) {
                changed(key, target.values(row));
            }
        }
        self.cells.clear();
    }
}

/// Merges one row into the cells, and gives its number if that changed them.
#[inline]
fn combine(
    cells: &mut Cells,
    key: impl Key,
    values: &[Packed],
    merge: &CellMerge,
    clash: &mut Clash,
    interner: &Interner,
) -> Option<u32> {
    let found = if cells.keys().is_list() { None } else { cells.keys().find(key) };
    let Some(row) = found else { return Some(cells.push(key, values)) };
    let cell = cells.values_mut(row);
    let joined = match merge {
        _ if *cell == *values => return None,
        CellMerge::Lattice(join) => {
            join.call_binary(cell[0], values[0], interner).map_err(|_| blame(join, values[0], interner))
        }
        _ => Err(crate::faults::two_values()),
    };
    match joined {
        Ok(joined) => (std::mem::replace(&mut cell[0], joined) != joined).then_some(row),
        Err(error) => {
            clash.note(cells.keys().get(row), error, interner);
            None
        }
    }
}

#[inline(never)]
fn keep_least(cells: &mut Cells, values: &[Packed], most: usize, omitted: &mut usize, interner: &Interner) {
    let is_before = |other: &[Packed]| {
        let difference = values.iter().zip(other).find(|(own, other)| own != other);
        difference.is_some_and(|(own, other)| {
            interner.total_order(own.value(interner), other.value(interner)).is_lt()
        })
    };
    if (cells.keys().len() as usize) < most {
        cells.push(key_of(&[]), values);
    } else {
        *omitted += 1;
        if !is_before(cells.values(cells.keys().len() - 1)) {
            return;
        }
    }
    let mut place = cells.keys().len() - 1;
    while place > 0 && is_before(cells.values(place - 1)) {
        let moved = cells.values(place - 1).to_vec();
        cells.values_mut(place).copy_from_slice(&moved);
        place -= 1;
    }
    cells.values_mut(place).copy_from_slice(values);
}

/// Why a value could not be joined. The error names no other value, since which ones meet depends on timing.
#[cold]
pub(crate) fn blame(join: &Function, value: Packed, interner: &Interner) -> CallError {
    let alone = join.call_binary(value, value, interner);
    alone
        .err()
        .unwrap_or_else(|| CallError::new("there are values of different types, which cannot be merged"))
}
