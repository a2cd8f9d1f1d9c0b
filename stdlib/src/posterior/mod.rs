//! The conjugate posteriors, and the reducers that build them from observations.
//!
//! Each reducer keeps counts or exact sums and applies its prior at the end, so the order in which
//! observations arrive never shows.

mod age;
mod agreed;
mod beta;
mod cell_functions;
mod choices;
mod conjugate;
mod dirichlet;
mod gamma;
mod gaussian;
mod joint;
pub(crate) mod learners;
mod normal_gamma;
pub(crate) mod observed;
mod outliers;
mod reducers;
#[cfg(test)]
mod tests;

use bgl_eval::{CallError, Registry, Value};
use bgl_infer::{Beta, Gamma, Gaussian, NormalGamma};
use bgl_ir::beliefs::Place;

pub(crate) use cell_functions::summary;
pub(crate) use conjugate::{Conjugate, Entry, Prediction, Summary};

/// Every posterior family. The first for each type of attribute is its default.
pub(crate) const FAMILIES: &[Entry] =
    &[Entry::of::<Gaussian>(), Entry::of::<Beta>(), Entry::of::<NormalGamma>(), Entry::of::<Gamma>()];

/// How many of those version 0.1.0 had. The constructors of the others give way to a host's extensions.
const FIRST_FAMILIES: usize = 2;

pub(crate) fn register_later_families(registry: &mut Registry) {
    FAMILIES[FIRST_FAMILIES..].iter().for_each(|family| (family.register)(registry));
}

pub(crate) fn register(registry: &mut Registry) {
    FAMILIES[..FIRST_FAMILIES].iter().for_each(|family| (family.register)(registry));
    age::register(registry);
    joint::register(registry);
    agreed::register(registry);
    choices::register(registry);
    dirichlet::register(registry);
    learners::register(registry);
    observed::register(registry);
    outliers::register(registry);
}

/// The numbers that lowering gives to a reducer or a function.
fn numbers<const COUNT: usize>(values: &[Value]) -> Result<[f64; COUNT], CallError> {
    let mismatch = || CallError::new(format!("a posterior was not given the {COUNT} numbers that it takes"));
    let values: &[Value; COUNT] = values.try_into().map_err(|_| mismatch())?;
    let mut numbers = [0.0; COUNT];
    for (number, value) in numbers.iter_mut().zip(values) {
        *number = value.as_f64().ok_or_else(mismatch)?;
    }
    Ok(numbers)
}

/// Reports `error` at the statement that is to blame.
fn blame(error: CallError, place: Place) -> CallError {
    match place.span() {
        Some(span) => error.at(span),
        None => error,
    }
}
