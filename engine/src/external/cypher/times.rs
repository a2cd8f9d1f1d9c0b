//! Bolt's dates and times as instants.

use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use jiff::Timestamp;
use jiff::tz::{AmbiguousOffset, Offset, TimeZoneDatabase};
use neo4rs::{BoltDate, BoltDateTime, BoltDateTimeZoneId, BoltLocalDateTime};

use super::values::Unreadable;
use crate::Value;
use crate::external::column::Beyond;

pub(super) fn date(date: &BoltDate) -> Result<Value, Unreadable> {
    instant(NaiveDate::try_from(date).map_err(far_out)?.and_time(NaiveTime::MIN))
}

pub(super) fn local(time: &BoltLocalDateTime) -> Result<Value, Unreadable> {
    instant(NaiveDateTime::try_from(time).map_err(far_out)?)
}

pub(super) fn with_offset(time: &BoltDateTime) -> Result<Value, Unreadable> {
    instant(DateTime::<FixedOffset>::try_from(time).map_err(far_out)?.naive_utc())
}

/// Bolt 4 sends what the clocks of the zone show. The driver's own table of zones has no summer time after 2099.
pub(super) fn in_named_zone(time: &BoltDateTimeZoneId) -> Result<Value, Unreadable> {
    let clock = NaiveDateTime::try_from(time).map_err(far_out)?;
    let Ok(as_if_utc) = Timestamp::from_second(clock.and_utc().timestamp()) else {
        return Err(Unreadable::OutOfRange(Some(Beyond::of_year(clock.year()))));
    };
    let zone = TimeZoneDatabase::bundled().get(time.tz_id()).map_err(|_| Unreadable::NoOffset)?;
    let AmbiguousOffset::Unambiguous { offset } =
        zone.to_ambiguous_timestamp(Offset::UTC.to_datetime(as_if_utc)).offset()
    else {
        return Err(Unreadable::NoOffset);
    };
    instant(clock - TimeDelta::seconds(offset.seconds().into()))
}

fn instant(in_utc: NaiveDateTime) -> Result<Value, Unreadable> {
    let nanos = in_utc.and_utc().timestamp_nanos_opt();
    nanos.map(Value::Time).ok_or(Unreadable::OutOfRange(Some(Beyond::of_year(in_utc.year()))))
}

/// The driver converts no year past 262,142 on either side, and does not say which side it was.
fn far_out(_: neo4rs::Error) -> Unreadable {
    Unreadable::OutOfRange(None)
}
