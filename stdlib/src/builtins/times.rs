//! Arithmetic on times. What needs a calendar is in `calendar`.

use bgl_eval::{CallError, Registry, Value};
use bgl_ir::{Signature, Time};

use super::durations::{HOUR, MICROSECOND, MILLISECOND, MINUTE, SECOND, duration};
use crate::arguments::{Arguments, Outcome, add_function};

const UNITS: &[(&str, i64)] = &[
    ("/day", 24 * HOUR),
    ("/hour", HOUR),
    ("/minute", MINUTE),
    ("/second", SECOND),
    ("/millisecond", MILLISECOND),
    ("/microsecond", MICROSECOND),
    ("/nanosecond", 1),
];

pub(super) fn register(registry: &mut Registry) {
    let one = || Signature::exactly(1);
    let two = || Signature::exactly(2);
    add_function(registry, "fn:time:add", two(), |call| {
        shifted(call, call.time(0)?, call.duration(1)?.into())
    });
    add_function(registry, "fn:time:sub", two(), |call| match (call.time(0)?, call.values[1]) {
        (end, Value::Time(start)) => elapsed(call, start, end),
        (time, Value::Duration(nanos)) => shifted(call, time, -i128::from(nanos)),
        _ => Err(call.mismatch(1, "a time or a duration")),
    });
    add_function(registry, "fn:time:trunc", two(), |call| {
        let nanos = call.date(0)?;
        shifted(call, nanos, (-nanos.rem_euclid(call.choice(1, UNITS)?)).into())
    });
    add_function(registry, "fn:time:from_unix_nanos", one(), |call| call.integer(0).map(Value::Time));
    add_function(registry, "fn:time:to_unix_nanos", one(), |call| call.time(0).map(Value::Int));
}

/// The time so many nanoseconds after 1970 began, if there is one that is not an open end.
pub(crate) fn date(call: Arguments, nanos: i128) -> Outcome {
    let nanos = i64::try_from(nanos).ok().filter(|&nanos| !Time(nanos).is_open());
    nanos.map(Value::Time).ok_or_else(|| {
        CallError::new(format!("the result of `{}` is outside the range of times", call.name))
            .with_hint("times run from September 1677 to April 2262")
            .into()
    })
}

/// The duration from `start` to `end`.
pub(super) fn elapsed(call: Arguments, start: i64, end: i64) -> Outcome {
    duration(call, i128::from(call.closed(end)?) - i128::from(call.closed(start)?))
}

pub(super) fn shifted(call: Arguments, time: i64, nanos: i128) -> Outcome {
    if Time(time).is_open() { Ok(Value::Time(time)) } else { date(call, i128::from(time) + nanos) }
}
