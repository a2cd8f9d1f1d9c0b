//! Dates and times as spreadsheets write them.

use bgl_base::{TimeError, parse_time};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const MALFORMED: &str = "is not a date or a timestamp";
pub(super) const OUT_OF_RANGE: &str = "is not between 1677-09-22 and 2262-04-11";
const LONGEST: usize = 64;

/// Which comes first in a date such as `03/04/2024`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    DayFirst,
    MonthFirst,
}

/// A date in three fields, and whatever follows it.
struct Written<'a> {
    year: &'a str,
    /// The month and the day, or if the order is open, as they stand.
    others: [u32; 2],
    is_order_open: bool,
    clock: &'a str,
}

/// Nanoseconds since 1970, or else what is wrong.
pub(super) fn parse(text: &str, order: Option<Order>) -> Result<i64, &'static str> {
    let time = match parse_time(text) {
        Err(TimeError::Malformed) => parse_time(&Written::of(text).ok_or(MALFORMED)?.standard(order)?),
        other => other,
    };
    time.map_err(|error| match error {
        TimeError::Malformed => MALFORMED,
        TimeError::Impossible => "is not a date or a time that exists",
        TimeError::OutOfRange => OUT_OF_RANGE,
    })
}

/// If it is out of range, whether it is too late and not too early.
pub(super) fn beyond(text: &str, order: Option<Order>) -> Option<bool> {
    Written::of(text).filter(|_| parse(text, order) == Err(OUT_OF_RANGE)).map(|date| date.year > "2000")
}

pub(super) fn has_form(text: &str) -> bool {
    Written::of(text).is_some()
}

/// Whether only a convention tells its day from its month.
pub(super) fn needs_order(text: &str) -> bool {
    Written::of(text).is_some_and(|date| date.is_order_open)
}

/// The only order in which it is a date.
pub(super) fn shown_order(text: &str) -> Option<Order> {
    Written::of(text).filter(|date| date.is_order_open)?.shown_order()
}

impl<'a> Written<'a> {
    fn of(text: &'a str) -> Option<Self> {
        let text = Some(text.trim()).filter(|text| text.len() <= LONGEST)?;
        let clock_at = text.find(':').map_or(Some(text.len()), |colon| text[..colon].rfind([' ', 'T']))?;
        let (date, clock) = text.split_at(clock_at);
        let fields = date.split([' ', '/', '-', '.', ',']).filter(|field| !field.is_empty());
        let fields: Vec<&str> = fields.skip_while(|field| place_among(&WEEKDAYS, field).is_some()).collect();
        let [first, second, third] = fields[..] else { return None };
        let month = |field| place_among(&MONTHS, field);
        let (year, others, is_order_open) = match (month(first), month(second)) {
            (None, named) if first.len() == 4 && is_digits(first) => {
                (first, [named.or(number(second))?, number(third)?], false)
            }
            (None, Some(month)) => (third, [month, number(first)?], false),
            (Some(month), _) => (third, [month, number(second)?], false),
            (None, None) => (third, [number(first)?, number(second)?], true),
        };
        let clock = clock.get(1..).unwrap_or_default();
        (is_digits(year) && matches!(year.len(), 2 | 4)).then_some(Written {
            year,
            others,
            is_order_open,
            clock,
        })
    }

    fn shown_order(&self) -> Option<Order> {
        match self.others {
            [13..100, 0..13] => Some(Order::DayFirst),
            [0..13, 13..100] => Some(Order::MonthFirst),
            _ => None,
        }
    }

    /// As RFC 3339 has it.
    fn standard(&self, order: Option<Order>) -> Result<String, &'static str> {
        if self.year.len() == 2 {
            return Err("has a year of two digits, so its century is not known");
        }
        let [first, second] = self.others;
        let (month, day) = match order.or(self.shown_order()) {
            _ if !self.is_order_open || first == second || first.min(second) > 12 => (first, second),
            Some(order) if self.shown_order().is_some_and(|own| own != order) => {
                return Err(
                    "has its day and its month in another order than the file, which `dates(…)` sets",
                );
            }
            Some(Order::MonthFirst) => (first, second),
            Some(Order::DayFirst) => (second, first),
            None => {
                return Err(
                    "may have its day or its month first, so the declaration needs `dates(\"dmy\")` or `dates(\"mdy\")`",
                );
            }
        };
        let clock = if self.clock.is_empty() {
            "00:00".to_owned()
        } else {
            clock_of_24(self.clock).ok_or(MALFORMED)?
        };
        Ok(format!("{}-{month:02}-{day:02}T{clock}", self.year))
    }
}

/// `9:05 PM GMT` as `21:05 UTC`.
fn clock_of_24(clock: &str) -> Option<String> {
    let (hour, rest) = clock.split_once(':')?;
    let mut hour = number(hour)?;
    let mut rest = rest.to_uppercase().replace("GMT", "UTC").replace('\u{202f}', " ");
    for (half, offset) in [("AM", 0), ("PM", 12)] {
        if let Some((before, after)) = rest.split_once(half) {
            hour = (1..=12).contains(&hour).then_some(hour % 12 + offset)?;
            rest = [before.trim_end(), after].concat();
            break;
        }
    }
    Some(format!("{hour:02}:{rest}"))
}

/// From 1, by three or more of its first letters.
fn place_among(names: &[&str], field: &str) -> Option<u32> {
    let starts = |name: &str| {
        field.len() >= 3 && name.get(..field.len()).is_some_and(|it| it.eq_ignore_ascii_case(field))
    };
    (1..).zip(names).find(|(_, name)| starts(name)).map(|(place, _)| place)
}

/// One or two digits, perhaps as in `3rd`.
fn number(field: &str) -> Option<u32> {
    let digits =
        ["st", "nd", "rd", "th"].iter().find_map(|ending| field.strip_suffix(ending)).unwrap_or(field);
    digits.parse().ok().filter(|_| digits.len() <= 2 && is_digits(digits))
}

fn is_digits(field: &str) -> bool {
    field.bytes().all(|byte| byte.is_ascii_digit())
}
