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
    /// The type that a name in a bound stands for.
    pub fn named(name: &str) -> Self {
        match name {
            "/any" => Type::Any,
            "/number" => Type::Number,
            "/float64" | "/float" => Type::Float,
            "/string" => Type::String,
            "/name" => Type::Name,
            _ => Type::Prefix(name.into()),
        }
    }

    /// The type as a value, for checks during a run: its name, `["list", T]` or `["union", T, …]`.
    pub fn encode(&self) -> Constant {
        let tagged = |tag: &str, parts: &[Type]| {
            Constant::List(
                [Constant::string(tag)].into_iter().chain(parts.iter().map(Type::encode)).collect(),
            )
        };
        match self {
            Type::List(item) => tagged("list", std::slice::from_ref(item)),
            Type::Union(members) => tagged("union", members),
            _ => Constant::Name(self.to_string().into()),
        }
    }

    /// Whether every value of `other` is sure to be of this type.
    pub(crate) fn includes(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Any, _) | (Type::Name, Type::Prefix(_)) => true,
            (_, Type::Union(members)) => members.iter().all(|member| self.includes(member)),
            (Type::Union(members), _) => members.iter().any(|member| member.includes(other)),
            (Type::List(item), Type::List(other)) => item.includes(other),
            (Type::Prefix(prefix), Type::Prefix(other)) => prefix == other || is_below(other, prefix),
            _ => self == other,
        }
    }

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
