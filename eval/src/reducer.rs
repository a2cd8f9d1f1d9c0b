//! Reducers: what aggregates and posteriors have in common.

use std::any::Any;
use std::sync::Arc;

use rayon::prelude::*;

use crate::storage::{ROWS_AT_ONCE, warm_items};
use crate::value::{Packed, each_unpacked, unpacked};
use crate::{CallError, Interner, Value};

/// Sums up a set of derivations in a small state.
///
/// Derivations arrive in no fixed order and on several threads, whose states are then merged. The result must
/// not show how that went, so a failure that depends on more than one input belongs in `finish`.
pub trait Reducer: Send + Sync + 'static {
    /// The running statistics. The default stands for no derivations.
    type State: Default + Send + 'static;

    /// Takes in one derivation.
    fn add(&self, state: &mut Self::State, inputs: &[Value], interner: &Interner) -> Result<(), CallError>;

    /// Takes in the derivations that `other` has seen.
    fn merge(&self, state: &mut Self::State, other: Self::State, interner: &Interner);

    /// Takes out the derivations that `other` has seen, all of which `state` has seen too. Tells whether it could. If not,
    /// the state is made again from the derivations that are left. Only a reducer that can [`save`](Self::save) is asked.
    fn subtract(&self, _state: &mut Self::State, _other: Self::State, _interner: &Interner) -> bool {
        false
    }

    /// Appends the results to `outputs`. That of a [window](bgl_ir::Merge::Window) appends any number of rows.
    fn finish(
        &self,
        state: Self::State,
        outputs: &mut Vec<Value>,
        interner: &Interner,
    ) -> Result<(), CallError>;

    /// The state as a few values that another process can `load`. A reducer whose state grows with its inputs has none.
    fn save(&self, _state: Self::State) -> Option<Vec<Value>> {
        None
    }

    /// The state that was saved so.
    fn load(&self, _saved: Saved<'_>) -> Self::State {
        Self::State::default()
    }
}

/// What a reducer has saved, to be read in the order written.
pub struct Saved<'v>(std::slice::Iter<'v, Value>);

impl Saved<'_> {
    /// The next value, or null after the last.
    pub fn value(&mut self) -> Value {
        self.0.next().copied().unwrap_or(Value::Null)
    }

    /// The next value, which is an integer.
    pub fn integer(&mut self) -> i64 {
        if let Value::Int(number) = self.value() { number } else { 0 }
    }

    /// The next value, which [`bits`](Self::bits) made.
    pub fn float(&mut self) -> f64 {
        f64::from_bits(self.integer().cast_unsigned())
    }

    /// A float that need not be finite, as a value.
    pub fn bits(number: f64) -> Value {
        Value::Int(number.to_bits().cast_signed())
    }
}

/// A [`Reducer`] with its type hidden.
pub(crate) trait AnyReducer: Send + Sync {
    fn states(self: Arc<Self>) -> Box<dyn States>;
}

/// One reducer's state for each row of a table, unboxed. A row that was never added to has the default state.
pub(crate) trait States: Any + Send {
    fn add(&mut self, row: usize, inputs: &[Packed], interner: &Interner) -> Result<(), CallError>;

    /// Adds each row of the columns to the state that `rows` has for it. There are `count` states by now.
    fn add_each(
        &mut self,
        rows: &[u32],
        count: usize,
        inputs: &[&[Packed]],
        interner: &Interner,
    ) -> Result<(), CallError>;

    /// Merges row `n` of `other`, which belongs to the same reducer, into row `rows[n]`.
    fn absorb(&mut self, other: Box<dyn States>, rows: &[u32], interner: &Interner);

    /// Appends the row's results to `outputs`, and resets its state.
    fn finish(&mut self, row: usize, outputs: &mut Vec<Value>, interner: &Interner) -> Result<(), CallError>;

    /// [Saves](Reducer::save) the row's state, and resets it.
    fn save(&mut self, row: usize) -> Option<Vec<Value>>;

    /// Merges a saved state into the row's.
    fn load(&mut self, row: usize, saved: &[Value], interner: &Interner);

    /// [Subtracts](Reducer::subtract) a saved state from the row's.
    fn unload(&mut self, row: usize, saved: &[Value], interner: &Interner) -> bool;

    /// Puts each row's results in its part of `table`, on all threads, and gives `failed` the rows that fail.
    fn finish_all(
        self: Box<Self>,
        table: Results<'_>,
        failed: &(dyn Fn(usize, CallError) + Sync),
        interner: &Interner,
    );
}

