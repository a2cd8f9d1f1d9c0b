//! The arithmetic on stored parameters that belongs to no one posterior family.
//!
//! The parameters of a cell that is not there are null, and so is any summary of them.

use bgl_eval::{Registry, Value};
use bgl_infer::distributions::standard_normal_below;
use bgl_ir::{Signature, intrinsics};

use super::number;
use crate::posterior::summary;

pub(super) fn register(registry: &mut Registry) {
    summary(registry, intrinsics::RATIO, |[part, whole]| part / whole);
    summary(registry, intrinsics::REMAINDER, |[whole, part]| whole - part);
    summary(registry, intrinsics::DEVIATION, |[variance]| variance.sqrt());
    summary(registry, intrinsics::ENTROPY_TERM, |[share]| 0.0 - share * share.ln());
    chance(registry, intrinsics::CHANCE_ABOVE, |difference| difference > 0.0);
    chance(registry, intrinsics::CHANCE_AT_LEAST, |difference| difference >= 0.0);
    registry.add_function(intrinsics::ID_OF, Signature::exactly(1).total(), |arguments, interner| {
        Ok(if let Value::Node(node) = arguments[0] { interner.node_parts(node).1 } else { Value::Null })
    });
}

/// Enters the chance that one normal exceeds another, given the mean and variance of each, and then any correlation.
/// `is_certain` decides when their difference does not vary. Null fails every ordering, so its chance is 0.
fn chance(registry: &mut Registry, name: &str, is_certain: fn(f64) -> bool) {
    registry.add_function(name, Signature::between(4, 5), move |arguments, interner| {
        if arguments.contains(&Value::Null) {
            return Ok(Value::Float(0.0));
        }
        let argument = |place: usize| number(arguments[place], interner);
        let difference = argument(0)? - argument(2)?;
        let variances = [argument(1)?, argument(3)?];
        let variance = match arguments.get(4).map_or(Ok(0.0), |_| argument(4))? {
            0.0 => variances[0] + variances[1],
            // In this form, it is exactly 0 for two numbers that move as one.
            rho => {
                let [first, second] = variances.map(f64::sqrt);
                (first - second).powi(2) + 2.0 * (1.0 - rho) * first * second
            }
        };
        Ok(Value::Float(if variance > 0.0 {
            standard_normal_below(difference / variance.sqrt())
        } else {
            f64::from(is_certain(difference))
        }))
    });
}
