//! The functions that the planner calls on behalf of intervals and temporal operators.

use bgl_eval::{CallError, Interner, Registry, Value};
use bgl_ir::{Signature, Time, intrinsics};

pub(crate) fn register(registry: &mut Registry) {
    registry.add_function(intrinsics::INTERVAL, Signature::exactly(2), |ends, interner| match *ends {
        [Value::Time(start), Value::Time(end)] if start <= end => Ok(Value::Bool(true)),
        [Value::Time(start), Value::Time(end)] => Err(CallError::new(format!(
            "the interval from {} to {} ends before it starts",
            Time(start),
            Time(end)
        ))),
        [Value::Time(_), other] => Err(misfit("the end of an interval is a time", other, interner)),
        _ => Err(misfit("the start of an interval is a time", ends[0], interner)),
    });
    registry.add_function(intrinsics::INSTANT, Signature::exactly(1).total(), |end, _| match end[0] {
        Value::Int(nanos) => Ok(Value::Time(nanos)),
        other => Ok(other),
    });
    add_window_end(registry, intrinsics::AGO, i64::saturating_sub);
    add_window_end(registry, intrinsics::AHEAD, i64::saturating_add);
}

/// A function of now and of one term of a temporal operator. A window that runs off the calendar is open.
fn add_window_end(registry: &mut Registry, name: &str, shift: fn(i64, i64) -> i64) {
    registry.add_function(name, Signature::exactly(2), move |arguments, interner| match *arguments {
        [Value::Time(now), Value::Duration(distance)] => Ok(Value::Time(shift(now, distance))),
        [_, time @ Value::Time(_)] => Ok(time),
        _ => Err(misfit("a temporal operator takes durations or times", arguments[1], interner)),
    });
}

fn misfit(rule: &str, found: Value, interner: &Interner) -> CallError {
    CallError::new(format!("{rule}, but {} is {}", interner.show(found), found.type_name()))
}
