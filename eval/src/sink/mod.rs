//! Where derived rows go. Each thread has a sink of its own, and they are merged when the rules have run.

mod admission;
mod cells;
mod classes;
mod collector;
mod reduce;

pub(crate) use cells::{CellMerge, CellSink, blame};
pub(crate) use collector::{Collector, cell_error};
pub(crate) use reduce::ReduceSink;

use crate::storage::{Cells, Key, Keys, TrieBuilder};
use crate::value::Packed;
use crate::{CallError, Id, Interner};

/// Aligned so that two threads' sinks never share a cache line.
#[repr(align(128))]
pub(crate) enum Sink {
    Rows(TrieBuilder),
    Cells(CellSink),
    Reduce(ReduceSink),
}

impl Sink {
    /// Takes a row of a keyed relation or a bag. `known` has the cells that a lattice has reached so far.
    #[inline]
    pub(crate) fn add_cell(
        &mut self,
        key: impl Key,
        values: &[Packed],
        known: Option<&Cells>,
        interner: &Interner,
    ) -> Result<(), CallError> {
        match self {
            Sink::Cells(sink) => {
                sink.add(key, values, known, interner);
                Ok(())
            }
            Sink::Reduce(sink) => sink.add(key, values, interner),
            Sink::Rows(_) => Err(CallError::new("a set has no values beside its keys")),
        }
    }

    /// Takes `len` rows, given as columns.
    pub(crate) fn add_cells(
        &mut self,
        key: &[&[u32]],
        values: &[&[Packed]],
        len: usize,
        known: Option<&Cells>,
        interner: &Interner,
    ) -> Result<(), CallError> {
        match self {
            Sink::Cells(sink) => sink.add_each(key, values, len, known, interner),
            Sink::Reduce(sink) => sink.add_each(key, values, len, interner),
            Sink::Rows(_) => Err(CallError::new("a set has no values beside its keys")),
        }
    }

    /// Whether it has neither a row nor a fault.
    #[inline]
    fn is_empty(&self) -> bool {
        self.keys().len() == 0 && !matches!(self, Sink::Cells(sink) if sink.clash.0.is_some())
    }

    #[inline]
    fn keys(&self) -> &Keys {
        match self {
            Sink::Rows(rows) => rows.keys(),
            Sink::Cells(sink) => sink.cells.keys(),
            Sink::Reduce(sink) => sink.keys(),
        }
    }

    /// How many different rows it has. For a set, that takes a pass over all of them.
    pub(crate) fn row_count(&mut self) -> usize {
        if let Sink::Rows(rows) = self { rows.row_count() } else { self.keys().len() as usize }
    }
}

/// Of the cells whose rows could not be combined, the one with the least key.
#[derive(Default)]
struct Clash(Option<(Vec<u32>, CallError)>);

impl Clash {
    #[cold]
    fn note(&mut self, key: &[u32], error: CallError, interner: &Interner) {
        let values = |key: &[u32]| key.iter().map(|&id| interner.value(Id(id))).collect::<Vec<_>>();
        let is_less = |(other, other_error): &(Vec<u32>, CallError)| {
            interner.order_rows(&values(key), &values(other)).then_with(|| error.cmp(other_error)).is_lt()
        };
        if self.0.as_ref().is_none_or(is_less) {
            self.0 = Some((key.to_vec(), error));
        }
    }
}
