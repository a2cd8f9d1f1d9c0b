//! One rejected token, with what stands around it.

use bgl_base::{Diagnostic, FileId, Span};

use super::expected::Expected;
use super::{Rejection, hints, spelling};
use crate::lexer::{Lexeme, Token};

/// A place where the grammar could not go on.
///
/// Tokens are addressed by their offset from the rejected one: 0 is that one, -1 the one before.
pub(super) struct Mistake<'a> {
    file: FileId,
    source: &'a str,
    /// The tokens of the item; at least one.
    tokens: &'a [Lexeme],
    /// The index of the rejected token, or the number of tokens if they ran out.
    at: usize,
    pub expected: Expected,
}

impl<'a> Mistake<'a> {
    pub fn new(file: FileId, source: &'a str, tokens: &'a [Lexeme], rejection: Rejection) -> Self {
        let index = |start: u32| tokens.partition_point(|lexeme| lexeme.end <= start);
        let (mut at, expected) = match rejection {
            Rejection::UnrecognizedToken { token: (start, ..), expected } => (index(start), expected),
            Rejection::UnrecognizedEof { expected, .. } => (tokens.len(), expected),
            Rejection::ExtraToken { token: (location, ..) } | Rejection::InvalidToken { location } => {
                (index(location), Vec::new())
            }
        };
        let mut expected = Expected::new(&expected);
        // A variable can start an item, as its probability. But far more often it is there by mistake.
        if at == 1 && tokens[0].token == Token::Variable && expected.has("::") {
            at = 0;
            expected = Expected::new(&["PREDICATE", "schema"].map(String::from));
        }
        if expected.has("schema") {
            expected.remove_values();
        }
        if expected.has("pattern") {
            // A rule has each of its sections once.
            let sections = tokens[..at].iter().filter(|lexeme| lexeme.token.starts_section());
            sections.for_each(|keyword| expected.remove(keyword.text(source)));
        }
        if at == 1 && matches!(tokens[0].token, Token::Package | Token::Use) {
            expected = Expected::new(&["PACKAGE".to_owned()]);
        }
        Mistake { file, source, tokens, at, expected }
    }

    fn lexeme(&self, offset: isize) -> Option<Lexeme> {
        self.tokens.get(self.at.checked_add_signed(offset)?).copied()
    }

    /// A token, or [`Token::Space`] beyond either end of the item.
    pub fn token(&self, offset: isize) -> Token {
        self.lexeme(offset).map_or(Token::Space, |lexeme| lexeme.token)
    }

