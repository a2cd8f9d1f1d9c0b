//! Gathers the running statistics of aggregates and posteriors.

use std::sync::Arc;

use super::Clash;
use crate::reducer::{AnyReducer, States};
use crate::storage::{Cells, Key, Keys};
use crate::value::Packed;
use crate::{CallError, Interner};

pub(crate) struct ReduceSink {
    keys: Keys,
    /// Each reduction's states, and how many inputs it takes.
    columns: Vec<(Box<dyn States>, usize)>,
}

impl ReduceSink {
    pub(super) fn new(key_width: usize, reducers: &[(Arc<dyn AnyReducer>, usize)]) -> Self {
        let columns = reducers.iter().map(|(reducer, inputs)| (reducer.clone().states(), *inputs)).collect();
        ReduceSink { keys: Keys::distinct(key_width), columns }
    }

    pub(super) fn key_count(&self) -> usize {
        self.keys.len() as usize
    }

    #[inline]
    pub(super) fn add(
        &mut self,
        key: impl Key,
        mut inputs: &[Packed],
        interner: &Interner,
    ) -> Result<(), CallError> {
        let (row, _) = self.keys.insert(key);
        for (states, count) in &mut self.columns {
            states.add(row as usize, &inputs[..*count], interner)?;
            inputs = &inputs[*count..];
        }
        Ok(())
    }

    pub(super) fn merge(&mut self, other: ReduceSink, is_last: bool, interner: &Interner) {
        let rows = self.keys.insert_all(&other.keys, !is_last);
        for ((states, _), (theirs, _)) in self.columns.iter_mut().zip(other.columns) {
            states.absorb(theirs, &rows, interner);
        }
    }

    /// The results, `width` of them for each key. A cell that fails is noted in `clash`.
    pub(super) fn finish(mut self, width: usize, clash: &mut Clash, interner: &Interner) -> Cells {
        let (mut values, mut outputs) = (Vec::with_capacity(self.key_count() * width), Vec::new());
        for row in 0..self.keys.len() {
            let mut finish =
                |(states, _): &mut (Box<dyn States>, _)| states.finish(row as usize, &mut outputs, interner);
            let finished = self.columns.iter_mut().try_for_each(&mut finish);
            let pack = |value| Packed::of_result(value, interner).map(|packed| values.push(packed));
            if let Err(error) = finished.and(outputs.drain(..).try_for_each(pack)) {
                clash.note(self.keys.get(row), error, interner);
            }
            values.resize((row as usize + 1) * width, Packed::NULL);
        }
        Cells::filled(self.keys, width, values)
    }
}
