//! What the posterior families have in common, and the functions that are the same for all of them.

use bgl_eval::{CallError, Interner, Reducer, Registry, Value};
use bgl_ir::{Family, Form, Parameters, Posterior, Signature};

use super::learners::prior;
use crate::faults::wrong_type;

/// A distribution that observations update to another of its own family.
///
/// Observations are gathered into sufficient statistics, and the prior comes in only at the end. So neither the order
/// of the observations nor the number of threads can show.
pub(crate) trait Conjugate: Copy + Send + Sync + 'static {
    /// What lowering needs to know of it.
    const FAMILY: &'static Family;
    /// Its form as a value in clauses, and the function that makes such a value.
    const FORM: Form;
    const CONSTRUCTOR: &'static str;
    /// How a `merge` that names the constructor learns it.
    const LEARNER: Posterior;
    /// What an observation must be, for messages.
    const OBSERVATION: &'static str;

    type Statistics: Default + Send + Sync + 'static;

    /// Enters the constructor, and the reducer and the functions that [`FAMILY`](Self::FAMILY) names.
    fn register(registry: &mut Registry);

    fn from_parameters(parameters: Parameters) -> Self;
    fn parameters(self) -> Parameters;
    /// The prior of a `merge`, and the precision of each observation, from the numbers that the learner names.
    fn learner_prior(numbers: &[f64]) -> Result<(Self, f64), CallError>;

    /// Adds one observation. Gives none if the value is of the wrong type.
    fn observe(
        statistics: &mut Self::Statistics,
        value: Value,
        precision: f64,
        interner: &Interner,
    ) -> Option<()>;
    fn merge(statistics: &mut Self::Statistics, other: Self::Statistics);
    /// The posterior, if this is the prior.
    fn update(self, statistics: &mut Self::Statistics) -> Result<Self, CallError>;

    fn summarise(self, summary: Summary) -> f64;
}

/// A number that says something about a distribution.
#[derive(Clone, Copy)]
pub(crate) enum Summary {
    Mean,
    Variance,
    /// The quantile at a level strictly between 0 and 1.
    Quantile(f64),
}

/// A [`Conjugate`] type, in a form that a table can hold.
pub(crate) struct Entry {
    pub register: fn(&mut Registry),
    pub form: Form,
    pub summarise: fn(Parameters, Summary) -> f64,
}

impl Entry {
    pub const fn of<F: Conjugate>() -> Self {
        Entry {
            register: register::<F>,
            form: F::FORM,
            summarise: |parameters, summary| F::from_parameters(parameters).summarise(summary),
        }
    }
}

fn register<F: Conjugate>(registry: &mut Registry) {
    registry.add_family(F::FAMILY);
    registry.add_reducer(F::LEARNER.reducer, Signature::exactly(1), Learner::<F>::new);
    F::register(registry);
}

/// The reducer behind a `merge` that names a family. Each derivation is one observation, and null is none.
pub(super) struct Learner<F> {
    prior: F,
    observation_precision: f64,
}

impl<F: Conjugate> Learner<F> {
    pub fn new(parameters: &[Value], interner: &Interner) -> Result<Self, CallError> {
        let numbers = prior(F::CONSTRUCTOR, F::LEARNER, parameters, interner)?;
        let (prior, observation_precision) = F::learner_prior(&numbers)?;
        Ok(Learner { prior, observation_precision })
    }
}

impl<F: Conjugate> Reducer for Learner<F> {
    type State = F::Statistics;

    fn add(
        &self,
        statistics: &mut F::Statistics,
        inputs: &[Value],
        interner: &Interner,
    ) -> Result<(), CallError> {
        if inputs[0] == Value::Null {
            return Ok(());
        }
        let observed = F::observe(statistics, inputs[0], self.observation_precision, interner);
        observed.ok_or_else(|| wrong_type(F::CONSTRUCTOR, F::OBSERVATION, inputs[0], interner))
    }

    fn merge(&self, statistics: &mut F::Statistics, other: F::Statistics, _: &Interner) {
        F::merge(statistics, other);
    }

    fn finish(
        &self,
        mut statistics: F::Statistics,
        outputs: &mut Vec<Value>,
        interner: &Interner,
    ) -> Result<(), CallError> {
        let parameters = self.prior.update(&mut statistics)?.parameters();
        // A weighted mean can pass the largest float only by rounding.
        let parameters = parameters.map(|parameter| Value::Float(parameter.clamp(f64::MIN, f64::MAX)));
        outputs.push(interner.compound(F::FORM, parameters));
        Ok(())
    }
}
