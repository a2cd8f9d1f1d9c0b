//! What a cell means in a column, and which cells mean a given value. The two must agree.

use std::ops::RangeInclusive;

use jiff::civil::DateTime;
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};
use rusqlite::types::{Value as Cell, ValueRef};

use crate::Value;
use crate::external::Fallible;
use crate::external::column::{Beyond, Column};

/// The years that lie wholly within the range of times.
const WHOLE_YEARS: RangeInclusive<i32> = 1678..=2261;

/// A cell keeps its own type if the column takes that, and also if it can be given no type that the column takes.
pub(super) fn read(cell: ValueRef<'_>, column: &Column) -> Fallible<Value> {
    Ok(match cell {
        ValueRef::Null => Value::Null,
        ValueRef::Integer(number) => column.integer(number).unwrap_or_else(|| other_integer(number, column)),
        ValueRef::Real(number) => column.float(number).unwrap_or(Value::Float(number)),
        ValueRef::Text(bytes) => {
            let text =
                str::from_utf8(bytes).map_err(|_| format!("text in `{}` is not UTF-8", column.name))?;
            let converted = if column.takes_strings { None } else { other_text(text, column) };
            converted.unwrap_or_else(|| Value::String(text.to_owned()))
        }
        ValueRef::Blob(bytes) => Value::Bytes(bytes.to_vec()),
    })
}

fn other_integer(number: i64, column: &Column) -> Value {
    match number {
        _ if column.takes_strings => Value::String(number.to_string()),
        0 | 1 if column.admits(&Value::Bool(number == 1)) => Value::Bool(number == 1),
        _ => Value::Int(number),
    }
}

fn other_text(text: &str, column: &Column) -> Option<Value> {
    let readings: [fn(&str) -> Option<Value>; 5] = [
        |text| bgl_base::plain_integer(text).map(Value::Int),
        |text| text.parse().ok().map(Value::Float),
        |text| time(text)?.as_nanosecond().try_into().ok().map(Value::Time),
        |text| text.parse::<SignedDuration>().ok()?.as_nanos().try_into().ok().map(Value::Duration),
        |text| Some(Value::Name(format!("/{}", text.strip_prefix('/').unwrap_or(text)))),
    ];
    readings
        .iter()
        .filter_map(|reading| reading(text))
        .find(|value| column.admits(value))
        .or_else(|| is_open_end(text, column).then_some(Value::Null))
}

/// Whether a text that gives no time leaves an interval open: it is empty, or a date too far out on the column's side.
fn is_open_end(text: &str, column: &Column) -> bool {
    let Some(side) = column.open_side else { return false };
    let Ok(pieces) = Pieces::parse(text) else { return text.is_empty() };
    // A date within the range is here only because something else is wrong with it.
    let year = i32::from(pieces.date().year());
    !WHOLE_YEARS.contains(&year) && Beyond::of_year(year) == side
}

/// SQLite's own functions write UTC, and do not say so.
fn time(text: &str) -> Option<Timestamp> {
    // The parser would skip a zone in brackets.
    let civil = || text.parse::<DateTime>().ok().filter(|_| !text.contains('['));
    text.parse().ok().or_else(|| Offset::UTC.to_timestamp(civil()?).ok())
}

/// The cells that may mean one value.
pub(super) enum Spellings {
    /// Those that SQLite calls equal to one of these.
    Listed(Vec<Cell>),
    /// NULL, or the name `/null` as text.
    Null,
    /// Too many to list.
    Unknown,
}

/// A value that the column does not take is looked for too: a row that has it shows that the `bound` is wrong.
pub(super) fn spellings(value: &Value, column: &Column) -> Spellings {
    let name = |path: &str| vec![Cell::Text(path.to_owned()), Cell::Text(format!("/{path}"))];
    Spellings::Listed(match value {
        Value::Null => return Spellings::Null,
        Value::Int(number) if column.takes_strings => vec![Cell::Integer(*number)],
        Value::Int(number) => vec![Cell::Integer(*number), Cell::Text(number.to_string())],
        Value::Float(number) if column.takes_strings || !column.takes_floats => vec![Cell::Real(*number)],
        Value::String(text) => {
            let number = bgl_base::plain_integer(text).filter(|_| !column.takes_integers);
            [Cell::Text(text.clone())].into_iter().chain(number.map(Cell::Integer)).collect()
        }
        Value::Name(text) => name(&text[1..]),
        Value::Bool(truth) => [name(&truth.to_string()), vec![Cell::Integer((*truth).into())]].concat(),
        Value::Bytes(bytes) => vec![Cell::Blob(bytes.clone())],
        Value::Float(_) | Value::Time(_) | Value::Duration(_) if column.admits(value) => {
            return Spellings::Unknown;
        }
        // No cell holds a value that has parts, or a time that the column does not ask for.
        _ => Vec::new(),
    })
}
