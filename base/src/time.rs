//! How timestamps and durations are written, in programs and in data files alike.

use jiff::civil::DateTime;
use jiff::tz::Offset;

/// Why a text is not a timestamp or a duration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeError {
    /// It does not have the form of one.
    Malformed,
    /// The calendar or the clock has no such day or time.
    Impossible,
    /// Its nanoseconds do not fit in 64 bits.
    OutOfRange,
}

const SECOND: i128 = 1_000_000_000;

const UNITS: &[(&str, i128)] = &[
    ("d", 86_400 * SECOND),
    ("h", 3_600 * SECOND),
    ("m", 60 * SECOND),
    ("s", SECOND),
    ("ms", 1_000_000),
    ("us", 1_000),
    ("µs", 1_000),
    ("ns", 1),
];

/// Reads `2024-01-15` or `2024-01-15T10:30:00.5+02:00` as nanoseconds since 1970 began in UTC.
///
/// The seconds, their fraction and the offset may be left out, and a space may stand for the `T`.
pub fn parse_time(text: &str) -> Result<i64, TimeError> {
    let (civil, offset) = time_fields(&mut Cursor(text)).ok_or(TimeError::Malformed)?;
    let instant = offset.zip(civil).map(|(offset, civil)| offset.to_timestamp(civil).ok());
    let nanoseconds = instant.ok_or(TimeError::Impossible)?.and_then(|at| at.as_nanosecond().try_into().ok());
    // The least and the greatest stand for the open ends of an interval.
    nanoseconds.filter(|at| ![i64::MIN, i64::MAX].contains(at)).ok_or(TimeError::OutOfRange)
}

/// The two parts of a text that has the form of a timestamp. One that is impossible is `None`.
fn time_fields(text: &mut Cursor) -> Option<(Option<DateTime>, Option<Offset>)> {
    let year = i16::from(text.two_digits()?) * 100 + i16::from(text.two_digits()?);
    let month = text.field('-')?;
    let day = text.field('-')?;
    let mut hour = 0;
    let mut minute = 0;
    let mut second = 0;
    let mut fraction = 0;
    let mut offset = Some(Offset::UTC);
    if text.pass(&['T', 't', ' ']) {
        hour = text.two_digits()?;
        minute = text.field(':')?;
        if text.pass(&[':']) {
            second = text.two_digits()?;
            fraction = text.fraction_of(SECOND)?;
        }
        text.pass(&[' ']);
        let sign = if text.0.starts_with('-') { -1 } else { 1 };
        if text.pass(&['+', '-']) {
            let hours = i32::from(text.two_digits()?);
            let minutes =
                i32::from(if text.pass(&[':']) || !text.0.is_empty() { text.two_digits()? } else { 0 });
            let seconds = sign * (hours * 3_600 + minutes * 60);
            offset = Offset::from_seconds(seconds).ok().filter(|_| hours < 24 && minutes < 60);
        } else if ["Z", "z", "UTC"].contains(&text.0) {
            text.0 = "";
        }
    }
    text.0
        .is_empty()
        .then(|| (DateTime::new(year, month, day, hour, minute, second, fraction as i32).ok(), offset))
}

/// Reads `7d`, `500ms`, `1h30m` or `-1.5s` as nanoseconds.
pub fn parse_duration(text: &str) -> Result<i64, TimeError> {
    let mut text = Cursor(text);
    let sign = if text.pass(&['-']) { -1 } else { 1 };
    let mut total: i128 = 0;
    loop {
        total = total.saturating_add(duration_part(&mut text).ok_or(TimeError::Malformed)?);
        if text.0.is_empty() {
            return (sign * total).try_into().map_err(|_| TimeError::OutOfRange);
        }
    }
}

/// The nanoseconds in one number and its unit.
fn duration_part(text: &mut Cursor) -> Option<i128> {
    let mut number = Cursor(text.take(|c| c.is_ascii_digit() || c == '.'));
    let unit = text.take(char::is_alphabetic);
    let &(_, unit) = UNITS.iter().find(|(name, _)| *name == unit)?;
    let is_empty = number.0.is_empty();
    let whole = number.take(|c| c.is_ascii_digit());
    let whole = if whole.is_empty() { 0 } else { whole.parse().unwrap_or(i128::MAX) };
    let nanoseconds = whole.saturating_mul(unit).saturating_add(number.fraction_of(unit)?);
    (!is_empty && number.0.is_empty()).then_some(nanoseconds)
}

/// The text that has not been read.
struct Cursor<'t>(&'t str);

impl<'t> Cursor<'t> {
    /// Moves past one of the `characters`, and says whether one came next.
    fn pass(&mut self, characters: &[char]) -> bool {
        self.0.strip_prefix(characters).map(|rest| self.0 = rest).is_some()
    }

    fn take(&mut self, test: impl Fn(char) -> bool) -> &'t str {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.find(|c| !test(c)).unwrap_or(self.0.len()));
        taken
    }

    fn two_digits(&mut self) -> Option<i8> {
        let [tens @ b'0'..=b'9', ones @ b'0'..=b'9', ..] = *self.0.as_bytes() else { return None };
        self.0 = &self.0[2..];
        Some(((tens - b'0') * 10 + (ones - b'0')) as i8)
    }

    fn field(&mut self, separator: char) -> Option<i8> {
        self.pass(&[separator]).then(|| self.two_digits())?
    }

    /// The share of `unit` that a dot and its digits stand for, rounded down; 0 if no dot comes next.
    fn fraction_of(&mut self, unit: i128) -> Option<i128> {
        if !self.pass(&['.']) {
            return Some(0);
        }
        let digits = self.take(|c| c.is_ascii_digit());
        let share =
            digits.bytes().rev().fold(0, |share, digit| (share + i128::from(digit - b'0') * unit) / 10);
        (!digits.is_empty()).then_some(share)
    }
}
