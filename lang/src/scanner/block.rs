//! Scans the blocks of the belief language.
//!
//! Nothing in a block puts a name straight after an operand, so a word there is a keyword if it can be one,
//! and a word anywhere else is a name. The exceptions are spelt out below.

use super::Scanner;
use super::keywords::{self, Keywords};
use crate::lexer::{Lexeme, Mode, Token};

/// Where in a block the scanner is.
struct Place {
    /// The keyword that opened the block.
    opener: Token,
    keywords: Keywords,
    /// The keyword that started the current statement.
    statement: Token,
    previous: Token,
    open_braces: usize,
    open_brackets: usize,
    /// Whether the pattern of an `exists` is being read.
    in_subgoal: bool,
    /// Whether the current statement has had its `=`.
    in_value: bool,
}

impl Place {
    fn new(opener: Token) -> Self {
        Place {
            opener,
            keywords: keywords::inside(opener),
            statement: opener,
            previous: opener,
            open_braces: 0,
            open_brackets: 0,
            in_subgoal: false,
            in_value: false,
        }
    }

    fn pass(&mut self, token: Token) {
        match token {
            Token::OpenBrace => self.open_braces += 1,
            Token::CloseBrace => self.open_braces -= 1,
            Token::Assign => self.in_value = true,
            Token::Exists => self.in_subgoal = true,
            Token::SubgoalWhere | Token::And | Token::Or | Token::Pipe => self.in_subgoal = false,
            Token::Edge if self.previous == Token::Observe => {}
            _ if token.opens() => self.open_brackets += 1,
            _ if token.closes() => self.open_brackets = self.open_brackets.saturating_sub(1),
            _ if token.starts_statement() => self.start_statement(token),
            _ => {}
        }
        self.previous = token;
    }

    /// Forgets whatever an earlier statement left open, so that one mistake makes one error.
    fn start_statement(&mut self, keyword: Token) {
        let is_action = self.opener == Token::Rule && !keyword.starts_section();
        let open_braces = if is_action { self.open_braces } else { 1 };
        *self = Place { statement: keyword, open_braces, ..Place::new(self.opener) };
    }

    /// Whether what came before could be complete, so that no name is awaited.
    fn at_boundary(&self) -> bool {
        match self.previous {
            // The inner braces of a flow hold the names of rules.
            Token::OpenBrace => self.opener != Token::Flow || self.open_braces == 1,
            Token::CloseBrace | Token::Semicolon | Token::Forced | Token::If => true,
            previous => previous.ends_operand(),
        }
    }
}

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
            let mode = if place.previous.ends_operand() { Mode::Operator } else { Mode::Operand };
            let Some(next) = self.read(mode) else { return };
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

    fn token_in_block(&self, next: Lexeme, place: &Place) -> Token {
        match next.token {
            Token::Word => self.block_keyword(self.text(next), place).unwrap_or(Token::Word),
            Token::CloseBrace if place.open_braces <= 1 => Token::CloseBlock,
            Token::OpenParen if self.opens_precision(place) => Token::OpenPrecision,
            token => token,
        }
    }

    fn opens_precision(&self, place: &Place) -> bool {
        place.statement == Token::Observe
            && place.in_value
            && place.open_brackets == 0
            && matches!(self.peek(), [(_, "precision"), (Token::Assign, _)])
    }

    fn block_keyword(&self, word: &str, place: &Place) -> Option<Token> {
        match place.previous {
            _ if self.item.len() == 2 && word == "on" => Some(Token::On),
            Token::Observe => (word == "edge" && self.starts_edge_literal(place)).then_some(Token::Edge),
            Token::Pipe if let Some(step) = keywords::find(keywords::STEPS, word) => Some(step),
            Token::Assign if place.statement == Token::Graph && place.open_brackets == 0 => {
                let source = keywords::find(keywords::SOURCES, word);
                source.filter(|_| matches!(self.peek(), [(Token::Word | Token::String, _)]))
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
