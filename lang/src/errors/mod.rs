//! Puts what the grammar rejected into words that a person can act on.

mod expected;
mod hints;
mod mistake;
mod spelling;

use std::convert::Infallible;

use bgl_base::{Diagnostic, FileId};

use crate::lexer::{Lexeme, Token};
use mistake::Mistake;

/// A token that the grammar did not accept, or an item that ended too soon.
pub(crate) type Rejection = lalrpop_util::ParseError<u32, Token, Infallible>;

/// After this many errors in one text, more are of no use: it is probably not a program at all.
pub(crate) const MOST_ERRORS: usize = 50;

/// The syntax errors of one text.
pub(crate) struct Report<'t> {
    file: FileId,
    source: &'t str,
    errors: Vec<Diagnostic>,
    /// The end of the line of the last rejection. A second one on that line is usually an echo.
    quiet_until: u32,
    /// Whether the tokens may be what is left of a block that a wrong brace closed early.
    after_broken_block: bool,
}

impl<'t> Report<'t> {
    pub fn new(file: FileId, source: &'t str) -> Self {
        Report { file, source, errors: Vec::new(), quiet_until: 0, after_broken_block: false }
    }

    pub fn is_full(&self) -> bool {
        self.errors.len() > MOST_ERRORS
    }

    pub fn add(&mut self, error: Diagnostic) {
        self.errors.push(error);
    }

    /// Explains the rejections among the `tokens` of an item, except those that an earlier one may have caused.
    pub fn add_rejections(&mut self, tokens: &[Lexeme], rejections: Vec<Rejection>) {
        if rejections.is_empty() {
            self.after_broken_block = false;
            return;
        }
        if self.after_broken_block && self.is_remnant(tokens[0]) {
            return;
        }
        self.after_broken_block = tokens[0].token.opens_block();
        for rejection in rejections {
            let error = Mistake::new(self.file, self.source, tokens, rejection).explain();
            let start = error.span.map_or(0, |span| span.start);
            if start >= self.quiet_until {
                let rest = &self.source[start as usize..];
                self.quiet_until = start.saturating_add(rest.find('\n').unwrap_or(rest.len()) as u32 + 1);
                self.add(error);
            }
        }
    }

    /// Whether an item that starts with `first` looks like the inside of a block.
    fn is_remnant(&self, first: Lexeme) -> bool {
        let is_indented = !self.source[..first.start as usize].ends_with('\n');
        let has_header = first.token.opens_block() && first.token != Token::Word;
        first.token == Token::CloseBrace || is_indented && !has_header
    }

    /// The errors in the order of the text.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.errors.sort_by_key(|error| error.span);
        if let Some(first_omitted) = self.errors.get(MOST_ERRORS).map(|error| error.span) {
            self.errors.truncate(MOST_ERRORS);
            self.add(Diagnostic::error(first_omitted, "too many syntax errors; the rest are not shown"));
        }
        self.errors
    }
}
