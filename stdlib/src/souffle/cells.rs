//! Unsigned numbers, records and branches, as the text of a cell in a file.
//!
//! Both functions take a value, its type and the program's composite types. A primitive type is its name, and any other is
//! its place among those. Each is a list of alternatives, which have a branch's name, or else `nil`, and then their fields.

use bgl_eval::{CallError, Interner, Value};

use super::numbers::leading_integer;
use crate::arguments::{Arguments, Outcome};

/// How deeply the records in a cell can be nested.
const DEEPEST: usize = 1000;

#[derive(Clone, Copy)]
struct Types<'t> {
    composites: &'t [Value],
    interner: &'t Interner,
}

impl<'t> Types<'t> {
    fn of(call: Arguments<'t>) -> Outcome<Self> {
        Ok(Types { composites: call.list(2)?, interner: call.interner })
    }

    fn items(self, list: Value) -> &'t [Value] {
        if let Value::List(list) = list { self.interner.items(list) } else { &[] }
    }

    fn text(self, string: Value) -> Option<&'t str> {
        if let Value::String(text) = string { Some(self.interner.text(text)) } else { None }
    }

    /// The name and the fields of each alternative of a type.
    fn alternatives(self, own: Value) -> impl Iterator<Item = (Value, &'t [Value])> {
        let all =
            if let Value::Int(number) = own { self.items(self.composites[number as usize]) } else { &[] };
        all.iter().filter_map(move |&it| self.items(it).split_first()).map(|(&tag, fields)| (tag, fields))
    }
}

/// A list of records can be as deep as it is long, so this keeps a stack of its own.
pub(super) fn show(call: Arguments) -> Outcome {
    enum Piece {
        Typed(Value, Value),
        Text(&'static str),
    }
    let types = Types::of(call)?;
    let mut text = String::new();
    let mut pieces = vec![Piece::Typed(call.values[0], call.values[1])];
    while let Some(piece) = pieces.pop() {
        match piece {
            Piece::Text(own) => text += own,
            Piece::Typed(Value::Int(bits), own) if types.text(own) == Some("unsigned") => {
                text += &bits.cast_unsigned().to_string()
            }
            Piece::Typed(Value::Int(whole), _) => text += &whole.to_string(),
            Piece::Typed(Value::Float(number), _) => text += &number.to_string(),
            Piece::Typed(list @ Value::List(_), own) => {
                let items = types.items(list);
                let fits =
                    |&(tag, _): &(Value, &[Value])| types.text(tag).is_none() || items.first() == Some(&tag);
                let Some((tag, fields)) = types.alternatives(own).find(fits) else { continue };
                let (open, close) = match types.text(tag) {
                    Some(branch) if fields.is_empty() => (format!("${branch}"), ""),
                    Some(branch) => (format!("${branch}("), ")"),
                    None => ("[".to_owned(), "]"),
                };
                text += &open;
                pieces.push(Piece::Text(close));
                let backwards = items.iter().rev().zip(fields.iter().rev());
                pieces.extend(
                    backwards.flat_map(|(&item, &own)| [Piece::Text(", "), Piece::Typed(item, own)]).skip(1),
                );
            }
            Piece::Typed(other, _) => text += types.text(other).unwrap_or("nil"),
        }
    }
    Ok(call.interner.string(&text))
}

pub(super) fn read(call: Arguments) -> Outcome {
    let mut reader = Reader { types: Types::of(call)?, rest: call.as_string(0).unwrap_or_default() };
    let value = reader.value(call.values[1], 0).filter(|_| reader.rest.trim().is_empty());
    value.ok_or_else(|| {
        CallError::new(format!("the cell {} does not have the type of its attribute", call.shown(0))).into()
    })
}

struct Reader<'t> {
    types: Types<'t>,
    rest: &'t str,
}

impl<'t> Reader<'t> {
    fn expect(&mut self, text: &str) -> Option<()> {
        self.rest.trim_start().strip_prefix(text).map(|rest| self.rest = rest)
    }

    fn until(&mut self, ends: &[char]) -> &'t str {
        let (own, rest) = self.rest.split_at(self.rest.find(ends).unwrap_or(self.rest.len()));
        self.rest = rest;
        own
    }

    fn value(&mut self, own: Value, depth: usize) -> Option<Value> {
        const ENDS: &[char] = &[',', ']', ')'];
        let interner = self.types.interner;
        self.rest = self.rest.trim_start();
        match self.types.text(own) {
            Some("symbol") if self.expect("\"").is_some() => self.quoted().map(|text| interner.string(&text)),
            Some("symbol") => Some(interner.string(self.until(ENDS))),
            Some("float") => {
                self.until(ENDS).trim().parse().ok().filter(|it: &f64| it.is_finite()).map(Value::Float)
            }
            Some(_) => leading_integer(self.until(ENDS))
                .filter(|(_, rest)| rest.trim().is_empty())
                .map(|it| Value::Int(it.0)),
            None if depth == DEEPEST => None,
            None => self.composite(own, depth),
        }
    }

    fn quoted(&mut self) -> Option<String> {
        let mut text = self.until(&['"', '\\']).to_owned();
        while let Some(escaped) = self.rest.strip_prefix('\\') {
            let mut letters = escaped.chars();
            text.push(letters.next()?);
            self.rest = letters.as_str();
            text += self.until(&['"', '\\']);
        }
        self.expect("\"").map(|()| text)
    }

    fn composite(&mut self, own: Value, depth: usize) -> Option<Value> {
        let types = self.types;
        let branch = self.expect("$").map(|()| self.until(&['(', ',', ']', ')']).trim());
        let (tag, fields) = types.alternatives(own).find(|&(tag, _)| types.text(tag) == branch)?;
        let mut items = Vec::from_iter(branch.map(|_| tag));
        let [open, close] = match branch {
            None if self.expect("nil").is_some() => return Some(tag),
            None => ["[", "]"],
            Some(_) if fields.is_empty() && !self.rest.starts_with('(') => ["", ""],
            Some(_) => ["(", ")"],
        };
        self.expect(open)?;
        for (place, &field) in fields.iter().enumerate() {
            self.expect(if place == 0 { "" } else { "," })?;
            items.push(self.value(field, depth + 1)?);
        }
        self.expect(close).map(|()| types.interner.list(items))
    }
}
