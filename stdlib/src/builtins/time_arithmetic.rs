//! `+ - * /` where one of the two operands is a time or a duration.

use bgl_eval::{CallError, Value};

use super::arithmetic::division_by_zero;
use super::durations::{duration, multiple};
use super::times::{elapsed, shifted};
use crate::arguments::{Arguments, Outcome, Stop};

pub(super) fn add(call: Arguments) -> Outcome {
    match *call.values {
        [Value::Time(time), Value::Duration(nanos)] | [Value::Duration(nanos), Value::Time(time)] => {
            shifted(call, time, nanos.into())
        }
        [Value::Duration(left), Value::Duration(right)] => {
            duration(call, i128::from(left) + i128::from(right))
        }
        _ => Err(unfit(call, "add", "and")),
    }
}

pub(super) fn subtract(call: Arguments) -> Outcome {
    match *call.values {
        [Value::Time(end), Value::Time(start)] => elapsed(call, start, end),
        [Value::Time(time), Value::Duration(nanos)] => shifted(call, time, -i128::from(nanos)),
        [Value::Duration(left), Value::Duration(right)] => {
            duration(call, i128::from(left) - i128::from(right))
        }
        _ => Err(unfit(call, "take the difference of", "and")),
    }
}

pub(super) fn multiply(call: Arguments) -> Outcome {
    match *call.values {
        [Value::Duration(nanos), Value::Int(_) | Value::Float(_)] => multiple(call, nanos, 1),
        [Value::Int(_) | Value::Float(_), Value::Duration(nanos)] => multiple(call, nanos, 0),
        _ => Err(unfit(call, "multiply", "by")),
    }
}

pub(super) fn divide(call: Arguments) -> Outcome {
    match *call.values {
        [Value::Duration(_), Value::Int(0) | Value::Float(0.0) | Value::Duration(0)] => {
            Err(division_by_zero().into())
        }
        [Value::Duration(nanos), Value::Int(divisor)] => {
            duration(call, i128::from(nanos) / i128::from(divisor))
        }
        [Value::Duration(nanos), Value::Float(divisor)] => duration(call, (nanos as f64 / divisor) as i128),
        [Value::Duration(nanos), Value::Duration(unit)] => Ok(Value::Float(nanos as f64 / unit as f64)),
        _ => Err(unfit(call, "divide", "by")),
    }
}

#[cold]
fn unfit(call: Arguments, verb: &str, joint: &str) -> Stop {
    let [left, right] =
        [0, 1].map(|place| format!("{} ({})", call.shown(place), call.values[place].type_name()));
    let hint = "a time moves by a duration such as `7d`, and a duration scales by a number";
    CallError::new(format!("`{}` cannot {verb} {left} {joint} {right}", call.name)).with_hint(hint).into()
}
