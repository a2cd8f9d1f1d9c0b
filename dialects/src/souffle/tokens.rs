//! Cuts a text into tokens. It never fails, as the preprocessor may skip what is wrong.

use bgl_base::{FileId, Span, Text};

#[rustfmt::skip]
const DIRECTIVES: [&str; 18] = [
    "comp", "decl", "functor", "include", "init", "input", "lattice", "limitsize", "number_type", "once", "output",
    "override", "plan", "pragma", "printsize", "symbol_type", "type", "strict",
];
/// The longer ones come first.
const LONG_SYMBOLS: [&str; 14] =
    ["...", ">>>", ":-", "<:", "<=", ">=", "!=", "==", "&&", "||", "<<", ">>", "##", "**"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    /// Such as `.decl`.
    Directive,
    Number,
    /// With its quotes and its escapes.
    String,
    Symbol,
    /// A string or a comment that does not end.
    Unclosed,
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub text: Text,
    pub span: Span,
    pub starts_line: bool,
    pub follows_space: bool,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }

    /// What a string stands for.
    pub fn unquoted(&self) -> Text {
        let mut letters = self.text[1..self.text.len() - 1].chars();
        let mut text = String::new();
        while let Some(letter) = letters.next() {
            match (letter == '\\').then(|| letters.next()).flatten() {
                None => text.push(letter),
                Some(own @ ('"' | '\'' | '\\')) => text.push(own),
                Some(own) => match "abtnvfr".find(own) {
                    Some(place) => text.push(char::from(7 + place as u8)),
                    None => text.extend(['\\', own]),
                },
            }
        }
        text.into()
    }
}

pub(super) fn tokens(file: FileId, text: &str) -> Vec<Token> {
    let mut all = Vec::<Token>::new();
    let mut start = 0;
    let mut starts_line = true;
    while start < text.len() {
        let rest = &text[start..];
        if let Some(length) = blank(rest) {
            starts_line |= rest.starts_with('\n');
            start += length;
            continue;
        }
        let (kind, length) = first_token(rest);
        let span = Span { file, start: start as u32, end: (start + length) as u32 };
        let follows_space = all.last().is_none_or(|last| last.span.end < span.start);
        all.push(Token { kind, text: rest[..length].into(), span, starts_line, follows_space });
        starts_line = false;
        start += length;
    }
    all
}

/// The length of the space, the comment or the continued line that a text starts with.
fn blank(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    if let Some(comment) = text.strip_prefix("/*") {
        return comment.find("*/").map(|end| end + 4);
    }
    let continued = ["\\\n", "\\\r\n"].into_iter().find(|it| text.starts_with(it)).map(str::len);
    continued.or_else(|| text.chars().next().filter(|it| it.is_whitespace()).map(char::len_utf8))
}

fn word_length(text: &str) -> usize {
    text.find(|it: char| !it.is_ascii_alphanumeric() && it != '_' && it != '?').unwrap_or(text.len())
}

fn first_token(text: &str) -> (Kind, usize) {
    let starts_with_digit = |text: &str| text.starts_with(|it: char| it.is_ascii_digit());
    let mut length = word_length(text);
    if starts_with_digit(text) {
        while let Some(more) = text[length..].strip_prefix('.').filter(|more| starts_with_digit(more)) {
            length += 1 + word_length(more);
        }
        return (Kind::Number, length);
    }
    if length > 0 {
        return (Kind::Word, length);
    }
    if let Some(word) = text.strip_prefix('.').map(|rest| &rest[..word_length(rest)])
        && DIRECTIVES.contains(&word)
    {
        return (Kind::Directive, 1 + word.len());
    }
    if text.starts_with('"') {
        return string(text);
    }
    if text.starts_with("/*") {
        return (Kind::Unclosed, 2);
    }
    let long = LONG_SYMBOLS.into_iter().find(|symbol| text.starts_with(symbol));
    (Kind::Symbol, long.map_or(text.ceil_char_boundary(1), str::len))
}

fn string(text: &str) -> (Kind, usize) {
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((place, byte)) = bytes.next() {
        match byte {
            b'"' => return (Kind::String, place + 1),
            b'\\' => _ = bytes.next(),
            b'\n' => return (Kind::Unclosed, place),
            _ => {}
        }
    }
    (Kind::Unclosed, text.len())
}

/// The bits of a whole number in base 2, 10 or 16, or of an IP address.
pub(super) fn whole_number(text: &str) -> Option<u64> {
    if let [_, _, _, _] = text.split('.').collect::<Vec<_>>()[..] {
        return text.split('.').try_fold(0, |sum, part| Some(sum << 8 | u64::from(part.parse::<u8>().ok()?)));
    }
    let prefixed =
        [("0x", 16), ("0b", 2)].into_iter().find_map(|(it, base)| Some((text.strip_prefix(it)?, base)));
    let (digits, base) = prefixed.unwrap_or((text, 10));
    u64::from_str_radix(digits, base).ok()
}
