//! Values, and the 32-bit ids that stand for them in relations.

mod batch;
mod copies;
mod extent;
mod id_table;
mod interner;
mod membership;
mod nodes;
mod order;
mod packed;
mod scalars;
mod slots;
mod text;

use bgl_ir::Form;
use ordered_float::OrderedFloat;

pub(crate) use interner::INLINE_INTEGERS;
pub use interner::Interner;
pub(crate) use packed::{Packed, each_unpacked, unpacked};

/// A value in a key column. Two ids are equal exactly when their values are the same, unless one is a
/// [copy](Interner::float_copies).
///
/// Small whole numbers are their own ids, and other values are numbered as they turn up, so ids are dense.
/// That numbering can depend on timing, so no result may depend on the order of ids.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Id(pub(crate) u32);

/// A value in an expression. Those that are more than a number are handles into an [`Interner`].
///
/// `==` is sameness: `1` and `1.0` differ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// The missing value.
    Null,
    /// True or false.
    Bool(bool),
    /// A whole number.
    Int(i64),
    /// A finite float.
    Float(f64),
    /// Text; see [`Interner::text`].
    String(Id),
    /// A name such as `/a`; see [`Interner::text`].
    Name(Id),
    /// A node; see [`Interner::node_parts`].
    Node(Id),
    /// A list; see [`Interner::items`].
    List(Id),
    /// Nanoseconds since 1970 began in UTC.
    Time(i64),
    /// A number of nanoseconds.
    Duration(i64),
    /// A pair, a map or the like; see [`Interner::items`].
    Compound(Form, Id),
}

impl Value {
    /// The size of an integer or a float.
    #[inline]
    pub fn as_f64(self) -> Option<f64> {
        match self {
            Value::Int(number) => Some(number as f64),
            Value::Float(number) => Some(number),
            _ => None,
        }
    }

    /// What messages call its type, with the article.
    pub fn type_name(self) -> &'static str {
        match self {
            Value::Null => "null",
            Value::Bool(_) => "a boolean",
            Value::Int(_) => "an integer",
            Value::Float(_) => "a float",
            Value::String(_) => "a string",
            Value::Name(_) => "a name",
            Value::Node(_) => "a node",
            Value::List(_) => "a list",
            Value::Time(_) => "a time",
            Value::Duration(_) => "a duration",
            Value::Compound(form, _) => form.type_name(),
        }
    }
}

// Floats are finite, so equality is reflexive.
impl Eq for Value {}

impl std::hash::Hash for Value {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        match *self {
            Value::Null => 0_u8.hash(state),
            Value::Bool(truth) => truth.hash(state),
            Value::Int(number) | Value::Time(number) | Value::Duration(number) => number.hash(state),
            Value::Float(number) => OrderedFloat(number).hash(state),
            Value::String(id)
            | Value::Name(id)
            | Value::Node(id)
            | Value::List(id)
            | Value::Compound(_, id) => id.hash(state),
        }
    }
}
