//! Functions, comparisons and reducers one value at a time, for a back end that has its own storage.

use bgl_ir::{Comparison, Reduction};
use smallvec::SmallVec;

use crate::reducer::States;
use crate::registry::Function;
use crate::value::Packed;
use crate::{CallError, Interner, Registry, Value};

/// A registered function. Its results pass the checks that the evaluator makes.
#[derive(Clone)]
pub struct Callee(Function);

/// The running statistics of one group.
pub struct Tally(Box<dyn States>);

impl Registry {
    /// The function of that name, for so many arguments.
    pub fn callee(&self, name: &str, arguments: usize) -> Result<Callee, CallError> {
        self.callable(name, arguments).map(Callee)
    }

    /// Statistics of no derivations, for values of that interner.
    pub fn tally(&self, reduction: &Reduction, interner: &Interner) -> Result<Tally, CallError> {
        Ok(Tally(self.make_reducer(reduction, interner)?.states()))
    }
}

fn packed(values: &[Value], interner: &Interner) -> SmallVec<[Packed; 6]> {
    values.iter().map(|&value| Packed::new(value, interner)).collect()
}

impl Callee {
    /// Calls it.
    pub fn call(&self, arguments: &[Value], interner: &Interner) -> Result<Value, CallError> {
        Ok(self.0.call(&packed(arguments, interner), interner)?.value(interner))
    }

    /// Joins a value into a lattice's cell.
    pub fn join(&self, cell: Value, value: Value, interner: &Interner) -> Result<Value, CallError> {
        self.call(&[cell, value], interner)
            .map_err(|_| crate::sink::blame(&self.0, Packed::new(value, interner), interner))
    }
}

impl Tally {
    /// Takes in so many derivations with the same inputs.
    pub fn add(&mut self, inputs: &[Value], mut times: u64, interner: &Interner) -> Result<(), CallError> {
        const FEW: u64 = 64;
        let inputs = packed(inputs, interner);
        if times > FEW && self.0.save(1).is_some() {
            // State 1 is doubled for each bit of the count.
            self.0.add(1, &inputs, interner)?;
            while let Some(saved) = self.0.save(1).filter(|_| times > 0) {
                (0..times % 2).for_each(|_| self.0.load(0, &saved, interner));
                times /= 2;
                (0..2 * times.min(1)).for_each(|_| self.0.load(1, &saved, interner));
            }
        }
        (0..times).try_for_each(|_| self.0.add(0, &inputs, interner))
    }

    /// Its [statistics](crate::Reducer::save), if its reducer has small ones.
    pub fn save(mut self) -> Option<Vec<Value>> {
        self.0.save(0)
    }

    /// Takes in all that another of the same reduction has saved.
    pub fn load(&mut self, saved: &[Value], interner: &Interner) {
        self.0.load(0, saved, interner);
    }

    /// Its results.
    pub fn finish(mut self, interner: &Interner) -> Result<Vec<Value>, CallError> {
        let mut outputs = Vec::new();
        self.0.finish(0, &mut outputs, interner)?;
        outputs.iter().try_for_each(|&output| Packed::of_result(output, interner).map(drop))?;
        Ok(outputs)
    }
}

/// The result of a comparison. It fails if that asks for the order of unlike types.
pub fn compare(
    left: Value,
    comparison: Comparison,
    right: Value,
    interner: &Interner,
) -> Result<bool, CallError> {
    crate::exec::compare(Packed::new(left, interner), comparison, Packed::new(right, interner), interner)
        .ok_or_else(|| crate::exec::unlike(left, right, interner))
}
