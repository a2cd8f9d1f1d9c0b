//! Observes correlated attributes.

use bgl_eval::{CallError, Interner, Registry, Value};
use bgl_infer::Gaussian;
use bgl_infer::distributions::JointNormal;
use bgl_ir::{Signature, intrinsics};

use crate::faults::number;

pub(super) fn register(registry: &mut Registry) {
    registry.add_function(intrinsics::OBSERVE_JOINTLY, Signature::at_least(1), observe_jointly);
}

/// Takes the number of members, the mean and the precision of each, their correlations, and then any observations as
/// `(Member, Value, Precision)`. A null precision forces, and a null value is not observed. Gives the list of the new
/// means, precisions and correlations.
fn observe_jointly(arguments: &[Value], interner: &Interner) -> Result<Value, CallError> {
    let count = number(arguments[0], interner)? as usize;
    let (state, observations) = arguments[1..].split_at(count * (count + 3) / 2);
    let mut numbers = state.iter().map(|&value| number(value, interner)).collect::<Result<Vec<_>, _>>()?;
    let correlations = numbers.split_off(2 * count);
    let marginals =
        numbers.as_chunks().0.iter().map(|&[mean, precision]| Gaussian { mean, precision }).collect();
    let mut joint = JointNormal { marginals, correlations };
    for &[member, value, precision] in observations.as_chunks().0 {
        let member = number(member, interner)? as usize;
        match (value.as_f64(), precision.as_f64()) {
            (Some(value), None) => joint.force(member, value),
            (Some(value), Some(precision)) if precision > 0.0 => joint.observe(member, value, precision),
            _ => {}
        }
    }
    let numbers = joint.marginals.iter().flat_map(|it| [it.mean, it.precision]).chain(joint.correlations);
    let numbers = Vec::from_iter(numbers);
    if numbers.iter().any(|number| !number.is_finite()) {
        return Err(CallError::new("the observations are too large to add up"));
    }
    Ok(interner.list(numbers.into_iter().map(Value::Float)))
}
