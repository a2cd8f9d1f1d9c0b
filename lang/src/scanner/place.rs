//! Follows the tokens of a block.

use super::keywords::{self, Keywords};
use crate::lexer::Token;

/// Where in a block the scanner is.
pub(super) struct Place {
    /// The keyword that opened the block.
    pub opener: Token,
    pub keywords: Keywords,
    /// The keyword that started the current statement.
    pub statement: Token,
    pub previous: Token,
    pub open_braces: usize,
    pub open_brackets: usize,
    /// Whether the pattern of an `exists` is being read.
    pub in_subgoal: bool,
    /// Whether the current statement has had its `=`.
    pub in_value: bool,
    /// Whether it is between the parentheses of an observation's options.
    pub in_options: bool,
    /// How many `nodes(…)` have not come to their last step.
    pub open_queries: usize,
}

impl Place {
    pub fn new(opener: Token) -> Self {
        Place {
            opener,
            keywords: keywords::inside(opener),
            statement: opener,
            previous: opener,
            open_braces: 0,
            open_brackets: 0,
            in_subgoal: false,
            in_value: false,
            in_options: false,
            open_queries: 0,
        }
    }

    pub fn pass(&mut self, token: Token) {
        self.in_options = token == Token::OpenOptions || self.in_options && self.open_brackets > 0;
        match token {
            Token::OpenBrace => self.open_braces += 1,
            Token::CloseBrace => self.open_braces -= 1,
            Token::Assign | Token::TildeAssign | Token::To => self.in_value = true,
            Token::Colon if self.in_group() => self.in_value = true,
            Token::Nodes => self.open_queries += 1,
            Token::Word if self.awaits_node_step() => self.open_queries -= 1,
            Token::OpenPattern => *self = Place { statement: token, open_brackets: 1, ..self.anew(1) },
            Token::Exists => self.in_subgoal = true,
            Token::SubgoalWhere | Token::And | Token::Or | Token::Pipe => self.in_subgoal = false,
            Token::Edge if self.previous.observes() => {}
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
        *self = Place { statement: keyword, ..self.anew(open_braces) };
    }

    fn anew(&self, open_braces: usize) -> Self {
        Place { open_braces, ..Place::new(self.opener) }
    }

    /// Whether it is inside the braces of a group of nodes or edges.
    pub fn in_group(&self) -> bool {
        matches!(self.statement, Token::GroupLabel | Token::GroupType) && self.open_braces > 1
    }

    /// Whether the last token was the `|>` of a `nodes(…)`.
    pub fn awaits_node_step(&self) -> bool {
        self.previous == Token::Pipe && self.open_queries > 0
    }

    /// Whether a statement could start here, within that many braces.
    pub fn may_start(&self, opener: Token, open_braces: usize) -> bool {
        (self.opener, self.open_braces, self.open_brackets) == (opener, open_braces, 0) && self.at_boundary()
    }

    /// Whether what came before could be complete, so that no name is awaited.
    pub fn at_boundary(&self) -> bool {
        match self.previous {
            // The inner braces of a flow hold the names of rules.
            Token::OpenBrace => self.opener != Token::Flow || self.open_braces == 1,
            Token::CloseBrace | Token::Semicolon | Token::Forced | Token::If => true,
            previous => previous.ends_operand(),
        }
    }
}
