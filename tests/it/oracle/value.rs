//! The values of random programs, and what functions and comparisons make of them.

use std::cmp::Ordering;
use std::fmt::{self, Display, Formatter};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Int(i64),
    /// A float, as a number of halves. Their sums are exact, so no rounding need be modelled.
    Halves(i64),
    /// A string that sorts as its number does.
    Text(u32),
}

pub type Row = Vec<Value>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Plus,
    Minus,
    Mult,
    Div,
    Mod,
    Min,
    Max,
}

impl Value {
    /// What `<` and `==` go by: numbers come before strings.
    fn size(self) -> (bool, i128) {
        match self {
            Value::Int(number) => (false, 2 * number as i128),
            Value::Halves(halves) => (false, halves as i128),
            Value::Text(number) => (true, number as i128),
        }
    }

    pub fn compare(self, operator: &str, other: Value) -> bool {
        match operator {
            "=" => self == other,
            "!=" => self != other,
            "==" => self.size() == other.size(),
            "<" => self.size() < other.size(),
            "<=" => self.size() <= other.size(),
            ">" => self.size() > other.size(),
            ">=" => self.size() >= other.size(),
            _ => panic!("`{operator}` is not a comparison"),
        }
    }
}

/// The order of results: by size, with an integer before the float that equals it.
impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        let is_float = |value: &Value| matches!(value, Value::Halves(_));
        match (self, other) {
            (Value::Int(left), Value::Int(right)) => left.cmp(right),
            (Value::Text(left), Value::Text(right)) => left.cmp(right),
            _ => (self.size(), is_float(self)).cmp(&(other.size(), is_float(other))),
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Function {
    pub const ALL: [Function; 7] = {
        use Function::*;
        [Plus, Minus, Mult, Div, Mod, Min, Max]
    };

    /// `None` if the call fails, or if its result is not a whole number of halves.
    pub fn apply(self, left: Value, right: Value) -> Option<Value> {
        let arithmetic = match self {
            _ if left.size().0 != right.size().0 => return None,
            Function::Min => return Some(left.min(right)),
            Function::Max => return Some(left.max(right)),
            Function::Plus => i64::checked_add,
            Function::Minus => i64::checked_sub,
            Function::Mult => i64::checked_mul,
            Function::Div => i64::checked_div,
            Function::Mod => i64::checked_rem,
        };
        let halves = |value: Value| i64::try_from(value.size().1).ok();
        match (self, left, right) {
            (_, Value::Int(left), Value::Int(right)) => arithmetic(left, right).map(Value::Int),
            (_, Value::Text(_), _) | (_, _, Value::Text(_)) => None,
            (Function::Plus | Function::Minus, ..) => {
                arithmetic(halves(left)?, halves(right)?).map(Value::Halves)
            }
            (Function::Mult, Value::Halves(left), Value::Int(right)) => {
                arithmetic(left, right).map(Value::Halves)
            }
            _ => None,
        }
    }
}

impl Display for Value {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Value::Int(number) => write!(out, "{number}"),
            Value::Halves(halves) => write!(out, "{:.1}", *halves as f64 / 2.0),
            Value::Text(number) => write!(out, "\"s{number:07}\""),
        }
    }
}

impl Display for Function {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "fn:{}", format!("{self:?}").to_lowercase())
    }
}
