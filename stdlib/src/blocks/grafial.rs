//! Grafial's numbers, which double as conditions and are equal if they are close.

use bgl_eval::{Registry, Value};
use bgl_ir::{Signature, intrinsics};

use super::number;

const CLOSE: f64 = 1e-12;

pub(super) fn register(registry: &mut Registry) {
    registry.add_function(intrinsics::AS_CONDITION, Signature::exactly(1), |arguments, interner| {
        Ok(match arguments[0] {
            value @ (Value::Bool(_) | Value::Null) => value,
            other => Value::Bool(number(other, interner)? != 0.0),
        })
    });
    registry.add_function(intrinsics::AS_NUMBER, Signature::exactly(1).total(), |arguments, _| {
        Ok(as_number(arguments[0]))
    });
    registry.add_function(intrinsics::NEARLY_EQUAL, Signature::exactly(2).total(), |arguments, _| {
        Ok(Value::Bool(match [0, 1].map(|side| as_number(arguments[side]).as_f64()) {
            [Some(left), Some(right)] => (left - right).abs() < CLOSE,
            _ => arguments[0] == arguments[1],
        }))
    });
}

fn as_number(value: Value) -> Value {
    if let Value::Bool(truth) = value { Value::Float(truth.into()) } else { value }
}
