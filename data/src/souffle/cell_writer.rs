//! Writes a value as the text of a cell.

use bgl_eval::{Interner, Value};
use bgl_lang::ast::interface::{Alternative, Attribute, Kind, Layout};

/// How many digits tell every float from the next.
const DIGITS: usize = 17;

/// Writes the cells of one relation.
#[derive(Clone, Copy)]
pub struct CellWriter<'w> {
    pub(super) layout: &'w Layout,
    interner: &'w Interner,
}

/// How the parts of a record or a branch are written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Plain,
    /// As `Plain`, with each symbol in quotes.
    Quoted,
    JsonArrays,
    JsonObjects,
}

/// What is still to be written.
enum Piece<'p> {
    Value(Value, Kind),
    Key(&'p str),
    Text(&'p str),
}

impl<'w> CellWriter<'w> {
    /// Its values are those of `interner`.
    pub fn new(layout: &'w Layout, interner: &'w Interner) -> Self {
        CellWriter { layout, interner }
    }

    /// Appends a value, with no quotes.
    #[inline]
    pub fn write(self, value: Value, kind: Kind, out: &mut String) {
        match value {
            Value::Int(bits) if kind == Kind::Unsigned => {
                *out += itoa::Buffer::new().format(bits.cast_unsigned())
            }
            Value::Int(whole) => *out += itoa::Buffer::new().format(whole),
            Value::String(text) => *out += self.interner.text(text),
            Value::Float(number) => *out += &general(number),
            _ => self.write_in(Style::Plain, value, kind, out),
        }
    }

    /// A list of records can be as deep as it is long, so this keeps a stack of its own.
    pub(super) fn write_in(self, style: Style, value: Value, kind: Kind, out: &mut String) {
        let is_json = matches!(style, Style::JsonArrays | Style::JsonObjects);
        let mut pieces = vec![Piece::Value(value, kind)];
        while let Some(piece) = pieces.pop() {
            match piece {
                Piece::Text(text) => *out += text,
                Piece::Key(name) => *out += &format!("{}: ", serde_json::Value::from(name)),
                Piece::Value(Value::String(text), _) if is_json => {
                    *out += &serde_json::Value::from(self.interner.text(text)).to_string()
                }
                Piece::Value(Value::String(text), _) if style == Style::Quoted => {
                    *out += &format!(
                        "\"{}\"",
                        self.interner.text(text).replace('\\', "\\\\").replace('"', "\\\"")
                    )
                }
                Piece::Value(value @ (Value::Int(_) | Value::String(_) | Value::Float(_)), kind) => {
                    self.write(value, kind, out)
                }
                Piece::Value(Value::Name(_), Kind::Composite(_)) => {
                    *out += if is_json { "null" } else { "nil" }
                }
                Piece::Value(value, kind) => match self.parts(value, kind) {
                    Some((alternative, items)) => push_composite(alternative, items, style, &mut pieces),
                    // A clause in bgl's own syntax can derive anything.
                    None if is_json => {
                        *out += &serde_json::Value::from(self.interner.show(value).to_string()).to_string()
                    }
                    None => *out += &self.interner.show(value).to_string(),
                },
            }
        }
    }

    /// The alternative that a value has, and the values of its fields.
    fn parts(self, value: Value, kind: Kind) -> Option<(&'w Alternative, &'w [Value])> {
        let (Value::List(list), Kind::Composite(number)) = (value, kind) else { return None };
        let items = self.interner.items(list);
        self.layout.composites[number].iter().find_map(|alternative| {
            let fields = match (&alternative.branch, items) {
                (None, fields) => fields,
                (Some(branch), [Value::String(tag), fields @ ..])
                    if self.interner.text(*tag) == &**branch =>
                {
                    fields
                }
                _ => return None,
            };
            (fields.len() == alternative.fields.len()).then_some((alternative, fields))
        })
    }
}

/// JSON has no form for a branch, so there it is an object whose one key is the branch's name.
fn push_composite<'p>(
    alternative: &'p Alternative,
    items: &[Value],
    style: Style,
    pieces: &mut Vec<Piece<'p>>,
) {
    let [open, close] = match (style, &alternative.branch) {
        (Style::JsonObjects, _) => ["{", "}"],
        (Style::JsonArrays, _) | (_, None) => ["[", "]"],
        _ if items.is_empty() => ["", ""],
        _ => ["(", ")"],
    };
    let start = pieces.len();
    let is_json = matches!(style, Style::JsonArrays | Style::JsonObjects);
    match alternative.branch.as_deref() {
        Some(branch) if is_json => pieces.extend([Piece::Text("{"), Piece::Key(branch)]),
        Some(branch) => pieces.extend([Piece::Text("$"), Piece::Text(branch)]),
        None => {}
    }
    pieces.push(Piece::Text(open));
    for (place, (&item, Attribute { name, kind })) in items.iter().zip(&alternative.fields).enumerate() {
        pieces.extend((place > 0).then_some(Piece::Text(", ")));
        pieces.extend((style == Style::JsonObjects).then_some(Piece::Key(name)));
        pieces.push(Piece::Value(item, *kind));
    }
    pieces.push(Piece::Text(close));
    pieces.extend((is_json && alternative.branch.is_some()).then_some(Piece::Text("}")));
    pieces[start..].reverse();
}

/// As C's `%.17g` writes it.
fn general(number: f64) -> String {
    let trimmed = |digits: &str| {
        if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits }
            .to_owned()
    };
    let scientific = format!("{number:.*e}", DIGITS - 1);
    let (digits, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    match exponent.parse::<i32>().unwrap_or(0) {
        exponent if (-4..DIGITS as i32).contains(&exponent) => {
            trimmed(&format!("{number:.*}", (DIGITS as i32 - 1 - exponent) as usize))
        }
        exponent => format!("{}e{exponent:+03}", trimmed(digits)),
    }
}
