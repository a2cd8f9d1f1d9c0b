//! The values that go in and come out.

mod convert;
pub(crate) mod well_formed;

use std::fmt::{self, Display, Formatter};

use bgl_eval::{Id, Interner, Value as Interned};
use bgl_ir::{Constant, Duration, Form, Time};
use serde::{Deserialize, Serialize};

pub use convert::{FromRow, FromValue, IntoRow};

/// A value in a fact or a result. It displays as source text that reads back to the same value.
// Snapshots store the names of its variants and fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Value {
    /// The missing value.
    Null,
    /// True or false.
    Bool(bool),
    /// A whole number.
    Int(i64),
    /// A finite float.
    Float(f64),
    /// Text.
    String(String),
    /// A name such as `/admin`, with its slash.
    Name(String),
    /// A node such as `Person["Ada"]`.
    Node(Box<NodeName>),
    /// A list.
    List(Vec<Value>),
    /// Nanoseconds since 1970 began in UTC. `i64::MIN` and `i64::MAX` are the open ends of intervals.
    Time(i64),
    /// A number of nanoseconds.
    Duration(i64),
    /// A byte string.
    Bytes(Vec<u8>),
    /// A pair.
    Pair(Box<(Value, Value)>),
    /// Keys and their values, in order of key.
    Map(Vec<(Value, Value)>),
    /// Fields, which are names with their slashes, and their values, in order of field.
    Struct(Vec<(String, Value)>),
    /// An optional value that is present.
    Some(Box<Value>),
    /// A Beta distribution.
    Beta {
        /// The weight for true.
        alpha: f64,
        /// The weight for false.
        beta: f64,
    },
    /// A Gaussian distribution.
    Gaussian {
        /// Its mean.
        mean: f64,
        /// One over its variance.
        precision: f64,
    },
    /// A Dirichlet distribution: outcomes and their concentrations, in order of outcome.
    Dirichlet(Vec<(Value, f64)>),
    /// A Gamma distribution.
    Gamma {
        /// The weight of the events.
        shape: f64,
        /// The weight of the exposure.
        rate: f64,
    },
    /// A Normal-Gamma distribution.
    NormalGamma {
        /// The expected mean.
        mean: f64,
        /// How many observations that is worth.
        count: f64,
        /// The shape of the Gamma distribution of their precision.
        shape: f64,
        /// Its rate.
        rate: f64,
    },
}

/// Tells one node from all others. It displays as `Person["Ada"]`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NodeName {
    /// The node's label.
    pub label: String,
    /// An integer or a string.
    pub id: Value,
}

impl NodeName {
    /// The node `label[id]`.
    pub fn new(label: impl Into<String>, id: impl Into<Value>) -> Self {
        NodeName { label: label.into(), id: id.into() }
    }
}

impl Value {
    /// The name such as `/admin`, which may be given without its first slash.
    pub fn name(name: &str) -> Self {
        Value::Name(["/", name.strip_prefix('/').unwrap_or(name)].concat())
    }

    /// The text of a string, or of a name with its slash.
    pub fn as_str(&self) -> Option<&str> {
        if let Value::String(text) | Value::Name(text) = self { Some(text) } else { None }
    }

