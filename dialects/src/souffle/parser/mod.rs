//! Reads tokens as syntax, by recursive descent. It stops at the first error.

mod declarations;
mod rules;
mod terms;

use bgl_base::{Ident, Span};

use super::syntax::{Item, Literal};
use super::tokens::{Kind, Token};
use super::{DEEPEST, fault};
use crate::Fallible;

struct Parser {
    tokens: Vec<Token>,
    position: usize,
    depth: usize,
}

pub(super) fn items(tokens: Vec<Token>) -> Fallible<Vec<Item>> {
    let mut parser = Parser { tokens, position: 0, depth: 0 };
    let mut items = Vec::new();
    while parser.peek(0).kind != Kind::End {
        parser.item(&mut items)?;
    }
    Ok(items)
}

/// One atom, and nothing more.
pub(super) fn atom(tokens: Vec<Token>) -> Fallible<Literal> {
    let mut parser = Parser { tokens, position: 0, depth: 0 };
    let atom = parser.atom()?;
    parser.take(Kind::End, "the end").map(|_| atom)
}

impl Parser {
    fn peek(&self, ahead: usize) -> &Token {
        &self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    fn advance(&mut self) -> Token {
        let token = self.peek(0).clone();
        self.position += usize::from(token.kind != Kind::End);
        token
    }

    fn accept(&mut self, text: &str) -> bool {
        let is_there = self.peek(0).is(text);
        self.position += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, text: &str) -> Fallible<()> {
        if self.accept(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn expected<T>(&self, what: &str) -> Fallible<T> {
        let Token { kind, text, span, .. } = self.peek(0);
        match kind {
            Kind::Unclosed => fault(*span, "this string or comment is not closed"),
            Kind::End => fault(*span, format!("expected {what} after this")),
            _ => fault(*span, format!("expected {what}, found `{text}`")),
        }
    }

    fn take(&mut self, kind: Kind, what: &str) -> Fallible<Token> {
        if self.peek(0).kind == kind { Ok(self.advance()) } else { self.expected(what) }
    }

    /// From there to the last token. With macros and includes, that may be in another place altogether.
    fn since(&self, start: Span) -> Span {
        let last = self.tokens[self.position.saturating_sub(1)].span;
        if last.file == start.file && last.end >= start.end { start.to(last) } else { start }
    }

    fn word(&mut self) -> Fallible<Ident> {
        self.take(Kind::Word, "a name").map(|Token { text, span, .. }| Ident { text, span })
    }

    /// One that may have dots.
    fn name(&mut self) -> Fallible<Ident> {
        let mut name = self.word()?;
        loop {
            let next = self.peek(0);
            let more = match next.kind {
                Kind::Directive if !next.follows_space && self.peek(1).is("(") => {
                    self.advance().text.to_string()
                }
                _ if next.is(".") && self.peek(1).kind == Kind::Word && !self.peek(1).starts_line => {
                    format!("{}{}", self.advance().text, self.advance().text)
                }
                _ => return Ok(name),
            };
            name = Ident { text: format!("{}{more}", name.text).into(), span: self.since(name.span) };
        }
    }

    /// One or more, with a separator between them.
    fn separated<T>(
        &mut self,
        separator: &str,
        mut part: impl FnMut(&mut Self) -> Fallible<T>,
    ) -> Fallible<Vec<T>> {
        let mut parts = vec![part(self)?];
        while self.accept(separator) {
            parts.push(part(self)?);
        }
        Ok(parts)
    }

    /// Any number between two brackets, with commas.
    fn listed<T>(
        &mut self,
        [open, close]: [&str; 2],
        part: impl FnMut(&mut Self) -> Fallible<T>,
    ) -> Fallible<Vec<T>> {
        self.expect(open)?;
        let parts = if self.peek(0).is(close) { Vec::new() } else { self.separated(",", part)? };
        self.expect(close).map(|()| parts)
    }

    fn descend(&mut self) -> Fallible<()> {
        self.depth += 1;
        if self.depth > DEEPEST { fault(self.peek(0).span, "this is nested too deeply") } else { Ok(()) }
    }

    fn nested<T>(&mut self, part: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        let depth = self.depth;
        self.descend()?;
        let parsed = part(self);
        self.depth = depth;
        parsed
    }

    /// For the `(` that is so far ahead: how far ahead its `)` is, and whether a comma stands directly between them.
    fn parentheses(&self, open: usize) -> (usize, bool) {
        let mut depth = 0;
        let mut has_comma = false;
        for (ahead, token) in self.tokens[self.position..].iter().enumerate().skip(open) {
            match &*token.text {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" if depth == 1 => return (ahead, has_comma),
                ")" | "]" | "}" => depth -= 1,
                "," => has_comma |= depth == 1,
                _ => {}
            }
        }
        (open, has_comma)
    }
}
