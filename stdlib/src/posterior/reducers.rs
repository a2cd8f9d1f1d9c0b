//! The reducers that every family has.

use std::marker::PhantomData;

use bgl_eval::{CallError, Interner, Reducer, Saved, Value};
use bgl_ir::{NumberRange, Parameters, Scale, UncertainType};

use super::conjugate::Seen;
use super::learners::prior;
use super::{Conjugate, observed};
use crate::ExactSum;
use crate::faults::wrong_type;

/// The number that stands for an observed value.
#[inline]
fn value_of<F: Conjugate>(value: Value, interner: &Interner) -> Result<f64, CallError> {
    match F::FAMILY.attribute_type {
        UncertainType::Bool => observed::truth(value, interner).map(f64::from),
        UncertainType::Real => observed::real(value, interner),
    }
}

fn merge<F: Conjugate>(sums: &mut F::Sums, other: F::Sums) {
    sums.as_mut().iter_mut().zip(other).for_each(|(own, other)| own.merge(other));
}

/// A weighted mean can pass the largest float only by rounding.
fn columns<F: Conjugate>(distribution: F) -> impl Iterator<Item = Value> {
    let parameters = distribution.parameters();
    (0..parameters.len()).map(move |place| Value::Float(parameters[place].clamp(f64::MIN, f64::MAX)))
}

/// See [`Family::statistics_reducer`](bgl_ir::Family::statistics_reducer).
pub(super) struct Statistics<F>(PhantomData<F>);

impl<F> Statistics<F> {
    pub fn new() -> Self {
        Statistics(PhantomData)
    }
}

impl<F: Conjugate> Reducer for Statistics<F> {
    type State = F::Sums;

    #[inline]
    fn add(&self, sums: &mut F::Sums, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        if inputs[0] == Value::Null {
            return Ok(());
        }
        let value = value_of::<F>(inputs[0], interner)?;
        observed::within(Value::Float(value), F::FAMILY.values, "a count", interner)?;
        let scale = match F::FAMILY.scale {
            Some(Scale::Precision) => observed::precision(inputs[1], interner)?,
            Some(other) => observed::within(inputs[1], other.range(), "`exposure`", interner)?,
            None => 1.0,
        };
        let weight = observed::within(inputs[2], NumberRange::NonNegative, "`weight`", interner)?;
        F::observe(sums, Seen { value, scale, weight })
    }

    fn merge(&self, sums: &mut F::Sums, other: F::Sums, _: &Interner) {
        merge::<F>(sums, other);
    }

    fn subtract(&self, sums: &mut F::Sums, other: F::Sums, _: &Interner) -> bool {
        sums.as_mut().iter_mut().zip(other).for_each(|(own, other)| own.subtract(other));
        true
    }

    fn save(&self, sums: F::Sums) -> Option<Vec<Value>> {
        Some(sums.into_iter().flat_map(ExactSum::save).collect())
    }

    fn load(&self, mut saved: Saved<'_>) -> F::Sums {
        let mut sums = F::Sums::default();
        sums.as_mut().fill_with(|| ExactSum::load(&mut saved));
        sums
    }

    fn finish(&self, mut sums: F::Sums, outputs: &mut Vec<Value>, _: &Interner) -> Result<(), CallError> {
        outputs.extend(columns(F::from_parameters(&[0.0; 4]).update(&mut sums)?));
        Ok(())
    }
}

/// See [`Family::fitting_reducer`](bgl_ir::Family::fitting_reducer).
pub(super) struct Fitter<F> {
    written: F,
}

impl<F: Conjugate> Fitter<F> {
    pub fn new(written: &[Value]) -> Self {
        Fitter { written: of_columns(written) }
    }
}

fn of_columns<F: Conjugate>(cell: &[Value]) -> F {
    F::from_parameters(&Parameters::from_iter(cell.iter().map(|value| value.as_f64().unwrap_or_default())))
}

impl<F: Conjugate> Reducer for Fitter<F> {
    type State = Vec<F>;

    fn add(&self, cells: &mut Vec<F>, inputs: &[Value], _: &Interner) -> Result<(), CallError> {
        cells.extend(Some(of_columns::<F>(inputs)).filter(|cell| cell.weight() > 0.0));
        Ok(())
    }

    fn merge(&self, cells: &mut Vec<F>, other: Vec<F>, _: &Interner) {
        cells.extend(other);
    }

    fn finish(&self, mut cells: Vec<F>, outputs: &mut Vec<Value>, _: &Interner) -> Result<(), CallError> {
        // Sorting hides the order in which they came, and brings those that are alike together.
        let bits = |cell: &F| {
            let parameters = cell.parameters();
            [0, 1, 2, 3].map(|place| parameters.get(place).map_or(0, |number| number.to_bits()))
        };
        cells.sort_unstable_by_key(bits);
        let alike = cells.chunk_by(|one, other| bits(one) == bits(other));
        let distinct = Vec::from_iter(alike.map(|copies| (copies[0], copies.len() as f64)));
        let fit = if cells.is_empty() { self.written } else { self.written.fit(&distinct) };
        if fit.check().is_err() || fit.parameters().iter().any(|number| !number.is_finite()) {
            return Err(CallError::new("the observations are too large to fit a prior to"));
        }
        outputs.extend(columns(fit).chain([Value::Int(cells.len() as i64)]));
        Ok(())
    }
}

/// The reducer behind a `merge` that names a family. Each derivation is one observation, and null is none.
pub(super) struct Learner<F> {
    prior: F,
    scale: f64,
}

impl<F: Conjugate> Learner<F> {
    /// A number after those of the prior is the scale of each observation.
    pub fn new(parameters: &[Value], interner: &Interner) -> Result<Self, CallError> {
        let numbers = prior(F::CONSTRUCTOR, F::LEARNER, parameters, interner)?;
        let prior = F::from_parameters(&numbers);
        prior.check()?;
        Ok(Learner { prior, scale: numbers.get(F::FAMILY.columns.len()).copied().unwrap_or(1.0) })
    }
}

impl<F: Conjugate> Reducer for Learner<F> {
    type State = F::Sums;

    fn add(&self, sums: &mut F::Sums, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        if inputs[0] == Value::Null {
            return Ok(());
        }
        let value = value_of::<F>(inputs[0], interner).ok().filter(|&value| F::FAMILY.values.contains(value));
        let value = value.ok_or_else(|| wrong_type(F::CONSTRUCTOR, F::OBSERVATION, inputs[0], interner))?;
        F::observe(sums, Seen { value, scale: self.scale, weight: 1.0 })
    }

    fn merge(&self, sums: &mut F::Sums, other: F::Sums, _: &Interner) {
        merge::<F>(sums, other);
    }

    fn finish(
        &self,
        mut sums: F::Sums,
        outputs: &mut Vec<Value>,
        interner: &Interner,
    ) -> Result<(), CallError> {
        outputs.push(interner.compound(F::FAMILY.form, columns(self.prior.update(&mut sums)?)));
        Ok(())
    }
}
