//! Between Rust's own types, and values and rows.

use super::{NodeName, Value};

/// A row of a predicate: a tuple, an array or a vector of things that convert to [`Value`]s.
pub trait IntoRow {
    /// Its values, in the order of the columns.
    fn into_values(self) -> impl Iterator<Item = Value>;
}

/// What a row of an answer can be read as: a tuple of [`FromValue`] types.
pub trait FromRow: Sized {
    /// Converts the row, if it fits.
    fn from_row(row: &[Value]) -> Option<Self>;
}

/// What one value of a row can be read as.
pub trait FromValue: Sized {
    /// Converts the value, if it fits.
    fn from_value(value: &Value) -> Option<Self>;
}

impl<T: Into<Value>, const WIDTH: usize> IntoRow for [T; WIDTH] {
    fn into_values(self) -> impl Iterator<Item = Value> {
        self.into_iter().map(Into::into)
    }
}

impl<T: Into<Value>> IntoRow for Vec<T> {
    fn into_values(self) -> impl Iterator<Item = Value> {
        self.into_iter().map(Into::into)
    }
}

impl<Row: IntoRow + Clone> IntoRow for &Row {
    fn into_values(self) -> impl Iterator<Item = Value> {
        self.clone().into_values()
    }
}

macro_rules! tuples {
    ($(($($kind:ident $item:ident),+))+) => {$(
        impl<$($kind: Into<Value>),+> IntoRow for ($($kind,)+) {
            fn into_values(self) -> impl Iterator<Item = Value> {
                let ($($item,)+) = self;
                [$($item.into()),+].into_iter()
            }
        }

        impl<$($kind: FromValue),+> FromRow for ($($kind,)+) {
            fn from_row(row: &[Value]) -> Option<Self> {
                let [$($item),+] = row else { return None };
                Some(($($kind::from_value($item)?,)+))
            }
        }
    )+};
}

tuples! {
    (A a)
    (A a, B b)
    (A a, B b, C c)
    (A a, B b, C c, D d)
    (A a, B b, C c, D d, E e)
    (A a, B b, C c, D d, E e, F f)
    (A a, B b, C c, D d, E e, F f, G g)
    (A a, B b, C c, D d, E e, F f, G g, H h)
}

macro_rules! into_values {
    ($($kind:ty: $inner:ident => $value:expr;)+) => {$(
        impl From<$kind> for Value {
            fn from($inner: $kind) -> Self {
                $value
            }
        }
    )+};
}

into_values! {
    bool: truth => Value::Bool(truth);
    i64: number => Value::Int(number);
    i32: number => Value::Int(number.into());
    u32: number => Value::Int(number.into());
    f64: number => Value::Float(number);
    String: text => Value::String(text);
    &String: text => Value::String(text.clone());
    &str: text => Value::String(text.to_owned());
    NodeName: node => Value::Node(Box::new(node));
}

/// `None` is null.
impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Value::Null, Into::into)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Value::List(items.into_iter().map(Into::into).collect())
    }
}

macro_rules! from_values {
    ($($($kind:ty),+: $pattern:pat => $read:expr;)+) => {$($(
        impl FromValue for $kind {
            fn from_value(value: &Value) -> Option<Self> {
                if let $pattern = value { $read } else { None }
            }
        }
    )+)+};
}

from_values! {
    bool: Value::Bool(truth) => Some(*truth);
    i64: Value::Int(number) => Some(*number);
    i32, u32, u64, usize: Value::Int(number) => (*number).try_into().ok();
    f64: number @ (Value::Int(_) | Value::Float(_)) => number.as_f64();
    String: Value::String(text) | Value::Name(text) => Some(text.clone());
    NodeName: Value::Node(node) => Some(NodeName::clone(node));
}

impl FromValue for Value {
    fn from_value(value: &Value) -> Option<Self> {
        Some(value.clone())
    }
}

/// Null is `None`.
impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: &Value) -> Option<Self> {
        if *value == Value::Null { Some(None) } else { T::from_value(value).map(Some) }
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: &Value) -> Option<Self> {
        if let Value::List(items) = value { items.iter().map(T::from_value).collect() } else { None }
    }
}
