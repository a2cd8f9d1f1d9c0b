//! The types that a `bound` names.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use crate::{Constant, Form, Sorts};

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
    /// `/bytes`
    Bytes,
    /// `/time`: a time, or the missing value.
    Time,
    /// `/duration`: a duration, or the missing value.
    Duration,
    /// `/name`: any name, `/true`, `/false` and `/null` among them.
    Name,
    /// Any other name, such as `/rock`: the names below it, such as `/rock/gneiss`.
    Prefix(Arc<str>),
    /// `fn:Singleton(Value)`
    Singleton(Constant),
    /// `fn:List(T)`
    List(Box<Type>),
    /// `fn:Option(T)`: `fn:some` of a `T`, or the missing value.
    Option(Box<Type>),
    /// `fn:Map(Key, Value)`
    Map(Box<[Type; 2]>),
    /// `fn:Pair(S, T)` or `fn:Tuple(S, T, U, …)`. A longer tuple is a pair of its first item and the rest.
    Tuple(Vec<Type>),
    /// `fn:Struct(…)`: a struct with these fields, and any others.
    Struct(Vec<Field>),
    /// `fn:Union(T, …)`. `/bot` is the one without members.
    Union(Vec<Type>),
}

/// What a [`Type::Struct`] says about one field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    /// Its name.
    pub name: Constant,
    /// The type of its value.
    pub kind: Type,
    /// Whether a struct may lack it.
    pub is_optional: bool,
}

impl Field {
    /// Whether a struct with these fields and values in turn has it as it should.
    pub fn fits(&self, entries: &[Constant]) -> bool {
        let entry = entries.chunks_exact(2).find(|entry| entry[0] == self.name);
        entry.map_or(self.is_optional, |entry| self.kind.admits(&entry[1]))
    }
}

impl Type {
    /// The type that a name in a bound stands for.
    pub fn named(name: &str) -> Self {
        // These names are kinds of value to us or to PyMangle, and prefixes to Mangle.
        let or_prefix = |kind: Type| Type::Union(vec![kind, Type::Prefix(name.into())]);
        match name {
            "/any" => Type::Any,
            "/bot" => Type::Union(Vec::new()),
            "/number" => Type::Number,
            "/float64" | "/float" => Type::Float,
            "/string" => Type::String,
            "/bytes" => Type::Bytes,
            "/time" => Type::Time,
            "/duration" => Type::Duration,
            "/name" => Type::Name,
            "/bool" => {
                let members = [Constant::Bool(true), Constant::Bool(false), Constant::Null];
                or_prefix(Type::Union(members.map(Type::Singleton).into()))
            }
            "/list" => or_prefix(Type::List(Box::new(Type::Any))),
            "/map" => or_prefix(Type::Map(Box::new([Type::Any, Type::Any]))),
            "/struct" => or_prefix(Type::Struct(Vec::new())),
            _ => Type::Prefix(name.into()),
        }
    }

    /// The type as a value, for checks during a run: its name, or a list of a tag and its parts, such as
    /// `["map", K, V]`. The parts of a struct are its fields, each as `[Name, T, IsOptional]`.
    pub fn encode(&self) -> Constant {
        let each = |parts: &[Type]| parts.iter().map(Type::encode).collect();
        let field = |field: &Field| {
            Constant::List(
                [field.name.clone(), field.kind.encode(), Constant::Bool(field.is_optional)].into(),
            )
        };
        let (tag, parts): (&str, Vec<Constant>) = match self {
            Type::Singleton(value) => ("singleton", vec![value.clone()]),
            Type::List(item) => ("list", vec![item.encode()]),
            Type::Option(item) => ("option", vec![item.encode()]),
            Type::Map(parts) => ("map", each(&**parts)),
            Type::Tuple(parts) => ("tuple", each(parts)),
            Type::Struct(fields) => ("struct", fields.iter().map(field).collect()),
            Type::Union(members) => ("union", each(members)),
            _ => return Constant::Name(self.to_string().into()),
        };
        Constant::List([Constant::string(tag)].into_iter().chain(parts).collect())
    }

