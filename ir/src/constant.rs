//! Values written in a program.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter, Write};
use std::sync::Arc;

use ordered_float::OrderedFloat;
use serde::{Deserialize, Serialize};

use crate::{Duration, Form, Time};

/// A value that is known before the run. Its order is only a fixed one, and not that of results.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Constant {
    /// The missing value, `null` or `/null`.
    Null,
    /// `true` and `false`, or `/true` and `/false`.
    Bool(bool),
    /// A whole number.
    Int(i64),
    /// A finite float.
    Float(OrderedFloat<f64>),
    /// Text.
    String(Arc<str>),
    /// Any other name, with its leading slash.
    Name(Arc<str>),
    /// A node's label, and its id: an integer or a string.
    Node(Arc<(Arc<str>, Constant)>),
    /// A list.
    List(Arc<[Constant]>),
    /// See [`Time`].
    Time(i64),
    /// See [`Duration`].
    Duration(i64),
    /// Made by [`Constant::compound`].
    Compound(Form, Arc<[Constant]>),
}

impl Constant {
    /// A float.
    pub fn float(number: f64) -> Self {
        Constant::Float(OrderedFloat(number))
    }

    /// A string.
    pub fn string(text: &str) -> Self {
        Constant::String(text.into())
    }

    /// The value of a name, given with its leading slash.
    pub fn name(name: &str) -> Self {
        match name {
            "/null" => Constant::Null,
            "/true" => Constant::Bool(true),
            "/false" => Constant::Bool(false),
            _ => Constant::Name(name.into()),
        }
    }

    /// The node `label[id]`. A string that spells an integer is that integer.
    pub fn node(label: Arc<str>, id: Constant) -> Self {
        let id = match &id {
            Constant::String(text) => bgl_base::plain_integer(text).map_or(id, Constant::Int),
            _ => id,
        };
        Constant::Node(Arc::new((label, id)))
    }

    /// A pair, a map or the like. Of several entries with one key, the last counts.
    pub fn compound(form: Form, items: Vec<Constant>) -> Self {
        if !form.has_entries() {
            return Constant::Compound(form, items.into());
        }
        let entries: BTreeMap<_, _> = items.chunks_exact(2).map(|entry| (&entry[0], &entry[1])).collect();
        Constant::Compound(form, entries.into_iter().flat_map(|(key, value)| [key, value]).cloned().collect())
    }

    /// A byte string.
    pub fn bytes(bytes: &[u8]) -> Self {
        Constant::Compound(Form::Bytes, bytes.iter().map(|&byte| Constant::Int(byte.into())).collect())
    }

    /// Writes `text` as a string literal.
    pub fn write_quoted(text: &str, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_char('"')?;
        for character in text.chars() {
            match character {
                '"' => out.write_str("\\\""),
                '\\' => out.write_str("\\\\"),
                '\n' => out.write_str("\\n"),
                '\t' => out.write_str("\\t"),
                _ if character.is_control() => write!(out, "\\u{{{:04x}}}", u32::from(character)),
                _ => out.write_char(character),
            }?;
        }
        out.write_char('"')
    }

    /// Writes `items` as a list literal.
    pub fn write_list(items: impl Iterator<Item = impl Display>, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_char('[')?;
        for (place, item) in items.enumerate() {
            write!(out, "{}{item}", if place == 0 { "" } else { ", " })?;
        }
        out.write_char(']')
    }
}

/// Source text that reads back, in a clause, to the same value.
impl Display for Constant {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Constant::Null => out.write_str("/null"),
            Constant::Bool(truth) => write!(out, "/{truth}"),
            Constant::Int(number) => write!(out, "{number}"),
            // The debug form keeps the `.0` that tells a float from an integer.
            Constant::Float(number) => write!(out, "{:?}", number.0 + 0.0),
            Constant::String(text) => Self::write_quoted(text, out),
            Constant::Name(name) => out.write_str(name),
            Constant::Node(node) => write!(out, "{}[{}]", node.0, node.1),
            Constant::List(items) => Self::write_list(items.iter(), out),
            Constant::Time(nanos) => Time(*nanos).write_literal(out),
            Constant::Duration(nanos) => Duration(*nanos).write_literal(out),
            Constant::Compound(Form::Bytes, items) => {
                let byte = |item: &Constant| if let Constant::Int(byte) = *item { byte as u8 } else { 0 };
                Form::write_bytes(items.iter().map(byte), out)
            }
            Constant::Compound(form, items) => form.write(items.iter(), out),
        }
    }
}

/// The integer that equals `number`, if there is one.
pub fn whole_number(number: f64) -> Option<i64> {
    const LIMIT: f64 = -(i64::MIN as f64);
    (number.fract() == 0.0 && (-LIMIT..LIMIT).contains(&number)).then_some(number as i64)
}
