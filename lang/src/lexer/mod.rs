//! Cuts text into tokens, in whichever mode the caller asks for.

mod numbers;
mod rest;
mod token;

use logos::Logos;

pub(crate) use token::Token;

/// What the lexer should make of the characters that mean different things in different places.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Mode {
    /// In a clause: a word's case matters, `.` closes the clause and `%` starts a comment.
    #[default]
    Clause,
    /// In a clause, after an operand: `-` subtracts, even before a digit.
    ClauseOperator,
    /// In a block, where an operand may start: `/x` is a name and `-1` a number.
    Operand,
    /// In a block, after an operand: `/` divides and `-` subtracts.
    Operator,
}

impl Mode {
    pub fn is_clause(self) -> bool {
        matches!(self, Mode::Clause | Mode::ClauseOperator)
    }
}

/// A token and the bytes that it covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lexeme {
    pub token: Token,
    pub start: u32,
    pub end: u32,
}

impl Lexeme {
    /// The characters of `source` that it covers.
    pub fn text(self, source: &str) -> &str {
        &source[self.start as usize..self.end as usize]
    }
}

/// A position in a text of less than 4 GiB. Clone it to look ahead.
#[derive(Clone)]
pub(crate) struct Lexer<'t>(logos::Lexer<'t, Token>);

impl<'t> Lexer<'t> {
    pub fn new(source: &'t str) -> Self {
        Lexer(Token::lexer(source))
    }

    /// The next token or comment.
    pub fn next(&mut self, mode: Mode) -> Option<Lexeme> {
        self.0.extras = mode;
        loop {
            let token = self.0.next()?.unwrap_or(Token::Unknown);
            if token != Token::Space {
                let range = self.0.span();
                return Some(Lexeme { token, start: range.start as u32, end: range.end as u32 });
            }
        }
    }

    /// The coming tokens as a block would read them, without moving on.
    pub fn ahead(&self) -> impl Iterator<Item = Lexeme> + use<'t> {
        let mut lexer = self.clone();
        std::iter::from_fn(move || lexer.next(Mode::Operator)).filter(|next| next.token != Token::Comment)
    }

    /// Moves past `text`, if that comes next.
    pub fn pass(&mut self, text: &str) -> Option<()> {
        self.remainder().starts_with(text).then(|| self.0.bump(text.len()))
    }

    /// Goes back to an earlier position.
    pub fn rewind(&mut self, position: u32) {
        self.0 = Token::lexer(self.0.source());
        self.0.bump(position as usize);
    }

    /// How many bytes have been read.
    pub fn position(&self) -> u32 {
        self.0.span().end as u32
    }

    /// The text that has not been read.
    pub fn remainder(&self) -> &'t str {
        self.0.remainder()
    }
}
