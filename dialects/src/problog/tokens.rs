//! Cuts a ProbLog text into tokens.

use std::borrow::Cow;

use bgl_base::{Diagnostic, FileId, Span};

use super::operators;
use crate::Fallible;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind<'t> {
    /// A word or a run of symbols, which may be an operator.
    Name(&'t str),
    /// An atom in single quotes, without them, or a string, with its double ones.
    Quoted(Cow<'t, str>),
    Variable(&'t str),
    /// Its sign comes apart, so the least integer is one more than fits an `i64`.
    Int(u64),
    Float(f64),
    /// A bracket, `,` or `|`.
    Punctuation(char),
    FullStop,
    End,
}

#[derive(Clone)]
pub(super) struct Token<'t> {
    pub kind: Kind<'t>,
    pub span: Span,
}

pub(super) struct Tokens<'t> {
    file: FileId,
    text: &'t str,
    place: usize,
}

fn is_symbol(letter: char) -> bool {
    "+-*/\\^<>=~:.?@#&$".contains(letter)
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn length_while(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|letter| !test(letter)).unwrap_or(text.len())
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|letter: char| letter.is_ascii_digit())
}

impl<'t> Tokens<'t> {
    pub fn new(file: FileId, text: &'t str) -> Self {
        Tokens { file, text, place: 0 }
    }

    fn rest(&self) -> &'t str {
        &self.text[self.place..]
    }

    fn take(&mut self, length: usize) -> &'t str {
        self.place += length;
        &self.text[self.place - length..self.place]
    }

    fn span_from(&self, start: usize) -> Span {
        Span { file: self.file, start: start as u32, end: self.place as u32 }
    }

    /// It moves on even where it fails.
    pub fn next(&mut self) -> Fallible<Token<'t>> {
        loop {
            self.take(length_while(self.rest(), char::is_whitespace));
            let (start, rest) = (self.place, self.rest());
            if rest.starts_with('%') {
                self.take(length_while(rest, |letter| letter != '\n'));
            } else if let Some(comment) = rest.strip_prefix("/*") {
                self.take(2);
                let unclosed = Diagnostic::error(self.span_from(start), "this comment is never closed");
                self.take(comment.find("*/").map_or(comment.len(), |end| end + 2));
                comment.contains("*/").then_some(()).ok_or(unclosed)?;
            } else {
                let kind =
                    self.kind().map_err(|message| Diagnostic::error(self.span_from(start), message))?;
                return Ok(Token { kind, span: self.span_from(start) });
            }
        }
    }

    fn kind(&mut self) -> Result<Kind<'t>, String> {
        let rest = self.rest();
        let Some(first) = rest.chars().next() else { return Ok(Kind::End) };
        Ok(match first {
            '0'..='9' => self.number()?,
            '.' if starts_with_digit(&rest[1..]) => self.number()?,
            '.' => {
                self.take(1);
                Kind::FullStop
            }
            '(' | ')' | '[' | ']' | ',' | '|' => {
                self.take(1);
                Kind::Punctuation(first)
            }
            '!' | ';' => Kind::Name(self.take(1)),
            '\'' | '"' => Kind::Quoted(self.quoted(first)?),
            _ if first == '_' || first.is_uppercase() => Kind::Variable(
                self.take(first.len_utf8() + length_while(&rest[first.len_utf8()..], is_in_word)),
            ),
            _ if first.is_alphabetic() => Kind::Name(self.take(length_while(rest, is_in_word))),
            _ if is_symbol(first) => Kind::Name(self.take(operator_length(rest))),
            _ => {
                return Err(format!(
                    "`{}` has no meaning in ProbLog",
                    self.take(first.len_utf8()).escape_debug()
                ));
            }
        })
    }

    fn number(&mut self) -> Result<Kind<'t>, String> {
        let rest = self.rest();
        let too_large = || "this number is too large".to_owned();
        if let Some(digits) =
            rest.strip_prefix("0x").filter(|it| it.starts_with(|it: char| it.is_ascii_hexdigit()))
        {
            let digits = &self.take(2 + length_while(digits, |letter| letter.is_ascii_hexdigit()))[2..];
            return u64::from_str_radix(digits, 16).map(Kind::Int).map_err(|_| too_large());
        }
        let digits_from =
            |start: usize| start + length_while(&rest[start..], |letter| letter.is_ascii_digit());
        let whole = digits_from(0);
        let mut end = whole;
        for openings in [&["."][..], &["e", "E", "e-", "E-", "e+", "E+"]] {
            let opens = |it: &&&str| rest[end..].strip_prefix(**it).is_some_and(starts_with_digit);
            end = openings.iter().find(opens).map_or(end, |opening| digits_from(end + opening.len()));
        }
        match self.take(end) {
            text if end == whole => text.parse().map(Kind::Int).map_err(|_| too_large()),
            text => {
                text.parse().ok().filter(|it: &f64| it.is_finite()).map(Kind::Float).ok_or_else(too_large)
            }
        }
    }

    /// Only a quote and a backslash are escaped. Any other backslash stays, as it does in ProbLog.
    fn quoted(&mut self, quote: char) -> Result<Cow<'t, str>, String> {
        let rest = self.rest();
        let mut letters = rest.char_indices().skip(1);
        let end = loop {
            match letters.next() {
                Some((_, '\\')) => _ = letters.next(),
                Some((place, letter)) if letter == quote && !rest[place + 1..].starts_with(quote) => {
                    break place;
                }
                Some((_, letter)) if letter == quote => _ = letters.next(),
                Some(_) => {}
                None => {
                    self.take(1);
                    return Err("this quote is never closed".to_owned());
                }
            }
        };
        let whole = self.take(end + 1);
        let inner = &whole[1..end];
        Ok(match quote {
            '"' => whole.into(),
            _ if !inner.contains(['\\', '\'']) => inner.into(),
            _ => Vec::from_iter(inner.split("\\\\").map(|it| it.replace("\\'", "'").replace("''", "'")))
                .join("\\")
                .into(),
        })
    }
}

/// As in ProbLog, operators need no space between them: `a:-\+b` has two.
fn operator_length(text: &str) -> usize {
    const LONGEST: usize = 4;
    let is_operator = |name: &str| operators::infix(name).is_some() || operators::prefix(name).is_some();
    (1..=LONGEST).rfind(|&length| text.get(..length).is_some_and(is_operator)).unwrap_or(1)
}
