//! What the posterior families have in common, and the functions that are the same for all of them.

use bgl_eval::{CallError, Registry, Value};
use bgl_ir::{Family, Parameters, Posterior, Signature};

use super::reducers::{Fitter, Learner, Statistics};
use crate::ExactSum;
use crate::arguments::{Arguments, Outcome, add_function};

/// A distribution that observations update to another of its own family.
///
/// Observations are gathered into exact sums, and the prior comes in only at the end. So neither the order of the
/// observations nor the number of threads can show.
pub(crate) trait Conjugate: Copy + Send + Sync + 'static {
    /// What lowering needs to know of it.
    const FAMILY: &'static Family;
    /// The function that makes it as a value in clauses.
    const CONSTRUCTOR: &'static str;
    /// How a `merge` that names the constructor learns it.
    const LEARNER: Posterior;
    /// What an observation must be, for messages.
    const OBSERVATION: &'static str;

    /// An array of sums, which are its sufficient statistics.
    type Sums: Default + AsMut<[ExactSum]> + IntoIterator<Item = ExactSum> + Send + Sync + 'static;

    /// Enters the functions and the reducer that [`FAMILY`](Self::FAMILY) names.
    fn register(registry: &mut Registry);

    /// The one with the first few of these numbers as its parameters.
    fn from_parameters(parameters: &[f64]) -> Self;

    fn parameters(self) -> Parameters;

    /// Fails unless it is a proper distribution.
    fn check(self) -> Result<(), CallError>;

    /// How much has been observed, if it was made of a prior of zeros.
    fn weight(self) -> f64;

    /// Adds one observation, whose numbers are in their ranges.
    fn observe(sums: &mut Self::Sums, seen: Seen) -> Result<(), CallError>;

    /// The posterior, if this is the prior.
    fn update(self, sums: &mut Self::Sums) -> Result<Self, CallError>;

    /// The prior that fits the statistics of some cells best, each of which comes with its number of copies.
    fn fit(self, cells: &[(Self, f64)]) -> Self;

    fn summarise(self, summary: Summary) -> f64;

    /// Says something of the next observation, which has that scale. Gives none if the question does not suit it.
    fn predict(self, prediction: Prediction, scale: f64) -> Option<f64>;
}

/// One observation. True is 1 and false is 0.
#[derive(Clone, Copy)]
pub(crate) struct Seen {
    pub value: f64,
    /// Its precision or its exposure.
    pub scale: f64,
    pub weight: f64,
}

/// A number that says something about a distribution.
#[derive(Clone, Copy)]
pub(crate) enum Summary {
    Mean,
    Variance,
    /// The quantile at a level strictly between 0 and 1.
    Quantile(f64),
    /// The chance of being at most this.
    Cdf(f64),
}

/// A number that says something about the next observation.
#[derive(Clone, Copy)]
pub(crate) enum Prediction {
    /// The logarithm of its density or its probability at this value.
    LogDensity(f64),
    Cdf(f64),
    Quantile(f64),
}

/// A [`Conjugate`] type, in a form that a table can hold.
pub(crate) struct Entry {
    pub family: &'static Family,
    pub register: fn(&mut Registry),
    pub summarise: fn(&[f64], Summary) -> f64,
    pub predict: fn(&[f64], Prediction, f64) -> Option<f64>,
}

impl Entry {
    pub const fn of<F: Conjugate>() -> Self {
        Entry {
            family: F::FAMILY,
            register: register::<F>,
            summarise: |parameters, summary| F::from_parameters(parameters).summarise(summary),
            predict: |parameters, prediction, scale| {
                F::from_parameters(parameters).predict(prediction, scale)
            },
        }
    }
}

fn register<F: Conjugate>(registry: &mut Registry) {
    let family = F::FAMILY;
    let cell = Signature::exactly(family.columns.len());
    registry.add_family(family);
    add_function(registry, F::CONSTRUCTOR, cell.clone().learnt_by(F::LEARNER), construct::<F>);
    registry.add_function(&family.value_function(), cell.clone().total(), |cell, interner| {
        let is_there = !cell.contains(&Value::Null);
        Ok(if is_there { interner.compound(F::FAMILY.form, cell.iter().copied()) } else { Value::Null })
    });
    registry.add_reducer(F::LEARNER.reducer, Signature::exactly(1), Learner::<F>::new);
    registry
        .add_reducer(&family.statistics_reducer(), Signature::exactly(3), |_, _| Ok(Statistics::<F>::new()));
    registry.add_reducer(&family.fitting_reducer(), cell, |prior, _| Ok(Fitter::<F>::new(prior)));
    F::register(registry);
}

fn construct<F: Conjugate>(call: Arguments) -> Outcome {
    let parameters: Parameters =
        (0..call.values.len()).map(|place| call.number(place)).collect::<Outcome<_>>()?;
    F::from_parameters(&parameters).check()?;
    Ok(call.interner.compound(F::FAMILY.form, parameters.iter().copied().map(Value::Float)))
}

/// Adds a prior's share to each sum, and rounds the results.
pub(super) fn totals<const N: usize>(
    sums: &mut [ExactSum; N],
    prior: [f64; N],
) -> Result<[f64; N], CallError> {
    let mut totals = prior;
    for (sum, total) in sums.iter_mut().zip(&mut totals) {
        sum.add(*total);
        *total = sum.total().map_err(too_large)?;
    }
    Ok(totals)
}

pub(super) fn too_large(_: CallError) -> CallError {
    CallError::new("the observations are too large to add up")
}
