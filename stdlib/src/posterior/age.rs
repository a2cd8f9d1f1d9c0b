//! What the date of an observation does to it.

use bgl_eval::{CallError, Interner, Registry, Value};
use bgl_ir::{Signature, intrinsics};

pub(super) fn register(registry: &mut Registry) {
    // Takes a date and the time now. A missing date is not in the past.
    registry.add_function(intrinsics::IS_PAST, Signature::exactly(2), |arguments, interner| {
        Ok(Value::Bool(arguments[0] != Value::Null && age(arguments, interner)? >= 0))
    });
    // Takes the same and a half-life or null, and gives the share of the weight that is left.
    registry.add_function(intrinsics::DECAY, Signature::exactly(3), |arguments, interner| {
        let Value::Duration(half_life) = arguments[2] else { return Ok(Value::Float(1.0)) };
        Ok(Value::Float((-(age(arguments, interner)?.max(0) as f64) / half_life as f64).exp2()))
    });
}

/// In nanoseconds.
#[inline]
fn age(arguments: &[Value], interner: &Interner) -> Result<i128, CallError> {
    let [Value::Time(date), Value::Time(now), ..] = *arguments else {
        let found = arguments[0];
        let message = format!("`at` takes a time, but {} is {}", interner.show(found), found.type_name());
        let hint =
            "give its column the bound `/time`, or turn seconds since 1970 into `1970-01-01 + Seconds * 1s`";
        return Err(CallError::new(message).with_hint(hint));
    };
    Ok(i128::from(now) - i128::from(date))
}
