//! Values as Bolt carries them. A name travels as a string without its first slash.

use std::fmt::{self, Display, Formatter};

use chrono::DateTime;
use neo4rs::{BoltList, BoltNull, BoltType, Row};

use super::times;
use crate::Value;
use crate::external::Fallible;
use crate::external::column::{Beyond, Column};

/// Why a cell gives no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unreadable {
    /// What it is, and what is needed in its place.
    Type(&'static str),
    /// A time, on this side of the range if that is known.
    OutOfRange(Option<Beyond>),
    /// A time in a named zone that is not known, or whose clocks showed it twice.
    NoOffset,
}

#[derive(Debug)]
pub(super) struct UnreadableResult {
    name: String,
    pub cause: Unreadable,
}

impl Display for UnreadableResult {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let what = match self.cause {
            Unreadable::Type(what) => what,
            Unreadable::OutOfRange(_) => "a time that is not between the years 1678 and 2261",
            Unreadable::NoOffset => {
                "a time whose zone leaves its offset open; return it as `datetime({datetime: T, timezone: '+00:00'})`"
            }
        };
        write!(out, "the result `{}` holds {what}", self.name)
    }
}

impl std::error::Error for UnreadableResult {}

pub(super) fn write(value: &Value) -> Fallible<BoltType> {
    Ok(match value {
        Value::Null => BoltType::Null(BoltNull),
        Value::Bool(truth) => (*truth).into(),
        Value::Int(number) => (*number).into(),
        Value::Float(number) => (*number).into(),
        Value::String(text) => text.as_str().into(),
        Value::Name(name) => name[1..].into(),
        Value::Bytes(bytes) => bytes.clone().into(),
        Value::Time(nanos) => DateTime::from_timestamp_nanos(*nanos).fixed_offset().into(),
        Value::List(items) => {
            BoltType::List(BoltList::from(items.iter().map(write).collect::<Fallible<Vec<_>>>()?))
        }
        _ => return Err(format!("{value} cannot be sent as a parameter").into()),
    })
}

/// A cell keeps its own type if the column takes that, and also if it can be given no type that the column takes.
pub(super) fn read(row: &Row, column: &Column) -> Fallible<Value> {
    let name = &column.name;
    let cell = row.get(name).map_err(|error| format!("the result `{name}` cannot be read: {error}"))?;
    let value = match plain(cell) {
        Ok(value) => value,
        Err(Unreadable::OutOfRange(Some(side))) if column.open_side == Some(side) => Value::Null,
        Err(cause) => return Err(UnreadableResult { name: name.clone(), cause }.into()),
    };
    let converted = match &value {
        Value::Int(number) => column.integer(*number),
        Value::Float(number) => column.float(*number),
        // These three would become values that are sent in another form, and so could not be looked up.
        Value::String(text) if matches!(text.as_str(), "true" | "false" | "null") => None,
        Value::String(text) if !column.takes_strings => {
            Some(Value::Name(format!("/{text}"))).filter(|name| column.admits(name))
        }
        _ => None,
    };
    Ok(converted.unwrap_or(value))
}

fn plain(cell: BoltType) -> Result<Value, Unreadable> {
    let refuse = |what| Err(Unreadable::Type(what));
    Ok(match cell {
        BoltType::Null(_) => Value::Null,
        BoltType::Boolean(truth) => Value::Bool(truth.value),
        BoltType::Integer(number) => Value::Int(number.value),
        BoltType::Float(number) => Value::Float(number.value),
        BoltType::String(text) => Value::String(text.value),
        BoltType::Bytes(bytes) => Value::Bytes(bytes.value.into()),
        BoltType::List(items) => Value::List(items.value.into_iter().map(plain).collect::<Result<_, _>>()?),
        BoltType::Map(map) => {
            let entries =
                map.value.into_iter().map(|(key, value)| Ok((Value::String(key.value), plain(value)?)));
            Value::Map(entries.collect::<Result<_, Unreadable>>()?)
        }
        BoltType::DateTime(time) => times::with_offset(&time)?,
        BoltType::DateTimeZoneId(time) => times::in_named_zone(&time)?,
        BoltType::LocalDateTime(time) => times::local(&time)?,
        BoltType::Date(date) => times::date(&date)?,
        BoltType::Node(_) => return refuse("a node, where one of its properties is needed"),
        BoltType::Relation(_) | BoltType::UnboundedRelation(_) => {
            return refuse("a relationship, where its type or one of its properties is needed");
        }
        BoltType::Path(_) => return refuse("a path, where a list of properties is needed"),
        BoltType::Point2D(_) | BoltType::Point3D(_) => {
            return refuse("a point, where a coordinate is needed");
        }
        BoltType::Duration(_) | BoltType::Time(_) | BoltType::LocalTime(_) => {
            return refuse("a duration or a time of day, where a number or a string is needed");
        }
    })
}
