//! Values as they are written in a program.

use std::fmt::{self, Display, Formatter};

use bgl_planner::ir::Constant;

use super::{Interner, Value};

impl Interner {
    /// Shows a value as source text that reads back to the same value.
    pub fn show(&self, value: Value) -> impl Display {
        fmt::from_fn(move |out| self.write(value, out))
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
        }
    }
}
