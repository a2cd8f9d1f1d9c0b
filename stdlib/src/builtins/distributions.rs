//! Distributions as values: making them, and summing them up.

use bgl_eval::{Registry, Value};
use bgl_infer::Beta;
use bgl_ir::{Form, Parameters, Signature};

use super::entries::{entries, value_at};
use crate::ExactSum;
use crate::arguments::{Arguments, Outcome, add_function};
use crate::posterior::{Conjugate, Entry, FAMILIES, Summary, learners};

pub(super) fn register(registry: &mut Registry) {
    add_function(registry, "fn:dirichlet", Signature::exactly(1).learnt_by(learners::DIRICHLET), dirichlet);

    add_function(registry, "fn:mean", Signature::between(1, 2), |call| summarise(call, 1, Summary::Mean));
    add_function(registry, "fn:variance", Signature::between(1, 2), |call| {
        summarise(call, 1, Summary::Variance)
    });
    add_function(registry, "fn:quantile", Signature::between(2, 3), |call| {
        summarise(call, 2, Summary::Quantile(level(call)?))
    });
}

/// The second argument, as the level of a quantile.
pub(crate) fn level(call: Arguments) -> Outcome<f64> {
    let level = call.number(1)?;
    if level <= 0.0 || level >= 1.0 {
        return Err(call.failure(format_args!("needs a level between 0 and 1, not {level}")));
    }
    Ok(level)
}

/// The family and the parameters of an argument, if it is the distribution of a posterior family.
pub(crate) fn of_family(call: Arguments, place: usize) -> Option<(&'static Entry, Parameters)> {
    let parameters =
        |entry: &Entry| Some(call.as_compound(place, entry.family.form)?.iter().copied().map(size).collect());
    FAMILIES.iter().find_map(|entry| Some((entry, parameters(entry)?)))
}

fn positive(call: Arguments, parameter: &str, size: f64) -> Outcome {
    Ok(Value::Float(learners::positive(call.name, parameter, size)?))
}

/// The sum of some weights. A distribution is made only if this succeeds.
fn total<'a>(weights: impl IntoIterator<Item = &'a Value>) -> Outcome<f64> {
    let mut sum = ExactSum::default();
    weights.into_iter().for_each(|&weight| sum.add(size(weight)));
    Ok(sum.total()?)
}

/// A distribution's parameter, which is always a float.
fn size(parameter: Value) -> f64 {
    parameter.as_f64().unwrap_or_default()
}

fn dirichlet(call: Arguments) -> Outcome {
    let mut items = Vec::new();
    for &[outcome, weight] in entries(call.compound(0, Form::Map)?) {
        items.extend([outcome, positive(call, "weights", super::number(call.name, weight, call.interner)?)?]);
    }
    if items.is_empty() {
        return Err(call.failure("needs at least one outcome"));
    }
    total(items.iter().skip(1).step_by(2))?;
    Ok(call.interner.compound(Form::Dirichlet, items))
}

/// Sums up the first argument. A Dirichlet is a Beta for each outcome, and gives a map of their summaries unless
/// the argument at `outcome` picks one.
pub(crate) fn summarise(call: Arguments, outcome: usize, summary: Summary) -> Outcome {
    let has_outcome = call.values.len() > outcome;
    if let Some(items) = call.as_compound(0, Form::Dirichlet) {
        let total = total(items.iter().skip(1).step_by(2))?;
        let share = |weight| {
            Value::Float(Beta { alpha: size(weight), beta: total - size(weight) }.summarise(summary))
        };
        if has_outcome {
            return value_at(call, items, outcome, "outcome").map(share);
        }
        let shares = entries(items).iter().flat_map(|&[outcome, weight]| [outcome, share(weight)]);
        return Ok(call.interner.compound(Form::Map, shares));
    }
    if has_outcome {
        return Err(call.mismatch(0, "an outcome only with a Dirichlet distribution"));
    }
    let (entry, parameters) = of_family(call, 0).ok_or_else(|| call.mismatch(0, "a distribution"))?;
    Ok(Value::Float((entry.summarise)(&parameters, summary)))
}
