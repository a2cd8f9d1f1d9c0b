//! Scans clauses, declarations, queries and the bodies of observations.

use super::{Scanner, keywords};
use crate::lexer::{Lexeme, Mode, Token};

/// Where in a clause the scanner is.
#[derive(Default)]
struct Place {
    open_brackets: usize,
    in_decl: bool,
    in_transform: bool,
}

impl Scanner<'_> {
    /// Scans a top-level item that is not a block.
    pub(super) fn scan_clause(&mut self, first: Lexeme) {
        let in_decl = self.text(first) == "Decl";
        let mut place = Place { in_decl, ..Place::default() };
        let mut next = if in_decl { Lexeme { token: Token::Decl, ..first } } else { first };
        while self.push_in_clause(next, &mut place) {
            let Some(following) = self.read(Mode::Clause) else { return };
            if self.starts_next_item(following, &place) {
                self.carried = Some(following);
                return;
            }
            next = following;
        }
    }

    /// Scans what follows the `:-` of an observation. If its full stop is missing, the block goes on.
    pub(super) fn scan_body(&mut self) {
        let mut place = Place::default();
        while let Some(next) = self.read(Mode::Clause) {
            let starts_statement = self.text(next) == "observe" && matches!(self.peek(), [(Token::Word, _)]);
            if starts_statement || next.token == Token::CloseBrace {
                let token = if starts_statement { Token::Word } else { next.token };
                self.carried = Some(Lexeme { token, ..next });
                return;
            }
            if !self.push_in_clause(next, &mut place) {
                return;
            }
        }
    }

    /// Adds a token to the item, and says whether the clause goes on.
    fn push_in_clause(&mut self, next: Lexeme, place: &mut Place) -> bool {
        let token = self.clause_keyword(next, place).unwrap_or_else(|| self.label_or_same(next.token));
        self.item.push(Lexeme { token, ..next });
        place.in_transform |= token == Token::Pipe;
        place.open_brackets += usize::from(token.opens());
        place.open_brackets = place.open_brackets.saturating_sub(usize::from(token.closes()));
        !matches!(token, Token::FullStop | Token::Question | Token::UnclosedString)
    }

    fn clause_keyword(&self, next: Lexeme, place: &Place) -> Option<Token> {
        if next.token != Token::Predicate || place.open_brackets > 0 {
            None
        } else if place.in_transform {
            keywords::find(keywords::IN_TRANSFORM, self.text(next))
        } else if place.in_decl && self.previous() != Some(Token::Decl) {
            keywords::find(keywords::IN_DECL, self.text(next))
        } else {
            None
        }
    }

    /// A word before `[` is a label, whatever its case.
    pub(super) fn label_or_same(&self, token: Token) -> Token {
        let is_word = matches!(token, Token::Predicate | Token::Variable);
        if is_word && self.lexer.remainder().trim_start().starts_with('[') { Token::Label } else { token }
    }

    /// Whether the clause so far has lost its end, and `next` belongs to another item.
    fn starts_next_item(&self, next: Lexeme, place: &Place) -> bool {
        if next.token != Token::Predicate && self.text(next) != "Decl" {
            return false;
        }
        let follows_without_comma = self.source[..next.start as usize].ends_with('\n')
            && self.previous().is_some_and(Token::ends_operand)
            && self.clause_keyword(next, place).is_none();
        follows_without_comma || self.starts_header(next)
    }
}
