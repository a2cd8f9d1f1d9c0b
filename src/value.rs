//! The values in results.

use std::fmt::{self, Display, Formatter};

use bgl_eval::{Interner, Value as Interned};
use bgl_planner::ir::Constant;

/// A value in a result. It displays as source text that reads back to the same value.
#[derive(Clone, Debug, PartialEq)]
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
}

/// Tells one node from all others. It displays as `Person["Ada"]`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NodeName {
    /// The node's label.
    pub label: String,
    /// An integer or a string.
    pub id: Value,
}

impl Value {
    /// The size of an integer or a float.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Value::Int(number) => Some(number as f64),
            Value::Float(number) => Some(number),
            _ => None,
        }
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
            Interned::List(list) => {
                Value::List(interner.items(list).iter().map(|&item| Value::copy_of(item, interner)).collect())
            }
        }
    }
}

impl Display for Value {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Value::Null => Constant::Null.fmt(out),
            Value::Bool(truth) => Constant::Bool(*truth).fmt(out),
            Value::Int(number) => number.fmt(out),
            Value::Float(number) => Constant::float(*number).fmt(out),
            Value::String(text) => Constant::write_quoted(text, out),
            Value::Name(name) => out.write_str(name),
            Value::Node(node) => node.fmt(out),
            Value::List(items) => Constant::write_list(items.iter(), out),
        }
    }
}

impl Display for NodeName {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{}[{}]", self.label, self.id)
    }
}
