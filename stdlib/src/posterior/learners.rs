//! The reducers behind a `merge` that names a distribution. Each derivation is one observation, and null is none.

use bgl_eval::{CallError, Interner, Reducer, Registry, Value};
use bgl_infer::{Beta, Gaussian};
use bgl_ir::{Form, Posterior, Signature};
use hashbrown::HashMap;

use super::gaussian::Samples;
use super::observed;
use crate::faults::wrong_type;

pub(crate) const BETA: Posterior = Posterior { reducer: "bg:learn_beta", prior: &["Alpha", "Beta"] };
pub(crate) const GAUSSIAN: Posterior =
    Posterior { reducer: "bg:learn_gaussian", prior: &["Mean", "Precision", "ObservationPrecision"] };
pub(crate) const DIRICHLET: Posterior = Posterior { reducer: "bg:learn_dirichlet", prior: &["PseudoCount"] };

pub(super) fn register(registry: &mut Registry) {
    registry.add_reducer(BETA.reducer, Signature::exactly(1), BetaLearner::new);
    registry.add_reducer(GAUSSIAN.reducer, Signature::exactly(1), GaussianLearner::new);
    registry.add_reducer(DIRICHLET.reducer, Signature::exactly(1), DirichletLearner::new);
}

/// A parameter of a distribution that must be greater than 0.
pub(crate) fn positive(function: &str, parameter: &str, size: f64) -> Result<f64, CallError> {
    if size > 0.0 {
        return Ok(size);
    }
    Err(CallError::new(format!("the {parameter} of `{function}` must be greater than 0, not {size}")))
}

/// The numbers that a `merge` gives. All but a mean are weights.
fn prior<const COUNT: usize>(
    function: &str,
    posterior: Posterior,
    parameters: &[Value],
    interner: &Interner,
) -> Result<[f64; COUNT], CallError> {
    if let Some(&other) = parameters.iter().find(|parameter| parameter.as_f64().is_none()) {
        return Err(wrong_type(function, "numbers as its prior", other, interner));
    }
    let numbers = super::numbers(parameters)?;
    for (name, size) in posterior.prior.iter().zip(numbers).filter(|(name, _)| **name != "Mean") {
        positive(function, &format!("`{name}`"), size)?;
    }
    Ok(numbers)
}

pub(super) struct BetaLearner(Beta);

impl BetaLearner {
    pub fn new(parameters: &[Value], interner: &Interner) -> Result<Self, CallError> {
        let [alpha, beta] = prior("fn:beta", BETA, parameters, interner)?;
        if (alpha + beta).is_infinite() {
            return Err(CallError::new("the prior of `fn:beta` is too large to add up"));
        }
        Ok(BetaLearner(Beta { alpha, beta }))
    }
}

impl Reducer for BetaLearner {
    /// How often false and true were seen.
    type State = [u64; 2];

    fn add(&self, counts: &mut [u64; 2], inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        if inputs[0] != Value::Null {
            let outcome = observed::truth(inputs[0], interner).map_err(|_| {
                wrong_type("fn:beta", "/true or /false as an observation", inputs[0], interner)
            })?;
            counts[usize::from(outcome)] += 1;
        }
        Ok(())
    }

    fn merge(&self, counts: &mut [u64; 2], [no, yes]: [u64; 2], _: &Interner) {
        *counts = [counts[0] + no, counts[1] + yes];
    }

    fn finish(
        &self,
        [no, yes]: [u64; 2],
        outputs: &mut Vec<Value>,
        interner: &Interner,
    ) -> Result<(), CallError> {
        let weights = [self.0.alpha + yes as f64, self.0.beta + no as f64];
        outputs.push(interner.compound(Form::Beta, weights.map(Value::Float)));
        Ok(())
    }
}

pub(super) struct GaussianLearner {
    prior: Gaussian,
    observation_precision: f64,
}

impl GaussianLearner {
    pub fn new(parameters: &[Value], interner: &Interner) -> Result<Self, CallError> {
        let [mean, precision, observation_precision] = prior("fn:gaussian", GAUSSIAN, parameters, interner)?;
        Ok(GaussianLearner { prior: Gaussian { mean, precision }, observation_precision })
    }
}

impl Reducer for GaussianLearner {
    type State = Samples;

    fn add(&self, samples: &mut Samples, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        match inputs[0].as_f64() {
            Some(value) => samples.weigh(value, self.observation_precision),
            None if inputs[0] == Value::Null => {}
            None => return Err(wrong_type("fn:gaussian", "a number as an observation", inputs[0], interner)),
        }
        Ok(())
    }

    fn merge(&self, samples: &mut Samples, other: Samples, _: &Interner) {
        samples.merge(other);
    }

    fn finish(
        &self,
        mut samples: Samples,
        outputs: &mut Vec<Value>,
        interner: &Interner,
    ) -> Result<(), CallError> {
        let Gaussian { mean, precision } = samples.update(self.prior)?;
        // A weighted mean can pass the largest float only by rounding.
        let parameters = [mean.clamp(f64::MIN, f64::MAX), precision];
        outputs.push(interner.compound(Form::Gaussian, parameters.map(Value::Float)));
        Ok(())
    }
}

/// The outcomes are the values that were seen. With none there is no distribution, and it gives null.
pub(super) struct DirichletLearner {
    pseudo_count: f64,
}

impl DirichletLearner {
    pub fn new(parameters: &[Value], interner: &Interner) -> Result<Self, CallError> {
        let [pseudo_count] = prior("fn:dirichlet", DIRICHLET, parameters, interner)?;
        Ok(DirichletLearner { pseudo_count })
    }
}

impl Reducer for DirichletLearner {
    type State = HashMap<Value, u64>;

    fn add(&self, counts: &mut Self::State, inputs: &[Value], _: &Interner) -> Result<(), CallError> {
        if inputs[0] != Value::Null {
            *counts.entry(inputs[0]).or_default() += 1;
        }
        Ok(())
    }

    fn merge(&self, counts: &mut Self::State, other: Self::State, _: &Interner) {
        other.into_iter().for_each(|(outcome, count)| *counts.entry(outcome).or_default() += count);
    }

    fn finish(
        &self,
        counts: Self::State,
        outputs: &mut Vec<Value>,
        interner: &Interner,
    ) -> Result<(), CallError> {
        let entry = |(&outcome, &count)| [outcome, Value::Float(self.pseudo_count + count as f64)];
        let items = counts.iter().flat_map(entry);
        outputs.push(if counts.is_empty() { Value::Null } else { interner.compound(Form::Dirichlet, items) });
        Ok(())
    }
}
