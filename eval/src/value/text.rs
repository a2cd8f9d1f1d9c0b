//! Values as they are written in a program.

use std::fmt::{self, Display, Formatter, Write};

use bgl_ir::{Constant, Duration, Form, Time};

use super::{Id, Interner, Value};

/// Takes the start of a text, and then fails.
struct Start(String);

impl Write for Start {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        const MOST_BYTES: usize = 200;
        let end = text.floor_char_boundary(MOST_BYTES - self.0.len());
        self.0.push_str(&text[..end]);
        if end == text.len() { Ok(()) } else { Err(fmt::Error) }
    }
}

impl Interner {
    /// Shows a value as source text that reads back to the same value.
    pub fn show(&self, value: Value) -> impl Display {
        fmt::from_fn(move |out| self.write(value, out))
    }

    /// The same for a message: a long value is cut short, and the rest of it is never visited.
    pub fn abridge(&self, value: Value) -> String {
        let mut start = Start(String::new());
        if write!(start, "{}", self.show(value)).is_err() {
            start.0.push('…');
        }
        start.0
    }

    /// The same value, apart from any interner.
    pub fn to_constant(&self, value: Value) -> Constant {
        let items = |id| self.items(id).iter().map(|&item| self.to_constant(item));
        match value {
            Value::Null => Constant::Null,
            Value::Bool(truth) => Constant::Bool(truth),
            Value::Int(number) => Constant::Int(number),
            Value::Float(number) => Constant::float(number),
            Value::String(text) => Constant::string(self.text(text)),
            Value::Name(name) => Constant::name(self.text(name)),
            Value::Node(node) => {
                let (label, id) = self.node_parts(node);
                Constant::node(self.text(self.id(label)).into(), self.to_constant(id))
            }
            Value::List(list) => Constant::List(items(list).collect()),
            Value::Time(nanos) => Constant::Time(nanos),
            Value::Duration(nanos) => Constant::Duration(nanos),
            Value::Compound(form, id) => Constant::compound(form, items(id).collect()),
        }
    }

    /// The contents of a byte string.
    pub fn bytes(&self, id: Id) -> impl Iterator<Item = u8> {
        self.items(id).iter().map(|item| if let Value::Int(byte) = *item { byte as u8 } else { 0 })
    }

    fn write(&self, value: Value, out: &mut Formatter<'_>) -> fmt::Result {
        match value {
            Value::Null => Constant::Null.fmt(out),
            Value::Bool(truth) => Constant::Bool(truth).fmt(out),
            Value::Int(number) => number.fmt(out),
            Value::Float(number) => Constant::float(number).fmt(out),
            Value::String(text) => Constant::write_quoted(self.text(text), out),
            Value::Name(name) => out.write_str(self.text(name)),
            Value::Node(node) => {
                let (label, id) = self.node_parts(node);
                write!(out, "{}[{}]", self.text(self.id(label)), self.show(id))
            }
            Value::List(list) => {
                Constant::write_list(self.items(list).iter().map(|&item| self.show(item)), out)
            }
            Value::Time(nanos) => Time(nanos).write_literal(out),
            Value::Duration(nanos) => Duration(nanos).write_literal(out),
            Value::Compound(Form::Bytes, bytes) => Form::write_bytes(self.bytes(bytes), out),
            Value::Compound(form, id) => form.write(self.items(id).iter().map(|&item| self.show(item)), out),
        }
    }
}
