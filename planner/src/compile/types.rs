//! The types that a `bound` names.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use crate::ir::Constant;

/// A set of values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    /// `/any`
    Any,
    /// `/number`: an integer, or the missing value.
    Number,
    /// `/float64` or `/float`: a float, or the missing value.
    Float,
    /// `/string`
    String,
    /// `/name`: any name, `/true`, `/false` and `/null` among them.
    Name,
    /// Any other name, such as `/rock`: the names below it, such as `/rock/gneiss`.
    Prefix(Arc<str>),
    /// `fn:List(T)`
    List(Box<Type>),
    /// `fn:Union(T, …)`
    Union(Vec<Type>),
}

impl Type {
    /// Whether the value is of this type.
    pub fn admits(&self, value: &Constant) -> bool {
        match (self, value) {
            (Type::Any, _)
            | (Type::Number, Constant::Int(_) | Constant::Null)
            | (Type::Float, Constant::Float(_) | Constant::Null)
            | (Type::String, Constant::String(_))
            | (Type::Name, Constant::Name(_) | Constant::Bool(_) | Constant::Null) => true,
            (Type::Prefix(prefix), Constant::Name(name)) => is_below(name, prefix),
            (Type::List(item), Constant::List(items)) => items.iter().all(|value| item.admits(value)),
            (Type::Union(members), _) => members.iter().any(|member| member.admits(value)),
            _ => false,
        }
    }
}

fn is_below(name: &str, prefix: &str) -> bool {
    name.strip_prefix(prefix).is_some_and(|rest| rest.starts_with('/'))
}

impl Display for Type {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Type::Any => out.write_str("/any"),
            Type::Number => out.write_str("/number"),
            Type::Float => out.write_str("/float64"),
            Type::String => out.write_str("/string"),
            Type::Name => out.write_str("/name"),
            Type::Prefix(prefix) => out.write_str(prefix),
            Type::List(item) => write!(out, "fn:List({item})"),
            Type::Union(members) => {
                let members: Vec<String> = members.iter().map(Type::to_string).collect();
                write!(out, "fn:Union({})", members.join(", "))
            }
        }
    }
}