/// Some columns of a table that is `width` wide.
pub(crate) struct Results<'t> {
    pub(crate) values: &'t mut [Packed],
    pub(crate) width: usize,
    pub(crate) columns: std::ops::Range<usize>,
}

/// With fewer states than this, they stay in the cache and one thread finishes them.
const MANY_STATES: usize = 1 << 12;

struct StateColumn<R: Reducer> {
    reducer: Arc<R>,
    states: Vec<R::State>,
}

impl<R: Reducer> AnyReducer for R {
    fn states(self: Arc<Self>) -> Box<dyn States> {
        Box::new(StateColumn { reducer: self, states: Vec::new() })
    }
}

impl<R: Reducer> StateColumn<R> {
    fn reach(&mut self, row: usize) {
        if row >= self.states.len() {
            self.states.resize_with(row + 1, R::State::default);
        }
    }
}

impl<R: Reducer> States for StateColumn<R> {
    fn add(&mut self, row: usize, inputs: &[Packed], interner: &Interner) -> Result<(), CallError> {
        self.reach(row);
        unpacked(inputs, interner, |inputs| self.reducer.add(&mut self.states[row], inputs, interner))
    }

    fn add_each(
        &mut self,
        rows: &[u32],
        count: usize,
        inputs: &[&[Packed]],
        interner: &Interner,
    ) -> Result<(), CallError> {
        if self.states.len() >= MANY_STATES {
            warm_items(rows, &mut self.states);
        }
        self.states.resize_with(count, R::State::default);
        each_unpacked(
            inputs,
            rows.len(),
            interner,
            #[inline(always)]
            |place, inputs| self.reducer.add(&mut self.states[rows[place] as usize], inputs, interner),
        )
    }

    fn absorb(&mut self, other: Box<dyn States>, rows: &[u32], interner: &Interner) {
        let other: Box<Self> = (other as Box<dyn Any>).downcast().expect("both belong to one reducer");
        let mut theirs = other.states.into_iter();
        for rows in rows.chunks(ROWS_AT_ONCE) {
            warm_items(rows, &mut self.states);
            for (&row, state) in rows.iter().zip(&mut theirs) {
                self.reach(row as usize);
                self.reducer.merge(&mut self.states[row as usize], state, interner);
            }
        }
    }

    fn finish(&mut self, row: usize, outputs: &mut Vec<Value>, interner: &Interner) -> Result<(), CallError> {
        self.reach(row);
        self.reducer.finish(std::mem::take(&mut self.states[row]), outputs, interner)
    }

    fn save(&mut self, row: usize) -> Option<Vec<Value>> {
        self.reach(row);
        self.reducer.save(std::mem::take(&mut self.states[row]))
    }

    fn load(&mut self, row: usize, saved: &[Value], interner: &Interner) {
        self.reach(row);
        self.reducer.merge(&mut self.states[row], self.reducer.load(Saved(saved.iter())), interner);
    }

    fn unload(&mut self, row: usize, saved: &[Value], interner: &Interner) -> bool {
        self.reach(row);
        self.reducer.subtract(&mut self.states[row], self.reducer.load(Saved(saved.iter())), interner)
    }

    fn finish_all(
        self: Box<Self>,
        table: Results<'_>,
        failed: &(dyn Fn(usize, CallError) + Sync),
        interner: &Interner,
    ) {
        let StateColumn { reducer, states } = *self;
        let finish = |outputs: &mut Vec<Value>,
                      (row, (state, values)): (usize, (R::State, &mut [Packed]))| {
            let finished = reducer.finish(state, outputs, interner);
            let mut results = outputs.drain(..).zip(&mut values[table.columns.clone()]);
            let pack = |(result, slot): (Value, &mut Packed)| {
                Packed::of_result(result, interner).map(|packed| *slot = packed)
            };
            finished.and_then(|()| results.try_for_each(pack)).unwrap_or_else(|error| failed(row, error));
        };
        if states.len() < MANY_STATES {
            let rows = states.into_iter().zip(table.values.chunks_mut(table.width));
            let mut outputs = Vec::new();
            return rows.enumerate().for_each(|row| finish(&mut outputs, row));
        }
        let rows = states.into_par_iter().zip(table.values.par_chunks_mut(table.width)).enumerate();
        rows.with_min_len(MANY_STATES).for_each_init(Vec::new, finish);
    }
}
