//! Gathers the running statistics of aggregates and posteriors.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use smallvec::SmallVec;

use super::Clash;
use crate::reducer::{AnyReducer, Results, States};
use crate::storage::{Cells, Key, Keys, NO_ROW, ROWS_AT_ONCE, key_of};
use crate::value::Packed;
use crate::{CallError, Interner, Value};

/// How many values a reduction takes from each derivation, and gives to each cell.
#[derive(Clone, Copy)]
pub(super) struct Arity {
    pub(super) inputs: usize,
    pub(super) outputs: usize,
}

pub(crate) struct ReduceSink {
    keys: Keys,
    columns: Vec<(Box<dyn States>, Arity)>,
}

impl ReduceSink {
    pub(super) fn new(key_width: usize, reducers: &[(Arc<dyn AnyReducer>, Arity)]) -> Self {
        let columns = reducers.iter().map(|(reducer, arity)| (reducer.clone().states(), *arity)).collect();
        ReduceSink { keys: Keys::distinct(key_width), columns }
    }

    pub(super) fn keys(&self) -> &Keys {
        &self.keys
    }

    #[inline]
    pub(super) fn add(
        &mut self,
        key: impl Key,
        mut inputs: &[Packed],
        interner: &Interner,
    ) -> Result<(), CallError> {
        let (row, _) = self.keys.insert(key);
        for (states, arity) in &mut self.columns {
            states.add(row as usize, &inputs[..arity.inputs], interner)?;
            inputs = &inputs[arity.inputs..];
        }
        Ok(())
    }

    pub(super) fn add_each(
        &mut self,
        key: &[&[u32]],
        mut inputs: &[&[Packed]],
        len: usize,
        interner: &Interner,
    ) -> Result<(), CallError> {
        let rows = &mut [NO_ROW; ROWS_AT_ONCE][..len];
        self.keys.insert_each(key, rows);
        for (states, arity) in &mut self.columns {
            states.add_each(rows, self.keys.len() as usize, &inputs[..arity.inputs], interner)?;
            inputs = &inputs[arity.inputs..];
        }
        Ok(())
    }

    pub(super) fn merge(&mut self, other: ReduceSink, is_last: bool, interner: &Interner) {
        let rows = self.keys.insert_all(&other.keys, !is_last);
        for ((states, _), (theirs, _)) in self.columns.iter_mut().zip(other.columns) {
            states.absorb(theirs, &rows, interner);
        }
    }

    /// The rows that the one reducer gives, each `width` wide and numbered in its last key column.
    pub(super) fn finish_rows(mut self, width: usize, clash: &mut Clash, interner: &Interner) -> Cells {
        let mut keys = Keys::distinct(self.keys.width());
        let mut values = Vec::new();
        let mut outputs = Vec::new();
        let (states, _) = &mut self.columns[0];
        for group in 0..self.keys.len() {
            let mut key = SmallVec::<[u32; 4]>::from_slice(self.keys.get(group));
            if let Err(error) = states.finish(group as usize, &mut outputs, interner) {
                clash.note(&key, error, interner);
                outputs.clear();
            }
            for number in 1..=outputs.len() / width {
                key[self.keys.width() - 1] = interner.id(Value::Int(number as i64)).0;
                keys.push(key_of(&key));
            }
            values.extend(outputs.drain(..).map(|value| Packed::new(value, interner)));
        }
        Cells::filled(keys, width, values)
    }

    /// The results, `width` of them for each key. A cell that fails is noted in `clash`.
    pub(super) fn finish(self, width: usize, clash: &mut Clash, interner: &Interner) -> Cells {
        let nulls =
            rayon::iter::repeat_n(Packed::NULL, self.keys.len() as usize * width).with_min_len(1 << 16);
        let mut values: Vec<_> = nulls.collect();
        let mut start = 0;
        let clash = Mutex::new(clash);
        let failed = |row: usize, error| {
            clash.lock().unwrap_or_else(PoisonError::into_inner).note(
                self.keys.get(row as u32),
                error,
                interner,
            );
        };
        for (states, Arity { outputs, .. }) in self.columns {
            states.finish_all(
                Results { values: &mut values, width, columns: start..start + outputs },
                &failed,
                interner,
            );
            start += outputs;
        }
        Cells::filled(self.keys, width, values)
    }
}
