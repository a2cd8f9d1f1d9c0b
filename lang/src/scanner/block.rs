//! Scans the blocks of the belief language.
//!
//! Nothing in a block puts a name straight after an operand, so a word there is a keyword if it can be one,
//! and a word anywhere else is a name. The exceptions are spelt out below.

use super::Scanner;
use super::keywords;
use super::place::Place;
use crate::lexer::{Lexeme, Mode, Token};

impl Scanner<'_> {
    /// Scans from the keyword that opens a block to the brace that closes it.
    pub(super) fn scan_block(&mut self, opener: Lexeme) {
        self.item.push(opener);
        self.scan_after(&[opener.token]);
    }

    /// Scans the rest of a block that has begun with these tokens.
    pub(super) fn scan_after(&mut self, begun: &[Token]) {
        let mut place = Place::new(begun[0]);
        begun[1..].iter().for_each(|&token| place.pass(token));
        while place.previous != Token::CloseBlock {
            let Some(mut next) = self.read(self.mode_at(&place)) else { return };
            // In `level:-1`, the minus belongs to the number.
            if next.token == Token::If && place.in_group() && self.text(next) == ":-" {
                next = Lexeme { token: Token::Colon, end: next.start + 1, ..next };
                self.lexer.rewind(next.end);
            }
            if next.token == Token::Word && self.starts_header(next) {
                self.carried = Some(next);
                return;
            }
            let token = self.token_in_block(next, &place);
            let may_repeat = token == Token::Observe && self.item[0].token == Token::Evidence;
            let next = if may_repeat && self.passes_repeats { self.pass_repeats(next) } else { next };
            self.item.push(Lexeme { token, ..next });
            place.pass(token);
            if token == Token::If {
                self.scan_body();
            }
        }
    }

    fn mode_at(&self, place: &Place) -> Mode {
        match place.previous {
            Token::Assign if self.awaits_time(place) => Mode::Clause,
            previous if previous.ends_operand() => Mode::Operator,
            _ => Mode::Operand,
        }
    }

    /// Whether a date or a duration may come next. Anywhere else in a block, `2024-01-15` subtracts.
    fn awaits_time(&self, place: &Place) -> bool {
        (place.in_options || place.opener == Token::BeliefModel)
            && matches!(self.item[..], [.., name, _] if matches!(self.text(name), "at" | "half_life"))
            && self.lexer.remainder().trim_start().starts_with(|c: char| c.is_ascii_digit() || c == '-')
    }

    fn token_in_block(&self, next: Lexeme, place: &Place) -> Token {
        match next.token {
            Token::Word if self.names_group_attribute(place) => Token::GroupAttribute,
            Token::Word if place.in_group() => Token::Word,
            Token::Word => {
                let word = self.text(next);
                self.shorthand(word, place).or_else(|| self.block_keyword(word, place)).unwrap_or(Token::Word)
            }
            Token::CloseBrace if place.open_braces <= 1 => Token::CloseBlock,
            Token::OpenParen if self.opens_options(place) => Token::OpenOptions,
            Token::OpenParen if self.opens_pattern(place) => Token::OpenPattern,
            token => token,
        }
    }

    fn block_keyword(&self, word: &str, place: &Place) -> Option<Token> {
        match place.previous {
            _ if self.item.len() == 2 && word == "on" => Some(Token::On),
            previous if previous.observes() => {
                (word == "edge" && self.starts_edge_literal(place)).then_some(Token::Edge)
            }
            _ if place.awaits_node_step() => keywords::find(keywords::NODE_STEPS, word),
            Token::Pipe if let Some(step) = keywords::find(keywords::STEPS, word) => {
                // A host may have a transform of that name.
                let is_call = step == Token::InferBeliefs && matches!(self.peek(), [(Token::OpenParen, _)]);
                (!is_call).then_some(step)
            }
            Token::Assign if place.statement == Token::Graph && place.open_brackets == 0 => {
                let [(next, _)] = self.peek();
                keywords::find(keywords::SOURCES, word).filter(|&source| match source {
                    Token::SelectModel => next == Token::OpenBrace,
                    _ => matches!(next, Token::Word | Token::String),
                })
            }
            _ => match keywords::find(place.keywords, word)? {
                keyword if !self.acts_as(keyword, place) => None,
                Token::Where if place.in_subgoal => Some(Token::SubgoalWhere),
                keyword => Some(keyword),
            },
        }
    }

    /// In an action, `observe edge present` is about a variable named `edge`.
    fn starts_edge_literal(&self, place: &Place) -> bool {
        place.opener == Token::Evidence && matches!(self.peek(), [(Token::Word | Token::OpenParen, _)])
            || matches!(self.peek(), [(Token::Word, _), (Token::OpenParen, _)])
    }

    /// Whether the word that spells `keyword` is that keyword here.
    fn acts_as(&self, keyword: Token, place: &Place) -> bool {
        if let Some(fits) = self.fits_as_shorthand(keyword, place) {
            return fits;
        }
        if !place.at_boundary() {
            return place.open_braces > 0 && self.cannot_be_operand(keyword, place);
        }
        match keyword {
            Token::Node | Token::Edge => !matches!(self.peek(), [(Token::Colon | Token::Tilde, _)]),
            Token::Forced => place.in_value,
            _ => true,
        }
    }

    /// Recognises a statement that follows an unfinished one, so that the error is found where it was made.
    fn cannot_be_operand(&self, keyword: Token, place: &Place) -> bool {
        match self.peek() {
            [(Token::Word, next)] => keywords::find(place.keywords, next).is_none(),
            [(Token::OpenBrace, _)] => keyword == Token::Action,
            [(Token::Colon, _)] => keyword == Token::Mode && place.open_brackets == 0,
            _ => false,
        }
    }
}
