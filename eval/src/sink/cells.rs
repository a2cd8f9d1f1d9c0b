//! Gathers the cells of a lattice, of a relation with unique keys, or of a bag.

use super::Clash;
use crate::registry::Function;
use crate::storage::{BATCH, Batch, Cells, Key, Keys, is_worth_warming, key_of};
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
    /// A lattice's candidates that are not yet compared with what is known, and their keys end to end.
    queued: Vec<Packed>,
    queued_keys: Vec<u32>,
}

impl CellSink {
    pub(crate) fn new(key_width: usize, value_width: usize, merge: CellMerge) -> Self {
        let keys = if matches!(merge, CellMerge::Append) {
            Keys::list(key_width)
        } else {
            Keys::distinct(key_width)
        };
        CellSink {
            cells: Cells::new(keys, value_width),
            merge,
            clash: Clash::default(),
            queued: Vec::new(),
            queued_keys: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn add(
        &mut self,
        key: impl Key,
        values: &[Packed],
        known: Option<&Cells>,
        interner: &Interner,
    ) {
        let CellSink { cells, merge, clash, .. } = self;
        match merge {
            CellMerge::Append => _ = cells.push(key, values),
            CellMerge::Unique => _ = combine(cells, key, values, merge, clash, interner),
            CellMerge::Lattice(_) => {
                (0..cells.keys().width()).for_each(|column| self.queued_keys.push(key(column)));
                self.queued.push(values[0]);
                if self.queued.len() == BATCH || known.is_none() {
                    self.flush(known, interner);
                }
            }
        }
    }

    /// Takes in the queued candidates that would raise their cells.
    #[inline(never)]
    pub(super) fn flush(&mut self, known: Option<&Cells>, interner: &Interner) {
        let CellSink { cells, merge, clash, queued, queued_keys } = self;
        let (CellMerge::Lattice(join), width) = (&*merge, cells.keys().width()) else { return };
        let keys = || (0..queued.len()).map(|place| &queued_keys[place * width..][..width]);
        for table in known.into_iter().chain([&*cells]).filter(|table| is_worth_warming(table.keys())) {
            Batch::new(keys().map(|key| table.keys().find(key_of(key)))).warm_values(table);
        }
        for (key, &value) in keys().zip(&*queued) {
            let old = known.and_then(|known| known.get(key_of(key))).map(|cell| cell[0]);
            // A first value is joined with itself, which checks it and puts it in its normal form.
            match join.call_binary(old.unwrap_or(value), value, interner) {
                Ok(joined) if old == Some(joined) => {}
                Ok(joined) => _ = combine(cells, key_of(key), &[joined], merge, clash, interner),
                Err(error) => clash.note(key, error, interner),
            }
        }
        queued.clear();
        queued_keys.clear();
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
            let keys = self.cells.keys();
            if (row as usize).is_multiple_of(BATCH) && is_worth_warming(target.keys()) {
                Batch::new((row..keys.len()).map(|row| target.keys().find(key_of(keys.get(row)))))
                    .warm_values(target);
            }
            let (key, values) = (keys.get(row), self.cells.values(row));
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