    /// The size of an integer or a float.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Value::Int(number) => Some(number as f64),
            Value::Float(number) => Some(number),
            _ => None,
        }
    }

    /// Fails if no program could hold it: a float that is not finite, say, or a name with a space.
    pub fn check(&self) -> Result<(), crate::Error> {
        well_formed::constant(self)
            .map(drop)
            .map_err(|why| crate::Error::Data(vec![crate::Diagnostic::error(why)]))
    }

    /// Whether it is the time that stands for an open end of an interval.
    pub fn is_open_end(&self) -> bool {
        matches!(*self, Value::Time(nanos) if Time(nanos).is_open())
    }

    /// A time in RFC 3339, `_` for an open end, or a duration such as `1h30m0s`.
    #[doc(hidden)]
    pub fn time_text(&self) -> Option<String> {
        match *self {
            _ if self.is_open_end() => Some("_".to_owned()),
            Value::Time(nanos) => Some(Time(nanos).to_string()),
            Value::Duration(nanos) => Some(Duration(nanos).to_string()),
            _ => None,
        }
    }

    /// Displays as source text, except for the values at any depth that `special` has a text for.
    #[doc(hidden)]
    pub fn display_with(&self, special: fn(&Value) -> Option<String>) -> impl Display {
        Shown { value: self, special }
    }

    /// For a message about it. One that holds other values may be too large or too deep to show.
    pub(crate) fn abridged(&self) -> String {
        let is_flat = |value: &Value| {
            use Value::{Dirichlet, List, Map, Pair, Struct};
            !matches!(value, List(_) | Pair(_) | Map(_) | Struct(_) | Value::Some(_) | Dirichlet(_))
        };
        match self {
            Value::Node(node) if !matches!(node.id, Value::Int(_) | Value::String(_)) => "…".to_owned(),
            Value::Time(nanos) => Constant::Time(*nanos).to_string(),
            Value::Duration(nanos) => Constant::Duration(*nanos).to_string(),
            _ if is_flat(self) => self.to_string(),
            _ => "…".to_owned(),
        }
    }

    pub(crate) fn copies_of(values: &[Interned], interner: &Interner) -> Vec<Self> {
        values.iter().map(|&value| Value::copy_of(value, interner)).collect()
    }

    pub(crate) fn copy_of(value: Interned, interner: &Interner) -> Self {
        match value {
            Interned::Null => Value::Null,
            Interned::Bool(truth) => Value::Bool(truth),
            Interned::Int(number) => Value::Int(number),
            // Adding zero turns -0.0 into 0.0, which it equals.
            Interned::Float(number) => Value::Float(number + 0.0),
            Interned::String(text) => Value::String(interner.text(text).to_owned()),
            Interned::Name(text) => Value::Name(interner.text(text).to_owned()),
            Interned::Node(node) => {
                let (label, id) = interner.node_parts(node);
                let label = interner.text(interner.id(label)).to_owned();
                Value::Node(Box::new(NodeName { label, id: Value::copy_of(id, interner) }))
            }
            Interned::List(list) => Value::List(Value::copies_of(interner.items(list), interner)),
            Interned::Time(nanos) => Value::Time(nanos),
            Interned::Duration(nanos) => Value::Duration(nanos),
            Interned::Compound(form, id) => Value::copy_of_compound(form, id, interner),
        }
    }

    fn copy_of_compound(form: Form, id: Id, interner: &Interner) -> Self {
        let items = interner.items(id);
        let copy = |item: Interned| Value::copy_of(item, interner);
        let size = |item: Interned| item.as_f64().unwrap_or_default();
        let entries = items.as_chunks::<2>().0.iter();
        match form {
            Form::Bytes => Value::Bytes(interner.bytes(id).collect()),
            Form::Pair => Value::Pair(Box::new((copy(items[0]), copy(items[1])))),
            Form::Map => Value::Map(entries.map(|&[key, value]| (copy(key), copy(value))).collect()),
            Form::Struct => Value::Struct(
                entries.map(|&[field, value]| (interner.show(field).to_string(), copy(value))).collect(),
            ),
            Form::Some => Value::Some(Box::new(copy(items[0]))),
            Form::Beta => Value::Beta { alpha: size(items[0]), beta: size(items[1]) },
            Form::Gamma => Value::Gamma { shape: size(items[0]), rate: size(items[1]) },
            Form::NormalGamma => {
                let [mean, count, shape, rate] = [0, 1, 2, 3].map(|place| size(items[place]));
                Value::NormalGamma { mean, count, shape, rate }
            }
            Form::Gaussian => Value::Gaussian { mean: size(items[0]), precision: size(items[1]) },
            Form::Dirichlet => {
                Value::Dirichlet(entries.map(|&[key, alpha]| (copy(key), size(alpha))).collect())
            }
        }
    }
}

impl Display for Value {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.display_with(|_| None).fmt(out)
    }
}

struct Shown<'a> {
    value: &'a Value,
    special: fn(&Value) -> Option<String>,
}

impl Display for Shown<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        if let Some(text) = (self.special)(self.value) {
            return out.write_str(&text);
        }
        let show = |value| Shown { value, ..*self };
        let float = |number: &f64| Value::Float(*number).display_with(self.special).to_string();
        match self.value {
            Value::Null => Constant::Null.fmt(out),
            Value::Bool(truth) => Constant::Bool(*truth).fmt(out),
            Value::Int(number) => number.fmt(out),
            Value::Float(number) => Constant::float(*number).fmt(out),
            Value::String(text) => Constant::write_quoted(text, out),
            Value::Name(name) => out.write_str(name),
            Value::Node(node) => node.fmt(out),
            Value::List(items) => Constant::write_list(items.iter().map(show), out),
            Value::Time(nanos) => Time(*nanos).write_source(out),
            Value::Duration(nanos) => Duration(*nanos).write_source(out),
            Value::Bytes(bytes) => Form::write_bytes(bytes.iter().copied(), out),
            Value::Pair(pair) => Form::Pair.write([&pair.0, &pair.1].into_iter().map(show), out),
            Value::Map(entries) => {
                write_entries(Form::Map, entries.iter().map(|(key, value)| (show(key), show(value))), out)
            }
            Value::Struct(fields) => {
                write_entries(Form::Struct, fields.iter().map(|(field, value)| (field, show(value))), out)
            }
            Value::Some(value) => Form::Some.write([show(value)].into_iter(), out),
            Value::Beta { alpha, beta } => Form::Beta.write([alpha, beta].into_iter().map(float), out),
            Value::Gamma { shape, rate } => Form::Gamma.write([shape, rate].into_iter().map(float), out),
            Value::NormalGamma { mean, count, shape, rate } => {
                Form::NormalGamma.write([mean, count, shape, rate].into_iter().map(float), out)
            }
            Value::Gaussian { mean, precision } => {
                Form::Gaussian.write([mean, precision].into_iter().map(float), out)
            }
            Value::Dirichlet(weights) => write_entries(
                Form::Dirichlet,
                weights.iter().map(|(key, alpha)| (show(key), float(alpha))),
                out,
            ),
        }
    }
}

fn write_entries(
    form: Form,
    entries: impl Iterator<Item = (impl Display, impl Display)>,
    out: &mut Formatter<'_>,
) -> fmt::Result {
    let items: Vec<String> = entries.flat_map(|(key, value)| [key.to_string(), value.to_string()]).collect();
    form.write(items.iter(), out)
}

impl Display for NodeName {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{}[{}]", self.label, self.id)
    }
}
