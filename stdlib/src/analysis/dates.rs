//! Unix seconds, weekdays, months, and dates in a pattern of the user's. All are in UTC.

use bgl_eval::{Registry, Value};
use bgl_ir::Signature;
use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::tz::{Offset, TimeZone};
use jiff::{Span, Timestamp};

use crate::arguments::{Arguments, Outcome, Stop, add_function};
use crate::builtins::calendar::instant;
use crate::builtins::durations::SECOND;
use crate::builtins::strings::text;
use crate::builtins::times::date;

pub(super) fn register(registry: &mut Registry) {
    let mut add = |name, arity, function: fn(Arguments) -> Outcome| {
        add_function(registry, name, Signature::exactly(arity), function);
    };
    add("fn:time:from_unix_seconds", 1, from_seconds);
    add("fn:time:to_unix_seconds", 1, |call| Ok(Value::Int(call.date(0)?.div_euclid(SECOND))));
    add("fn:time:weekday", 1, |call| {
        Ok(Value::Int(Offset::UTC.to_datetime(instant(call)?).weekday().to_monday_one_offset().into()))
    });
    add("fn:time:add_months", 2, add_months);
    add("fn:time:parse", 2, parse);
}

fn from_seconds(call: Arguments) -> Outcome {
    if let Value::Int(seconds) = call.values[0] {
        return date(call, i128::from(seconds) * i128::from(SECOND));
    }
    // For today's dates a float holds no more than microseconds. Finer digits would be noise.
    let micros = (call.number(0)? * 1e6).round() as i128;
    date(call, micros.saturating_mul(1_000))
}

/// A day that the month lacks becomes its last.
fn add_months(call: Arguments) -> Outcome {
    let start = instant(call)?.to_zoned(TimeZone::UTC);
    let end = Span::new().try_months(call.integer(1)?).and_then(|months| start.checked_add(months));
    date(call, end.map_or(i128::MAX, |end| end.timestamp().as_nanosecond()))
}

fn parse(call: Arguments) -> Outcome {
    let written = text(call, 0)?;
    let pattern = call.string(1)?;
    if let Some(instant) = strtime::parse(pattern, written.trim()).ok().and_then(complete) {
        return date(call, instant.as_nanosecond()).or(Err(Stop::Missing));
    }
    // A pattern that cannot read back what it writes would silently give null for every row.
    let sample = strtime::format(pattern, &Timestamp::UNIX_EPOCH.to_zoned(TimeZone::UTC)).ok();
    match sample.and_then(|sample| complete(strtime::parse(pattern, sample).ok()?)) {
        Some(_) => Err(Stop::Missing),
        None => Err(call.unreadable(1, "the pattern of a date", "write one such as \"%d/%m/%Y %H:%M\"")),
    }
}

/// The instant, if there is at least a year. It is the start of whatever period is given.
fn complete(mut fields: BrokenDownTime) -> Option<Timestamp> {
    if let Some(instant) = fields.timestamp() {
        return Some(instant);
    }
    if fields.to_date().is_err() && fields.day().is_none() {
        fields.set_month(fields.month().or(Some(1))).ok()?;
        fields.set_day(Some(1)).ok()?;
    }
    fields.offset().unwrap_or(Offset::UTC).to_timestamp(fields.to_datetime().ok()?).ok()
}
