//! Reducers: what aggregates and posteriors have in common.

use std::any::Any;
use std::sync::Arc;

use crate::value::{Packed, unpacked};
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

    /// Appends the results to `outputs`.
    fn finish(
        &self,
        state: Self::State,
        outputs: &mut Vec<Value>,
        interner: &Interner,
    ) -> Result<(), CallError>;
}

/// A [`Reducer`] with its type hidden.
pub(crate) trait AnyReducer: Send + Sync {
    fn states(self: Arc<Self>) -> Box<dyn States>;
}

/// One reducer's state for each row of a table, unboxed. A row that was never added to has the default state.
pub(crate) trait States: Any + Send {
    fn add(&mut self, row: usize, inputs: &[Packed], interner: &Interner) -> Result<(), CallError>;

    /// Merges row `n` of `other`, which belongs to the same reducer, into row `rows[n]`.
    fn absorb(&mut self, other: Box<dyn States>, rows: &[u32], interner: &Interner);

    /// Appends the row's results to `outputs`, and resets its state.
    fn finish(&mut self, row: usize, outputs: &mut Vec<Value>, interner: &Interner) -> Result<(), CallError>;
}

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

    fn absorb(&mut self, other: Box<dyn States>, rows: &[u32], interner: &Interner) {
        let other: Box<Self> = (other as Box<dyn Any>).downcast().expect("both belong to one reducer");
        for (state, &row) in other.states.into_iter().zip(rows) {
            self.reach(row as usize);
            self.reducer.merge(&mut self.states[row as usize], state, interner);
        }
    }

    fn finish(&mut self, row: usize, outputs: &mut Vec<Value>, interner: &Interner) -> Result<(), CallError> {
        self.reach(row);
        self.reducer.finish(std::mem::take(&mut self.states[row]), outputs, interner)
    }
}
