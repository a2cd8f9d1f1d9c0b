//! Times and durations as text.

use std::fmt::{self, Display, Formatter};

const SECOND: u64 = 1_000_000_000;

/// Nanoseconds since 1970 began in UTC. It displays in RFC 3339, with no more digits than it needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Time(pub i64);

impl Time {
    /// The start of an interval that has always been running.
    pub const BEGINNING: Time = Time(i64::MIN);
    /// The end of an interval that never ends.
    pub const END: Time = Time(i64::MAX);

    /// Whether it is an open end, and so no date.
    pub fn is_open(self) -> bool {
        self == Time::BEGINNING || self == Time::END
    }

    /// Writes it as people do, in a form that reads back: `2024-01-31`, or `2024-01-31T09:30:00Z`.
    pub fn write_literal(self, out: &mut Formatter<'_>) -> fmt::Result {
        if self.is_open() {
            return self.write_source(out);
        }
        let text = self.to_string();
        out.write_str(text.strip_suffix("T00:00:00Z").unwrap_or(&text))
    }

    /// Writes the call that gives this time.
    pub fn write_source(self, out: &mut Formatter<'_>) -> fmt::Result {
        if self.is_open() {
            write!(out, "fn:time:from_unix_nanos({})", self.0)
        } else {
            write!(out, "fn:time:parse_rfc3339(\"{self}\")")
        }
    }
}

impl Display for Time {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        // Timestamps reach much further than 64 bits of nanoseconds do.
        jiff::Timestamp::from_nanosecond(self.0.into()).map_err(|_| fmt::Error)?.fmt(out)
    }
}

/// A number of nanoseconds. It displays as `1h30m0s`, `2.5s` or `300ms`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Duration(pub i64);

impl Duration {
    /// The literal for it, such as `7d`, if it is a whole number of some unit and not negative.
    pub fn literal(self) -> Option<String> {
        let nanos = u64::try_from(self.0).ok()?;
        let minute = 60 * SECOND;
        let units = [
            (24 * 60 * minute, "d"),
            (60 * minute, "h"),
            (minute, "m"),
            (SECOND, "s"),
            (SECOND / 1_000, "ms"),
        ];
        units
            .iter()
            .find(|(unit, _)| nanos % unit == 0)
            .map(|(unit, symbol)| format!("{}{symbol}", nanos / unit))
    }

    /// Writes its literal, or else the call that gives it.
    pub fn write_literal(self, out: &mut Formatter<'_>) -> fmt::Result {
        match self.literal() {
            Some(literal) => out.write_str(&literal),
            None => self.write_source(out),
        }
    }

    /// Writes the call that gives this duration.
    pub fn write_source(self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "fn:duration:parse(\"{self}\")")
    }
}

impl Display for Duration {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let nanos = self.0.unsigned_abs();
        out.write_str(if self.0 < 0 { "-" } else { "" })?;
        let (unit, symbol) = match nanos {
            1..1_000 => (1, "ns"),
            1_000..1_000_000 => (1_000, "µs"),
            1_000_000..SECOND => (1_000_000, "ms"),
            _ => (SECOND, "s"),
        };
        let minutes = nanos / (60 * SECOND);
        let rest = nanos % (60 * SECOND);
        if minutes >= 60 {
            write!(out, "{}h", minutes / 60)?;
        }
        if minutes > 0 {
            write!(out, "{}m", minutes % 60)?;
        }
        let fraction = format!(".{:01$}", rest % unit, unit.ilog10() as usize);
        write!(out, "{}{}{symbol}", rest / unit, fraction.trim_end_matches('0').trim_end_matches('.'))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_use_the_largest_units_that_fit() {
        let shown = [0, 7, -1_500, 300_000_000, 2_500_000_000, 60_000_000_000, 5_400_000_000_000, i64::MIN]
            .map(|nanos| Duration(nanos).to_string());
        assert_eq!(
            shown,
            ["0s", "7ns", "-1.5µs", "300ms", "2.5s", "1m0s", "1h30m0s", "-2562047h47m16.854775808s"]
        );
    }

    #[test]
    fn times_show_only_the_digits_they_need() {
        let shown = [0, -500_000_000, i64::MAX].map(|nanos| Time(nanos).to_string());
        assert_eq!(
            shown,
            ["1970-01-01T00:00:00Z", "1969-12-31T23:59:59.5Z", "2262-04-11T23:47:16.854775807Z"]
        );
    }
}
