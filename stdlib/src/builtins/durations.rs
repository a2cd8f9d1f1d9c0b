//! Lengths of time, in whole nanoseconds.

use bgl_base::{TimeError, parse_duration};
use bgl_eval::{Registry, Value};
use bgl_ir::Signature;

use super::duration_overflow;
use crate::arguments::{Arguments, Outcome, add_function};

pub(super) const MICROSECOND: i64 = 1_000;
pub(super) const MILLISECOND: i64 = 1_000 * MICROSECOND;
pub(crate) const SECOND: i64 = 1_000 * MILLISECOND;
pub(super) const MINUTE: i64 = 60 * SECOND;
pub(super) const HOUR: i64 = 60 * MINUTE;

pub(super) fn register(registry: &mut Registry) {
    let one = || Signature::exactly(1);
    let two = || Signature::exactly(2);
    add_function(registry, "fn:duration:add", two(), |call| {
        duration(call, i128::from(call.duration(0)?) + i128::from(call.duration(1)?))
    });
    add_function(registry, "fn:duration:mult", two(), |call| multiple(call, call.duration(0)?, 1));
    add_function(registry, "fn:duration:nanos", one(), |call| call.duration(0).map(Value::Int));
    add_function(registry, "fn:duration:from_nanos", one(), |call| call.integer(0).map(Value::Duration));
    for (measure, make, unit) in [
        ("fn:duration:hours", "fn:duration:from_hours", HOUR),
        ("fn:duration:minutes", "fn:duration:from_minutes", MINUTE),
        ("fn:duration:seconds", "fn:duration:from_seconds", SECOND),
    ] {
        add_function(registry, measure, one(), move |call| {
            // A float cannot hold every count of nanoseconds, but it can hold both of these parts.
            let nanos = call.duration(0)?;
            Ok(Value::Float((nanos / unit) as f64 + (nanos % unit) as f64 / unit as f64))
        });
        add_function(registry, make, one(), move |call| multiple(call, unit, 0));
    }
    add_function(registry, "fn:duration:parse", one(), parse);
}

/// The duration of so many nanoseconds, if there is one.
pub(super) fn duration(call: Arguments, nanos: i128) -> Outcome {
    Ok(Value::Duration(nanos.try_into().map_err(|_| duration_overflow(call.name))?))
}

/// `unit` times the number at `place`, less any fraction of a nanosecond.
pub(super) fn multiple(call: Arguments, unit: i64, place: usize) -> Outcome {
    match call.values[place] {
        Value::Int(factor) => duration(call, i128::from(unit) * i128::from(factor)),
        _ => duration(call, (call.number(place)? * unit as f64) as i128),
    }
}

fn parse(call: Arguments) -> Outcome {
    let hint = "write numbers with the units d, h, m, s, ms, us and ns, as in \"1h30m\" or \"-2.5s\"";
    parse_duration(&as_literal(call.string(0)?)).map(Value::Duration).map_err(|error| match error {
        TimeError::OutOfRange => duration_overflow(call.name).into(),
        _ => call.unreadable(0, "a duration", hint),
    })
}

/// Rewrites what Mangle reads but a literal cannot hold: a bare zero, a plus sign, a point with no digit after
/// it, and the Greek letter that looks like the micro sign.
fn as_literal(text: &str) -> String {
    if matches!(text, "0" | "+0" | "-0") {
        return "0s".to_owned();
    }
    let text = text.strip_prefix('+').filter(|rest| !rest.starts_with('-')).unwrap_or(text);
    let mut literal = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_alphabetic() && literal.ends_with('.') {
            literal.pop();
        }
        literal.push(if character == '\u{3bc}' { '\u{b5}' } else { character });
    }
    literal
}
