//! Cuts a BIF text into punctuation and words. A state such as `<5` or `12+` is a word, and so is a number.

use bgl_base::{Diagnostic, FileId, Span};

use crate::Fallible;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    /// A word in double quotes, which its text lacks.
    Quoted,
    Punctuation,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub span: Span,
}

impl Token<'_> {
    /// Whether it is this keyword or punctuation.
    pub fn is(&self, text: &str) -> bool {
        self.kind != Kind::Quoted && self.text == text
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Quoted)
    }
}

pub(super) struct Tokens<'t> {
    file: FileId,
    text: &'t str,
    place: usize,
}

fn is_punctuation(byte: u8) -> bool {
    matches!(byte, b'{' | b'}' | b'(' | b')' | b'[' | b']' | b'|' | b',' | b';')
}

impl<'t> Tokens<'t> {
    pub fn new(file: FileId, text: &'t str) -> Self {
        Tokens { file, text, place: 0 }
    }

    fn span_from(&self, start: usize) -> Span {
        Span { file: self.file, start: start as u32, end: self.place as u32 }
    }

    /// Moves past an `opening` and the next `closing`.
    fn pass(&mut self, opening: &str, closing: &str, what: &str) -> Fallible<()> {
        let start = self.place;
        self.place += opening.len();
        let unclosed = || Diagnostic::error(self.span_from(start), format!("this {what} is never closed"));
        self.place += self.text[self.place..].find(closing).ok_or_else(unclosed)? + closing.len();
        Ok(())
    }

    /// A property is free text up to a `;`. Quotes on one line hide one.
    pub fn skip_property(&mut self, keyword: Span) -> Fallible<()> {
        loop {
            let rest = &self.text[self.place..];
            let unended = || Diagnostic::error(keyword, "this property has no `;` to end it");
            let stop = rest.find([';', '"']).ok_or_else(unended)?;
            self.place += stop + 1;
            if rest[stop..].starts_with(';') {
                return Ok(());
            }
            let after = &rest[stop + 1..];
            self.place +=
                after.find(['"', '\n']).filter(|&end| after[end..].starts_with('"')).map_or(0, |end| end + 1);
        }
    }

    pub fn next(&mut self) -> Fallible<Token<'t>> {
        let bytes = self.text.as_bytes();
        let (start, kind) = loop {
            let start = self.place;
            match bytes[start..] {
                [] => break (start, Kind::End),
                [byte, ..] if byte.is_ascii_whitespace() => self.place += 1,
                [b'/', b'/', ..] => {
                    self.place += self.text[start..].find('\n').unwrap_or(bytes.len() - start)
                }
                [b'/', b'*', ..] => self.pass("/*", "*/", "comment")?,
                [b'"', ..] => {
                    self.pass("\"", "\"", "quote")?;
                    let text = &self.text[start + 1..self.place - 1];
                    return Ok(Token { kind: Kind::Quoted, text, span: self.span_from(start) });
                }
                [byte, ..] if is_punctuation(byte) => {
                    self.place += 1;
                    break (start, Kind::Punctuation);
                }
                _ => {
                    self.place += word_length(&bytes[start..]);
                    break (start, Kind::Word);
                }
            }
        };
        Ok(Token { kind, text: &self.text[start..self.place], span: self.span_from(start) })
    }
}

fn word_length(bytes: &[u8]) -> usize {
    let ends_it = |place: usize| match bytes[place] {
        b'0'..=b'9' | b'.' => false,
        b'/' => matches!(bytes.get(place + 1), Some(b'/' | b'*')),
        byte => byte.is_ascii_whitespace() || is_punctuation(byte) || byte == b'"',
    };
    (1..bytes.len()).find(|&place| ends_it(place)).unwrap_or(bytes.len())
}
