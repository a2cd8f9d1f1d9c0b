//! The prior of a `merge` that names a distribution, and the reducer behind one that names the Dirichlet.

use bgl_eval::{CallError, Interner, Reducer, Registry, Value};
use bgl_ir::{Form, Posterior, Signature};
use hashbrown::HashMap;

use crate::faults::wrong_type;

pub(crate) const DIRICHLET: Posterior = Posterior { reducer: "bg:learn_dirichlet", prior: &["PseudoCount"] };

pub(super) fn register(registry: &mut Registry) {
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
pub(super) fn prior(
    function: &str,
    posterior: Posterior,
    parameters: &[Value],
    interner: &Interner,
) -> Result<Vec<f64>, CallError> {
    if let Some(&other) = parameters.iter().find(|parameter| parameter.as_f64().is_none()) {
        return Err(wrong_type(function, "numbers as its prior", other, interner));
    }
    let numbers: Vec<f64> = parameters.iter().filter_map(|parameter| parameter.as_f64()).collect();
    if numbers.len() != posterior.prior.len() {
        return Err(CallError::new(format!(
            "the prior of `{function}` takes {} numbers",
            posterior.prior.len()
        )));
    }
    for (name, &size) in posterior.prior.iter().zip(&numbers).filter(|(name, _)| **name != "Mean") {
        positive(function, &format!("`{name}`"), size)?;
    }
    Ok(numbers)
}

/// The outcomes are the values that were seen. With none there is no distribution, and it gives null.
pub(super) struct DirichletLearner {
    pseudo_count: f64,
}

impl DirichletLearner {
    pub fn new(parameters: &[Value], interner: &Interner) -> Result<Self, CallError> {
        let pseudo_count = prior("fn:dirichlet", DIRICHLET, parameters, interner)?[0];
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
