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

    pub(crate) fn keys(&self) -> &Keys {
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

    pub(crate) fn merge(&mut self, other: ReduceSink, is_last: bool, interner: &Interner) {
        let rows = self.keys.insert_all(&other.keys, !is_last);
        for ((states, _), (theirs, _)) in self.columns.iter_mut().zip(other.columns) {
            states.absorb(theirs, &rows, interner);
        }
    }

    /// Takes out the derivations that `other` has. Gives the keys for which a reducer could not, which are then reset.
    pub(crate) fn subtract(&mut self, mut other: ReduceSink, interner: &Interner) -> Vec<Vec<u32>> {
        let mut refused = Vec::new();
        for theirs in 0..other.keys.len() {
            let key = other.keys.get(theirs);
            let row = self.keys.insert(key_of(key)).0 as usize;
            let is_done = self.columns.iter_mut().zip(&mut other.columns).all(|((own, _), (other, _))| {
                other.save(theirs as usize).is_some_and(|saved| own.unload(row, &saved, interner))
            });
            if !is_done {
                self.columns.iter_mut().for_each(|(states, _)| _ = states.save(row));
                refused.push(key.to_vec());
            }
        }
        refused
    }

    /// Whether every reducer has a state that can be copied, so that it can give results and go on.
    pub(crate) fn can_go_on(mut self) -> bool {
        self.columns.iter_mut().all(|(states, _)| states.save(0).is_some())
    }

    /// The results for a key so far, but for that of the first reducer, which counts. None, if its count is 0.
    pub(crate) fn results(
        &mut self,
        key: &[u32],
        interner: &Interner,
    ) -> Result<Option<Vec<Packed>>, CallError> {
        let Some(row) = self.keys.find(key_of(key)).map(|row| row as usize) else { return Ok(None) };
        let mut outputs = Vec::new();
        for (states, _) in &mut self.columns {
            let saved = states.save(row).unwrap_or_default();
            if outputs.first() != Some(&Value::Int(0)) {
                states.load(row, &saved, interner);
                states.finish(row, &mut outputs, interner)?;
                states.load(row, &saved, interner);
            }
        }
        let results = outputs[1..].iter().map(|&output| Packed::of_result(output, interner));
        (outputs[0] != Value::Int(0)).then(|| results.collect()).transpose()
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
