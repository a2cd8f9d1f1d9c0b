//! What a declaration lets a column hold, which decides how a database's cells are read.

use bgl_ir::{Constant, Predicate, Type};

use crate::Value;
use crate::value::well_formed;

/// Floats hold every integer up to this size.
const EXACT_INTEGERS: u64 = 1 << f64::MANTISSA_DIGITS;

/// The side on which a date lies outside the range of times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Beyond {
    Past,
    Future,
}

impl Beyond {
    /// For a date that is known to be out of range.
    pub fn of_year(year: i32) -> Self {
        if year < 1970 { Beyond::Past } else { Beyond::Future }
    }
}

pub(super) struct Column {
    pub name: String,
    pub takes_integers: bool,
    pub takes_floats: bool,
    pub takes_strings: bool,
    /// If it holds one end of an interval, the side on which that can be open. Databases mark an open end with a date
    /// such as 9999-12-31.
    pub open_side: Option<Beyond>,
    /// Its type in any of the bounds. Whole rows are checked later.
    kind: Type,
}

impl Column {
    pub fn all_of(predicate: &Predicate) -> Vec<Self> {
        let column = |(place, name): (usize, &String)| {
            let kind = match &predicate.bounds[..] {
                _ if place >= predicate.arity() => Type::Time,
                [] => Type::Any,
                bounds => Type::Union(bounds.iter().map(|bound| bound[place].clone()).collect()),
            };
            let open_side = match place.checked_sub(predicate.arity()) {
                None => None,
                Some(0) => Some(Beyond::Past),
                Some(_) => Some(Beyond::Future),
            };
            Column {
                name: name.clone(),
                open_side,
                takes_integers: kind.admits(&Constant::Int(0)),
                takes_floats: kind.admits(&Constant::float(0.0)),
                takes_strings: kind.admits(&Constant::string("")),
                kind,
            }
        };
        predicate.columns.iter().enumerate().map(column).collect()
    }

    pub fn admits(&self, value: &Value) -> bool {
        well_formed::constant(value).is_ok_and(|constant| self.kind.admits(&constant))
    }

    /// A number of the same size that the column takes.
    pub fn integer(&self, number: i64) -> Option<Value> {
        if self.takes_integers {
            return Some(Value::Int(number));
        }
        (self.takes_floats && number.unsigned_abs() <= EXACT_INTEGERS).then_some(Value::Float(number as f64))
    }

    /// A number of the same size that the column takes.
    pub fn float(&self, number: f64) -> Option<Value> {
        if self.takes_floats {
            return Some(Value::Float(number));
        }
        let is_whole = number.fract() == 0.0 && number.abs() <= EXACT_INTEGERS as f64;
        (self.takes_integers && is_whole).then_some(Value::Int(number as i64))
    }
}
