//! Functions that sum up a posterior from its stored parameters.
//!
//! The parameters of a cell that is not there are null, and so is any summary of them.

use bgl_eval::{CallError, Registry, Value};
use bgl_infer::distributions::{beta_quantile, normal_quantile, standard_normal_below};
use bgl_infer::{Beta, Gaussian};
use bgl_ir::Signature;

use super::number;

pub(super) fn register(registry: &mut Registry) {
    summary(registry, "bg:beta_mean", |[alpha, beta]| Beta { alpha, beta }.mean());
    summary(registry, "bg:beta_variance", |[alpha, beta]| Beta { alpha, beta }.variance());
    summary(registry, "bg:beta_weight", |[alpha, beta]| alpha + beta);
    summary(registry, "bg:ratio", |[part, whole]| part / whole);
    summary(registry, "bg:remainder", |[whole, part]| whole - part);
    summary(registry, "bg:deviation", |[variance]| variance.sqrt());
    summary(registry, "bg:entropy_term", |[share]| 0.0 - share * share.ln());
    quantile(registry, "bg:beta_quantile", |[alpha, beta], level| beta_quantile(Beta { alpha, beta }, level));
    quantile(registry, "bg:normal_quantile", |[mean, precision], level| {
        normal_quantile(Gaussian { mean, precision }, level)
    });
    chance(registry, "bg:chance_above", |difference| difference > 0.0);
    chance(registry, "bg:chance_at_least", |difference| difference >= 0.0);
    registry.add_function("bg:id_of", Signature::exactly(1).total(), |arguments, interner| {
        Ok(if let Value::Node(node) = arguments[0] { interner.node_parts(node).1 } else { Value::Null })
    });
}

#[inline]
fn parameters<const N: usize>(arguments: &[Value]) -> Option<[f64; N]> {
    let mut parameters = [0.0; N];
    for (parameter, argument) in parameters.iter_mut().zip(arguments) {
        *parameter = argument.as_f64()?;
    }
    Some(parameters)
}

fn summary<const N: usize>(
    registry: &mut Registry,
    name: &str,
    function: impl Fn([f64; N]) -> f64 + Send + Sync + 'static,
) {
    registry.add_function(name, Signature::exactly(N).total(), move |arguments, _| {
        Ok(parameters(arguments).map(&function).map_or(Value::Null, Value::Float))
    });
}

/// Enters a function of two parameters and a level.
fn quantile(registry: &mut Registry, name: &str, function: fn([f64; 2], f64) -> f64) {
    registry.add_function(name, Signature::exactly(3), move |arguments, interner| {
        let level = number(arguments[2], interner)?;
        if level <= 0.0 || level >= 1.0 {
            return Err(CallError::new(format!("`quantile` needs a level between 0 and 1, not {level}")));
        }
        Ok(parameters(arguments).map_or(Value::Null, |parameters| Value::Float(function(parameters, level))))
    });
}

/// Enters the chance that one independent normal exceeds another, given the mean and variance of each.
/// `is_certain` decides when neither varies. Null fails every ordering, so its chance is 0.
fn chance(registry: &mut Registry, name: &str, is_certain: fn(f64) -> bool) {
    registry.add_function(name, Signature::exactly(4), move |arguments, interner| {
        if arguments.contains(&Value::Null) {
            return Ok(Value::Float(0.0));
        }
        let argument = |place: usize| number(arguments[place], interner);
        let (difference, variance) = (argument(0)? - argument(2)?, argument(1)? + argument(3)?);
        Ok(Value::Float(if variance > 0.0 {
            standard_normal_below(difference / variance.sqrt())
        } else {
            f64::from(is_certain(difference))
        }))
    });
}