    /// The sorts that its values have.
    pub fn sorts(&self) -> Sorts {
        match self {
            Type::Any => Sorts::ANY,
            Type::Number => Sorts::INT,
            Type::Float => Sorts::FLOAT,
            Type::String => Sorts::STRING,
            Type::Time => Sorts::TIME,
            Type::Duration => Sorts::DURATION,
            Type::Name => Sorts::NAME | Sorts::BOOL,
            Type::Prefix(_) => Sorts::NAME,
            Type::Singleton(value) => Sorts::of(value),
            Type::List(_) => Sorts::LIST,
            Type::Tuple(parts) if parts.len() == 1 => parts[0].sorts(),
            Type::Bytes | Type::Option(_) | Type::Map(_) | Type::Tuple(_) | Type::Struct(_) => {
                Sorts::COMPOUND
            }
            Type::Union(members) => members.iter().fold(Sorts::NONE, |all, member| all | member.sorts()),
        }
    }

    /// Whether every value of `other` is sure to be of this type.
    pub fn includes(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Any, _) | (Type::Name, Type::Prefix(_)) => true,
            (_, Type::Singleton(value)) => self.admits(value),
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
            | (Type::Time, Constant::Time(_) | Constant::Null)
            | (Type::Duration, Constant::Duration(_) | Constant::Null)
            | (Type::Option(_), Constant::Null)
            | (Type::String, Constant::String(_))
            | (Type::Bytes, Constant::Compound(Form::Bytes, _))
            | (Type::Name, Constant::Name(_) | Constant::Bool(_) | Constant::Null) => true,
            (Type::Prefix(prefix), Constant::Name(name)) => is_below(name, prefix),
            (Type::Singleton(only), _) => only == value,
            (Type::List(item), Constant::List(items))
            | (Type::Option(item), Constant::Compound(Form::Some, items)) => {
                items.iter().all(|value| item.admits(value))
            }
            (Type::Map(parts), Constant::Compound(Form::Map, entries)) => {
                entries.iter().zip(parts.iter().cycle()).all(|(value, kind)| kind.admits(value))
            }
            (Type::Tuple(parts), _) => admits_tuple(parts, value),
            (Type::Struct(fields), Constant::Compound(Form::Struct, entries)) => {
                fields.iter().all(|field| field.fits(entries))
            }
            (Type::Union(members), _) => members.iter().any(|member| member.admits(value)),
            _ => false,
        }
    }
}

fn admits_tuple(parts: &[Type], mut value: &Constant) -> bool {
    let Some((last, others)) = parts.split_last() else { return false };
    for kind in others {
        match value {
            Constant::Compound(Form::Pair, pair) if kind.admits(&pair[0]) => value = &pair[1],
            _ => return false,
        }
    }
    last.admits(value)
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
            Type::Bytes => out.write_str("/bytes"),
            Type::Time => out.write_str("/time"),
            Type::Duration => out.write_str("/duration"),
            Type::Name => out.write_str("/name"),
            Type::Prefix(prefix) => out.write_str(prefix),
            Type::Singleton(value) => write!(out, "fn:Singleton({value})"),
            Type::List(item) => write!(out, "fn:List({item})"),
            Type::Option(item) => write!(out, "fn:Option({item})"),
            Type::Map(parts) => write!(out, "fn:Map({})", listed(&**parts)),
            Type::Tuple(parts) if parts.len() == 2 => write!(out, "fn:Pair({})", listed(parts)),
            Type::Tuple(parts) => write!(out, "fn:Tuple({})", listed(parts)),
            Type::Struct(fields) => write!(out, ".Struct<{}>", listed(fields)),
            Type::Union(members) => match &members[..] {
                [] => out.write_str("/bot"),
                [_, Type::Prefix(name)] if Type::named(name) == *self => out.write_str(name),
                _ => write!(out, "fn:Union({})", listed(members)),
            },
        }
    }
}

impl Display for Field {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}: {}", if self.is_optional { "opt " } else { "" }, self.name, self.kind)
    }
}

fn listed(parts: &[impl Display]) -> String {
    parts.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}
