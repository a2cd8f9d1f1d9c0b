//! What a distribution says of the next observation, and how it compares with another.

use std::f64::consts::{FRAC_PI_2, PI};

use bgl_eval::{Registry, Value};
use bgl_ir::{Form, Parameters, Scale, Signature, UncertainType, intrinsics};

use crate::arguments::{Arguments, Outcome, Stop, add_function};
use crate::builtins::distributions::{level, of_family, summarise};
use crate::posterior::{Entry, Prediction, Summary, observed};

pub(super) fn register(registry: &mut Registry) {
    let mut add = |name: &'static str, in_blocks: &str, function: fn(Arguments) -> Outcome| {
        add_function(registry, name, Signature::between(2, 3), function);
        // A host may take the first name, and blocks must keep working.
        registry.add_function(in_blocks, Signature::between(2, 3), move |values, interner| {
            function(Arguments { name: &name["fn:".len()..], values, interner }).or_else(Stop::result)
        });
    };
    add("fn:cdf", intrinsics::CDF, |call| summarise(call, 2, Summary::Cdf(call.number(1)?)));
    add("fn:log_predictive", intrinsics::LOG_PREDICTIVE, log_predictive);
    add("fn:predictive_cdf", intrinsics::PREDICTIVE_CDF, |call| {
        predict(call, Prediction::Cdf(call.number(1)?))
    });
    add("fn:predictive_quantile", intrinsics::PREDICTIVE_QUANTILE, |call| {
        predict(call, Prediction::Quantile(level(call)?))
    });
    registry.add_function(intrinsics::CHANCE_EXCEEDS, Signature::exactly(2), |values, interner| {
        match chance_exceeds(Arguments { name: "P", values, interner }) {
            // Null fails every ordering.
            Err(Stop::Missing) => Ok(Value::Float(0.0)),
            chance => chance.or_else(Stop::result),
        }
    });
}

fn log_predictive(call: Arguments) -> Outcome {
    if call.values[1] == Value::Null {
        return Err(Stop::Missing);
    }
    if call.as_compound(0, Form::Dirichlet).is_some() && call.values.len() == 2 {
        let share = summarise(call, 1, Summary::Mean)?.as_f64().ok_or(Stop::Missing)?;
        return Ok(Value::Float(share.ln()));
    }
    let family = distribution(call)?.0.family;
    let value = match family.attribute_type {
        UncertainType::Bool => observed::truth(call.values[1], call.interner).map(f64::from).ok(),
        UncertainType::Real => Some(call.number(1)?),
    };
    match value {
        Some(value) if family.values.contains(value) => predict(call, Prediction::LogDensity(value)),
        Some(value) => {
            Err(call.failure(format_args!("needs a count of {}, not {value}", family.values.demand())))
        }
        None => Err(call.mismatch(1, "true or false")),
    }
}

fn distribution(call: Arguments) -> Outcome<(&'static Entry, Parameters)> {
    of_family(call, 0).ok_or_else(|| call.mismatch(0, "a distribution"))
}

fn predict(call: Arguments, prediction: Prediction) -> Outcome {
    let (entry, parameters) = distribution(call)?;
    let kind = entry.family.form.type_name();
    let scale = match (entry.family.scale, call.values.len()) {
        (Some(Scale::Precision), 2) => {
            return Err(
                call.failure(format_args!("of {kind} needs the precision of the observation as argument 3"))
            );
        }
        (_, 2) => 1.0,
        (None, _) => return Err(call.failure(format_args!("of {kind} takes 2 arguments"))),
        (Some(scale), _) => match call.number(2)? {
            number @ ..=0.0 => {
                return Err(
                    call.failure(format_args!("needs the {} to be above 0, not {number}", scale.option()))
                );
            }
            number => number,
        },
    };
    let predicted = (entry.predict)(&parameters, prediction, scale);
    predicted
        .map(Value::Float)
        .ok_or_else(|| call.failure(format_args!("is for numbers, and not for {kind}")))
}

/// The chance that the first exceeds the second. They are independent distributions, or one is a number.
fn chance_exceeds(call: Arguments) -> Outcome {
    let summary =
        |(entry, parameters): (&Entry, Parameters), summary| (entry.summarise)(&parameters, summary);
    Ok(Value::Float(match (of_family(call, 0), of_family(call, 1)) {
        (None, None) => f64::from(call.number(0)? > call.number(1)?),
        (Some(first), None) => 1.0 - summary(first, Summary::Cdf(call.number(1)?)),
        (None, Some(second)) => summary(second, Summary::Cdf(call.number(0)?)),
        (Some(first), Some(second)) => {
            // Over the quantiles of the narrower, the other's cdf changes slowly.
            let exceeds = |narrow, wide| {
                mean_over_levels(|it| summary(wide, Summary::Cdf(summary(narrow, Summary::Quantile(it)))))
            };
            let is_narrower = summary(first, Summary::Variance) <= summary(second, Summary::Variance);
            if is_narrower { exceeds(first, second) } else { 1.0 - exceeds(second, first) }
        }
    }))
}

/// The integral of a bounded function from 0 to 1, by the tanh-sinh rule.
fn mean_over_levels(function: impl Fn(f64) -> f64) -> f64 {
    const STEP: f64 = 0.125;
    let term = |node: i32| {
        let t = f64::from(node) * STEP;
        let level = (1.0 + (-PI * t.sinh()).exp()).recip();
        function(level) * STEP * FRAC_PI_2 * t.cosh() / (2.0 * (FRAC_PI_2 * t.sinh()).cosh().powi(2))
    };
    (-24..=24).map(term).sum::<f64>().clamp(0.0, 1.0)
}