    /// A token's text, or nothing beyond either end of the item.
    pub fn text(&self, offset: isize) -> &'a str {
        self.lexeme(offset).map_or("", |lexeme| lexeme.text(self.source))
    }

    /// A token's place, or that of the last token beyond either end of the item.
    pub fn span(&self, offset: isize) -> Span {
        self.span_of(self.lexeme(offset).unwrap_or(self.tokens[self.tokens.len() - 1]))
    }

    fn span_of(&self, lexeme: Lexeme) -> Span {
        Span { file: self.file, start: lexeme.start, end: lexeme.end }
    }

    /// The first token of the item.
    pub fn opener(&self) -> Token {
        self.tokens[0].token
    }

    /// The text that follows the rejected token.
    pub fn remainder(&self) -> &'a str {
        &self.source[self.span(0).end as usize..]
    }

    /// The tokens before the rejected one, nearest first.
    pub fn earlier(&self) -> impl Iterator<Item = Token> {
        self.tokens[..self.at].iter().rev().map(|lexeme| lexeme.token)
    }

    /// The token before the innermost bracket that is open at the rejected one.
    pub fn before_open_bracket(&self) -> Option<Token> {
        let mut earlier = self.earlier();
        let mut closed = 0;
        earlier.find(|token| {
            closed += i64::from(token.closes()) - i64::from(token.opens());
            closed < 0
        })?;
        earlier.next()
    }

    /// The keyword that starts the statement which the rejected token interrupts.
    pub fn statement(&self) -> Option<Token> {
        self.earlier().find(|token| token.starts_statement())
    }

    /// Whether the place is in a clause, or in the body of an observation.
    pub fn in_clause(&self) -> bool {
        let mut marks =
            self.earlier().filter(|t| matches!(t, Token::If | Token::FullStop | Token::OpenBrace));
        match marks.next() {
            Some(mark) => mark == Token::If || !self.opener().opens_block(),
            None => !self.opener().opens_block(),
        }
    }

    /// Whether the rejected token is on a later line than the one before it.
    pub fn starts_line(&self) -> bool {
        let gap = self.lexeme(-1).zip(self.lexeme(0));
        gap.is_some_and(|(before, found)| {
            self.source[before.end as usize..found.start as usize].contains('\n')
        })
    }

    /// A token as a message quotes it.
    pub fn quoted(&self, offset: isize) -> String {
        const MOST_CHARACTERS: usize = 40;
        let text = self.text(offset);
        match (self.token(offset), text.chars().next()) {
            (Token::String | Token::Bytes, _) => "a string".to_owned(),
            (Token::Unknown, Some(c)) if !c.is_ascii() && c.escape_debug().len() > 1 || c.is_control() => {
                format!("the character U+{:04X}", u32::from(c))
            }
            _ => match text.char_indices().nth(MOST_CHARACTERS) {
                Some((cut, _)) => format!("`{}…`", &text[..cut]),
                None => format!("`{text}`"),
            },
        }
    }

    pub fn explain(&self) -> Diagnostic {
        let known = self.unclosed_text().or_else(|| spelling::explain(self));
        known.unwrap_or_else(|| {
            let error = Diagnostic { hint: hints::find(self), ..self.unexpected() };
            match self.unclosed_bracket() {
                Some(open) => error.with_related(self.span_of(open), "this is still open"),
                None => error,
            }
        })
    }

    fn unclosed_text(&self) -> Option<Diagnostic> {
        let (length, what, hint) = match self.token(0) {
            Token::UnclosedComment => (2, "comment", "end it with `*/`".to_owned()),
            Token::UnclosedString => match &self.text(0).trim_start_matches('b')[..1] {
                "`" => (1, "string", "end it with a backtick".to_owned()),
                quote => (1, "string", format!("end it with `{quote}` on the same line")),
            },
            _ => return None,
        };
        let opening = Span { end: self.span(0).start + length, ..self.span(0) };
        Some(Diagnostic::error(opening, format!("this {what} is never closed")).with_hint(hint))
    }

    /// Says what was expected. If an earlier line is unfinished, it points there rather than at the next.
    fn unexpected(&self) -> Diagnostic {
        let expected = self.expected.phrase();
        match self.token(0) {
            Token::Space if self.text(-1).is_empty() => {
                Diagnostic::error(self.span(-1), "the query is empty")
            }
            _ if self.is_cut_short() => {
                Diagnostic::error(self.span(-1), format!("expected {expected} after {}", self.quoted(-1)))
            }
            _ => Diagnostic::error(self.span(0), format!("expected {expected}, found {}", self.quoted(0))),
        }
    }

    /// Whether the fault is that something is missing before the rejected token.
    pub fn is_cut_short(&self) -> bool {
        let found = self.token(0);
        let moves_on = found.starts_statement() || matches!(found, Token::CloseBrace | Token::CloseBlock);
        let was_complete = self.expected.has("}") || self.expected.has("BLOCK_END");
        found == Token::Space || moves_on && self.starts_line() && !was_complete
    }

    /// The bracket or brace that should have been closed by now.
    fn unclosed_bracket(&self) -> Option<Lexeme> {
        use Token::*;
        let found = self.token(0);
        let ends = [")", "]", "CLOSE_STRUCT", "CLOSE_AGGREGATE", "CLOSE_TYPE"];
        let is_missed = if ends.iter().any(|end| self.expected.has(end)) {
            let ends_list =
                matches!(found, Space | FullStop | If | Question | Pipe | CloseBrace | CloseBlock);
            ends_list || found.closes() || self.starts_line() && self.token(1) != Assign
        } else if self.expected.has("}") {
            found == Space || found.starts_statement()
        } else {
            found == Space && self.expected.has("BLOCK_END")
        };
        if !is_missed {
            return None;
        }
        let mut closed = 0;
        self.tokens[..self.at].iter().rev().copied().find(|lexeme| {
            closed += i64::from(lexeme.token.closes() || lexeme.token == CloseBrace);
            closed -= i64::from(lexeme.token.opens() || lexeme.token == OpenBrace);
            closed < 0
        })
    }
}
