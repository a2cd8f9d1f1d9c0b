//! Times as dates and as text, in UTC or in a named zone.

use std::borrow::Cow;

use bgl_eval::{Registry, Value};
use bgl_ir::Signature;
use jiff::civil::{Date, DateTime};
use jiff::fmt::temporal::Pieces;
use jiff::tz::{Offset, TimeZone, TimeZoneDatabase};
use jiff::{SignedDuration, Timestamp, ToSpan};

use super::remembered::Remembered;
use super::times::date;
use crate::arguments::{Arguments, Outcome, add_function};

thread_local! {
    static ZONES: Remembered<Option<TimeZone>> = Remembered::new(find_zone);
}

/// The layout of each precision. Those with a time of day are followed by the offset.
const LAYOUTS: &[(&str, &str)] = &[
    ("/year", "%Y"),
    ("/month", "%Y-%m"),
    ("/day", "%F"),
    ("/hour", "%FT%H"),
    ("/minute", "%FT%H:%M"),
    ("/second", "%FT%H:%M:%S"),
    ("/millisecond", "%FT%H:%M:%S%.3f"),
    ("/microsecond", "%FT%H:%M:%S%.6f"),
    ("/nanosecond", "%FT%H:%M:%S%.f"),
];

/// Gives the first day of the period that a day is in.
type FirstDay = fn(Date) -> Date;

const PERIODS: &[(&str, FirstDay)] = &[
    ("/year", Date::first_of_year),
    ("/month", Date::first_of_month),
    ("/week", |day| day.saturating_sub(day.weekday().to_monday_zero_offset().days())),
    ("/day", |day| day),
];

pub(super) fn register(registry: &mut Registry) {
    let mut add_field = |name, field: fn(DateTime) -> i64| {
        add_function(registry, name, Signature::exactly(1), move |call| {
            Ok(Value::Int(field(Offset::UTC.to_datetime(instant(call)?))))
        });
    };
    add_field("fn:time:year", |clock| clock.year().into());
    add_field("fn:time:month", |clock| clock.month().into());
    add_field("fn:time:day", |clock| clock.day().into());
    add_field("fn:time:hour", |clock| clock.hour().into());
    add_field("fn:time:minute", |clock| clock.minute().into());
    add_field("fn:time:second", |clock| clock.second().into());

    let mut add = |name, arity, function: fn(Arguments) -> Outcome| {
        add_function(registry, name, Signature::exactly(arity), function);
    };
    add("fn:time:format", 2, |call| format(call, &TimeZone::UTC, call.choice(1, LAYOUTS)?));
    add("fn:time:format_civil", 3, |call| in_zone(call, |zone| format(call, zone, call.choice(2, LAYOUTS)?)));
    add("fn:time:parse_rfc3339", 1, parse_rfc3339);
    add("fn:time:parse_civil", 2, |call| in_zone(call, |zone| parse_civil(call, zone)));
    add("fn:time:trunc_civil", 3, |call| in_zone(call, |zone| start_of_period(call, zone)));
}

/// Only the rules that are built in are used, so that every machine gives the same result.
fn find_zone(name: &str) -> Option<TimeZone> {
    let name = if name.is_empty() { "UTC" } else { name };
    TimeZoneDatabase::bundled().get(name).ok().filter(|zone| !zone.is_unknown())
}

/// Calls `function` with the zone that the second argument names.
fn in_zone(call: Arguments, function: impl FnOnce(&TimeZone) -> Outcome) -> Outcome {
    let name = call.string(1)?;
    let unknown = || call.unreadable(1, "a time zone", "name one such as \"Europe/Oslo\" or \"UTC\"");
    ZONES.with(|zones| zones.read(name, |zone| function(zone.as_ref().ok_or_else(unknown)?)))
}

/// The first argument.
pub(crate) fn instant(call: Arguments) -> Outcome<Timestamp> {
    // Timestamps reach much further than 64 bits of nanoseconds do.
    Ok(Timestamp::UNIX_EPOCH + SignedDuration::from_nanos(call.date(0)?))
}

fn format(call: Arguments, zone: &TimeZone, layout: &str) -> Outcome {
    let instant = instant(call)?;
    let offset = zone.to_offset(instant);
    let clock = offset.to_datetime(instant).strftime(layout);
    let sign = if offset.is_negative() { '-' } else { '+' };
    let minutes = offset.seconds().abs() / 60;
    Ok(call.interner.string(&match offset {
        _ if !layout.contains('T') => clock.to_string(),
        Offset::UTC => format!("{clock}Z"),
        _ => format!("{clock}{sign}{:02}:{:02}", minutes / 60, minutes % 60),
    }))
}

fn parse_rfc3339(call: Arguments) -> Outcome {
    let hint = "write a date that exists, a time and an offset, as in \"2024-01-31T09:30:00Z\"";
    let instant = cut_to_nanoseconds(call.string(0)?).parse::<Timestamp>();
    date(call, instant.map_err(|_| call.unreadable(0, "a time", hint))?.as_nanosecond())
}

fn parse_civil(call: Arguments, zone: &TimeZone) -> Outcome {
    let hint = "write a date that exists and a time, with no offset, as in \"2024-01-31T09:30:00\"";
    let instant = read_clock(&cut_to_nanoseconds(call.string(0)?), zone);
    date(call, instant.ok_or_else(|| call.unreadable(0, "a local time", hint))?.as_nanosecond())
}

/// When the zone's clocks show `text`. If they skip or repeat it there are two readings, and this gives the one
/// that Mangle does: the earlier west of Greenwich, and the later elsewhere.
fn read_clock(text: &str, zone: &TimeZone) -> Option<Timestamp> {
    let pieces = Pieces::parse(text).ok()?;
    if pieces.offset().is_some() || pieces.time_zone_annotation().is_some() {
        return None;
    }
    let clock = pieces.date().to_datetime(pieces.time().unwrap_or_default());
    let refine = |guess: Timestamp| zone.to_offset(guess).to_timestamp(clock).ok();
    refine(refine(Offset::UTC.to_timestamp(clock).ok()?)?)
}

/// Drops the digits of a second's fraction after the ninth.
fn cut_to_nanoseconds(text: &str) -> Cow<'_, str> {
    let Some(point) = text.find(['.', ',']) else { return text.into() };
    let (before, fraction) = text.split_at(point + 1);
    match fraction.bytes().take_while(u8::is_ascii_digit).count() {
        digits @ 10.. => [before, &fraction[..9], &fraction[digits..]].concat().into(),
        _ => text.into(),
    }
}

fn start_of_period(call: Arguments, zone: &TimeZone) -> Outcome {
    let first_day = call.choice(2, PERIODS)?(zone.to_datetime(instant(call)?).date());
    let start = zone.to_timestamp(first_day.into()).map_err(|error| call.failure(error))?;
    date(call, start.as_nanosecond())
}
