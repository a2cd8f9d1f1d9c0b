//! Gathers the cells of a lattice, of a relation with unique keys, or of a bag.

use super::Clash;
use crate::registry::Function;
use crate::storage::{Cells, Key, Keys, key_of};
use crate::value::Packed;
use crate::{CallError, Interner};

/// What happens when two rows have the same key.
#[derive(Clone)]
pub(crate) enum CellMerge {
    /// Both are kept.
    Append,
    Unique,
    Lattice(Function),
}

pub(crate) struct CellSink {
    pub(crate) cells: Cells,
    merge: CellMerge,
    pub(super) clash: Clash,
}

impl CellSink {
    pub(crate) fn new(key_width: usize, value_width: usize, merge: CellMerge) -> Self {
        let keys = if matches!(merge, CellMerge::Append) {
            Keys::list(key_width)
        } else {
            Keys::distinct(key_width)
        };
        CellSink { cells: Cells::new(keys, value_width), merge, clash: Clash::default() }
    }

    #[inline]
    pub(super) fn add(
        &mut self,
        key: impl Key,
        values: &[Packed],
        known: Option<&Cells>,
        interner: &Interner,
    ) -> Result<(), CallError> {
        let CellSink { cells, merge, clash } = self;
        match merge {
            CellMerge::Append => _ = cells.push(key, values),
            CellMerge::Unique => _ = combine(cells, key, values, merge, clash, interner),
            CellMerge::Lattice(join) => {
                let old = known.and_then(|known| known.get(key)).map(|cell| cell[0]);
                // A first value is joined with itself, which checks it and puts it in its normal form.
                let joined = join.call_binary(old.unwrap_or(values[0]), values[0], interner)?;
                if old != Some(joined) {
                    combine(cells, key, &[joined], merge, clash, interner);
                }
            }
        }
        Ok(())
    }

    /// Moves in the cells of another sink.
    pub(super) fn take_from(&mut self, other: &mut CellSink, interner: &Interner) {
        other.drain_into(&mut self.cells, |_, _| {}, interner);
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
            let (key, values) = (self.cells.keys().get(row), self.cells.values(row));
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
    let Some(row) = cells.keys().find(key) else { return Some(cells.push(key, values)) };
    let cell = cells.values_mut(row);
    let joined = match merge {
        _ if *cell == *values => return None,
        CellMerge::Lattice(join) => join.call_binary(cell[0], values[0], interner),
        _ => Err(CallError::new("there are two different values")),
    };
    match joined {
        Ok(joined) => (std::mem::replace(&mut cell[0], joined) != joined).then_some(row),
        Err(error) => {
            clash.note(cells.keys().get(row), error, interner);
            None
        }
    }
}
