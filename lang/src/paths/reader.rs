//! Steps through the tokens of a script, and reads the small parts that statements have in common.

use std::borrow::Cow;

use bgl_base::{Diagnostic, FileId, Span, closest};
use logos::{Lexer, Logos};

use super::tokens::{Token, is_integer, is_keyword};
use super::{EdgeName, Ends, Name, NodeName};
use crate::parser::escapes::unescape;

pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) struct Reader<'t> {
    lexer: Lexer<'t, Token>,
    /// The token that is yet to be taken.
    pub token: Token,
    pub span: Span,
    /// Where the one before it is.
    pub taken: Span,
    /// How many brackets are open. Within them, a line's end is only space.
    pub depth: usize,
}

impl<'t> Reader<'t> {
    pub fn new(file: FileId, text: &'t str) -> Self {
        let span = Span { file, start: 0, end: 0 };
        let mut reader = Reader { lexer: Token::lexer(text), token: Token::End, span, taken: span, depth: 0 };
        reader.advance();
        reader
    }

    pub fn text(&self) -> &'t str {
        self.lexer.slice()
    }

    /// What follows the token on its line.
    pub fn rest_of_line(&self) -> &'t str {
        self.lexer.remainder().split(['\r', '\n']).next().unwrap_or_default()
    }

    pub fn starts_line(&self) -> bool {
        self.lexer.source()[..self.span.start as usize].trim_end_matches([' ', '\t']).ends_with(['\r', '\n'])
    }

    pub fn skip_line(&mut self) {
        self.lexer.bump(self.rest_of_line().len());
        self.advance();
    }

    pub fn advance(&mut self) {
        match self.token {
            Token::Open => self.depth += 1,
            Token::Close => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        let is_nested = self.depth > 0;
        let next = self.lexer.find(|token| !is_nested || *token != Ok(Token::Newline));
        self.token = next.map_or(Token::End, |token| token.unwrap_or(Token::Unknown));
        let range = self.lexer.span();
        self.taken = self.span;
        self.span = Span { start: range.start as u32, end: range.end as u32, ..self.span };
    }

    #[inline]
    pub fn is(&self, text: &str) -> bool {
        self.text().eq_ignore_ascii_case(text)
    }

    /// Takes the token if it is this keyword or mark.
    #[inline]
    pub fn accept(&mut self, text: &str) -> bool {
        self.is(text).then(|| self.advance()).is_some()
    }

    #[inline]
    pub fn expect(&mut self, text: &'static str) -> Parsed<()> {
        if self.accept(text) { Ok(()) } else { self.one_of(&[text]).map(drop) }
    }

    pub fn one_of(&mut self, choices: &[&'static str]) -> Parsed<&'static str> {
        let found = choices.iter().copied().find(|choice| self.accept(choice));
        found.ok_or_else(|| self.none_of(&format!("`{}`", choices.join("` or `")), choices))
    }

    #[cold]
    pub fn none_of(&self, wanted: &str, choices: &[&str]) -> Box<Diagnostic> {
        let mut error = self.unexpected(wanted);
        let meant = closest(self.text(), choices.iter().copied()).filter(|_| self.token == Token::Word);
        error.hint = meant.map(|it| format!("did you mean `{it}`?")).or(error.hint);
        error
    }

    #[cold]
    pub fn unexpected(&self, wanted: &str) -> Box<Diagnostic> {
        let after = Span { start: self.taken.end, ..self.taken };
        let (span, found) = match self.token {
            Token::End if self.depth > 0 => (after, "the end, with a bracket still open".to_owned()),
            Token::Newline | Token::End => (after, "the end of the line".to_owned()),
            _ if self.text().starts_with('"') && self.token == Token::Unknown => {
                (self.span, "a string that is not closed".to_owned())
            }
            _ => (self.span, format!("`{}`", self.text())),
        };
        let error = Diagnostic::error(span, format!("expected {wanted}, found {found}"));
        let is_joined = span == self.span
            && self.span.start == self.taken.end
            && !matches!(self.token, Token::Close | Token::Newline | Token::End);
        Box::new(if is_joined {
            error.with_hint("quote an id that is neither a word nor an integer")
        } else {
            error
        })
    }

    /// Items with commas between them.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A number that passes a test. `what` says what that is.
    pub fn number<T: std::str::FromStr>(&mut self, what: &str, fits: impl Fn(&T) -> bool) -> Parsed<T> {
        let number = self.text().parse().ok().filter(|it| self.token == Token::Number && fits(it));
        let number = number.ok_or_else(|| self.unexpected(what))?;
        self.advance();
        Ok(number)
    }

    pub fn probability(&mut self) -> Parsed<f64> {
        self.number("a probability from 0 to 1", |it| (0.0..=1.0).contains(it)).map(|it: f64| it + 0.0)
    }

    pub fn name(&mut self, what: &str) -> Parsed<Name<'t>> {
        let text = self.text();
        let span = self.span;
        let text = match self.token {
            Token::Word => Cow::Borrowed(text),
            Token::Number if is_integer(text) => Cow::Borrowed(text),
            Token::String if !text.contains('\\') => Cow::Borrowed(&text[1..text.len() - 1]),
            Token::String => {
                let inside = Span { start: span.start + 1, end: span.end - 1, ..span };
                Cow::Owned(unescape(&text[1..text.len() - 1], inside)?)
            }
            _ => return Err(self.unexpected(what)),
        };
        self.advance();
        Ok(Name { text, span })
    }

    pub fn new_name(&mut self, what: &str) -> Parsed<Name<'t>> {
        if is_keyword(self.text()) {
            let error =
                Diagnostic::error(self.span, format!("expected {what}, found the keyword `{}`", self.text()));
            return Err(error.with_hint(format!("to use it as an id, write `\"{}\"`", self.text())).into());
        }
        self.name(what)
    }

    pub fn node(&mut self) -> Parsed<NodeName<'t>> {
        let label = (self.token == Token::Word).then(|| self.text());
        let id = self.name("a node")?;
        if label.is_none() || !self.accept("[") {
            return Ok(NodeName { label: None, id });
        }
        let text = self.name("an id")?.text;
        self.expect("]")?;
        Ok(NodeName { label, id: Name { text, span: id.span.to(self.taken) } })
    }

    pub fn edge(&mut self) -> Parsed<EdgeName<'t>> {
        let name = self.name("an edge")?;
        if !self.accept("(") {
            return Ok(EdgeName { name, ends: None });
        }
        let ends = [self.node()?, self.expect(",").and_then(|()| self.node())?];
        self.expect(")")?;
        Ok(EdgeName { name: Name { span: name.span.to(self.taken), ..name }, ends: Some(Box::new(ends)) })
    }

    /// `FROM a TO b`
    pub fn ends(&mut self) -> Parsed<Ends<'t>> {
        let mut end = |keyword| self.expect(keyword).and_then(|()| self.node());
        Ok([end("FROM")?, end("TO")?])
    }
}
