//! One rejected token, with what stands around it.

use super::Rejection;
use super::expected::Expected;
use crate::lexer::{Lexeme, Token};
use crate::{Diagnostic, FileId, Span, closest};

/// A place where the grammar could not go on.
pub(super) struct Mistake<'a> {
    file: FileId,
    source: &'a str,
    tokens: &'a [Lexeme],
    at: usize,
    expected: Expected,
}

impl<'a> Mistake<'a> {
    pub fn new(file: FileId, source: &'a str, tokens: &'a [Lexeme], rejection: Rejection) -> Self {
        let index = |start: u32| tokens.partition_point(|lexeme| lexeme.end <= start);
        let (at, expected) = match rejection {
            Rejection::UnrecognizedToken { token: (start, ..), expected } => (index(start), expected),
            Rejection::UnrecognizedEof { expected, .. } => (tokens.len(), expected),
            Rejection::ExtraToken { token: (location, ..) } | Rejection::InvalidToken { location } => {
                (index(location), Vec::new())
            }
        };
        Mistake { file, source, tokens, at, expected: Expected::new(&expected) }
    }

    pub fn place(&self) -> Span {
        let lexeme = self.tokens[self.at.min(self.tokens.len() - 1)];
        Span { file: self.file, start: lexeme.start, end: lexeme.end }
    }

    pub fn explain(&self) -> Diagnostic {
        let expected = self.expected.phrase();
        let Some(found) = self.tokens.get(self.at) else {
            return Diagnostic::error(self.place(), format!("expected {expected} after this"));
        };
        if matches!(found.token, Token::UnclosedString | Token::UnclosedComment) {
            return Diagnostic::error(self.place(), "this is never closed");
        }
        let found = found.text(self.source);
        let error = Diagnostic::error(self.place(), format!("expected {expected}, found `{found}`"));
        match closest(found, self.expected.keywords()) {
            Some(keyword) => error.with_hint(format!("did you mean `{keyword}`?")),
            None => error,
        }
    }
}
