//! Reads the time that `--now` takes.

use std::time::{Duration, SystemTime};

use bgl_base::{TimeError, parse_time};

/// Takes what a program may write as a time.
pub fn parse(text: &str) -> Result<SystemTime, &'static str> {
    let nanos = parse_time(text).map_err(|error| match error {
        TimeError::Malformed => "expected a time such as 2024-01-31T09:30:00Z, or a date such as 2024-01-31",
        TimeError::Impossible => "there is no such day or time",
        TimeError::OutOfRange => "times run from September 1677 to April 2262",
    })?;
    let distance = Duration::from_nanos(nanos.unsigned_abs());
    Ok(if nanos < 0 { SystemTime::UNIX_EPOCH - distance } else { SystemTime::UNIX_EPOCH + distance })
}
