//! Reads the text of a cell as a value of its attribute's type.

use bgl_base::leading_integer;
use bgl_eval::{Interner, Value};
use bgl_lang::ast::interface::{Attribute, Kind, Layout};

use super::DEEPEST;
use crate::problem::shown;

/// What ends a field of a record or a branch.
const ENDS: &[char] = &[',', ']', ')'];

/// Reads the cells of one relation.
#[derive(Clone, Copy)]
pub struct CellReader<'r> {
    pub(super) layout: &'r Layout,
    pub(super) interner: &'r Interner,
}

impl<'r> CellReader<'r> {
    /// Its values go to `interner`.
    pub fn new(layout: &'r Layout, interner: &'r Interner) -> Self {
        CellReader { layout, interner }
    }

    /// None, if the text is no value of that kind.
    #[inline]
    pub fn value(self, text: &str, kind: Kind) -> Option<Value> {
        match kind {
            Kind::Symbol => Some(self.interner.string(text)),
            Kind::Number | Kind::Unsigned => integer(text, kind),
            Kind::Float => text.trim().parse().ok().filter(|it: &f64| it.is_finite()).map(Value::Float),
            Kind::Composite(_) => {
                self.leading_value(text, kind).filter(|(_, rest)| rest.trim().is_empty()).map(|it| it.0)
            }
        }
    }

    /// The record or the branch that a text starts with, and the rest of the text.
    pub(super) fn leading_value(self, text: &str, kind: Kind) -> Option<(Value, &str)> {
        let mut fields = Fields { reader: self, rest: text };
        fields.value(kind, 0).map(|value| (value, fields.rest))
    }

    /// What is said of a text that is no value of an attribute.
    pub fn misfit(self, text: &str, attribute: &Attribute) -> String {
        let wanted = match attribute.kind {
            Kind::Number => "a `number` of 64 bits",
            Kind::Unsigned => "an `unsigned` number of 64 bits",
            Kind::Float => "a finite `float`",
            Kind::Symbol => "a `symbol`",
            Kind::Composite(_) => "a record or a branch of its type",
        };
        format!("{} is not {wanted}, which `{}` needs", shown(text), attribute.name)
    }
}

#[inline]
fn integer(text: &str, kind: Kind) -> Option<Value> {
    let text = text.trim_ascii();
    let (bits, _) = leading_integer(text)
        .filter(|(_, rest)| rest.is_empty() || *rest == "u" && kind == Kind::Unsigned)?;
    let is_negative = text.starts_with('-');
    let fits = if kind == Kind::Unsigned { !is_negative } else { bits == 0 || (bits < 0) == is_negative };
    fits.then_some(Value::Int(bits))
}

/// What is left to read of a cell that has parts.
struct Fields<'r, 't> {
    reader: CellReader<'r>,
    rest: &'t str,
}

impl<'t> Fields<'_, 't> {
    fn expect(&mut self, text: &str) -> Option<()> {
        self.rest.trim_start_matches(' ').strip_prefix(text).map(|rest| self.rest = rest)
    }

    fn until(&mut self, is_end: impl Fn(char) -> bool) -> &'t str {
        let (own, rest) = self.rest.split_at(self.rest.find(is_end).unwrap_or(self.rest.len()));
        self.rest = rest;
        own
    }

    fn value(&mut self, kind: Kind, depth: usize) -> Option<Value> {
        self.rest = self.rest.trim_start_matches(' ');
        match kind {
            Kind::Symbol if self.expect("\"").is_some() => {
                self.quoted().map(|text| self.reader.interner.string(&text))
            }
            Kind::Composite(number) => (depth < DEEPEST).then(|| self.composite(number, depth))?,
            _ => self.reader.value(self.until(|it| ENDS.contains(&it)), kind),
        }
    }

    fn quoted(&mut self) -> Option<String> {
        let is_special = |it| matches!(it, '"' | '\\');
        let mut text = self.until(is_special).to_owned();
        while let Some(escaped) = self.rest.strip_prefix('\\') {
            let mut letters = escaped.chars();
            text.push(letters.next()?);
            self.rest = letters.as_str();
            text += self.until(is_special);
        }
        self.expect("\"").map(|()| text)
    }

    fn composite(&mut self, number: usize, depth: usize) -> Option<Value> {
        let CellReader { layout, interner } = self.reader;
        let branch = self.expect("$").map(|()| self.until(|it| !it.is_alphanumeric() && !"_?.".contains(it)));
        let fields = &layout.composites[number].iter().find(|it| it.branch.as_deref() == branch)?.fields;
        let mut items = Vec::from_iter(branch.map(|name| interner.string(name)));
        let [open, close] = match branch {
            None if self.expect("nil").is_some() => return Some(interner.name("/nil")),
            None => ["[", "]"],
            Some(_) if fields.is_empty() && !self.rest.starts_with('(') => return Some(interner.list(items)),
            Some(_) => ["(", ")"],
        };
        self.expect(open)?;
        for (place, field) in fields.iter().enumerate() {
            self.expect(if place == 0 { "" } else { "," })?;
            items.push(self.value(field.kind, depth + 1)?);
        }
        self.expect(close).map(|()| interner.list(items))
    }
}
