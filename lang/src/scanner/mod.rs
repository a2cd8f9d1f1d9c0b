//! The token pass: gathers the tokens of one top-level item at a time, switching the lexer's mode and
//! deciding by position and lookahead which words are keywords. That is what keeps the grammar LALR.

mod block;
mod clause;
pub(crate) mod keywords;
mod place;
mod repeats;
mod shorthands;

use bgl_base::{FileId, Span};

use crate::lexer::{Lexeme, Lexer, Mode, Token};
pub(crate) use repeats::Template;

/// Reads a text item by item.
pub(crate) struct Scanner<'t> {
    file: FileId,
    source: &'t str,
    lexer: Lexer<'t>,
    /// The item so far.
    item: Vec<Lexeme>,
    /// A token that was read and then found to start the next item.
    carried: Option<Lexeme>,
    comments: Vec<Span>,
    /// The statements of the item that others may repeat.
    templates: Vec<Template<'t>>,
    passes_repeats: bool,
}

impl<'t> Scanner<'t> {
    pub fn new(file: FileId, source: &'t str) -> Self {
        let lexer = Lexer::new(source);
        Scanner {
            file,
            source,
            lexer,
            item: Vec::new(),
            carried: None,
            comments: Vec::new(),
            templates: Vec::new(),
            passes_repeats: true,
        }
    }

    /// One that leaves no repeats out.
    pub fn exhaustive(source: &'t str) -> Self {
        Scanner { passes_repeats: false, ..Self::new(FileId(0), source) }
    }

    /// The tokens of the next item, of which there is at least one, and the repeats that they leave out.
    /// An item that lacks its end stops where another clearly starts.
    pub fn next_item(&mut self) -> Option<(&[Lexeme], &[Template<'t>])> {
        let mut first = self.read(Mode::Clause)?;
        if first.token == Token::Semicolon && self.previous() == Some(Token::CloseBlock) {
            first = self.read(Mode::Clause)?;
        }
        self.item.clear();
        self.templates.clear();
        match self.block_opener(first) {
            Some(token) => self.scan_block(Lexeme { token, ..first }),
            None => self.scan_clause(first),
        }
        Some((&self.item, &self.templates))
    }

    /// All the tokens of a text that is less than an item, after the one that says what it is.
    pub fn fragment(mut self, start: Token) -> Vec<Lexeme> {
        self.item.push(Lexeme { token: start, start: 0, end: 0 });
        match start {
            Token::ExpressionStart => {
                self.scan_after(&[Token::Flow, Token::OpenBrace, Token::Metric, Token::Assign])
            }
            Token::BeliefStart => self.scan_after(&[Token::Evidence, Token::OpenBrace, Token::Observe]),
            Token::ObservationsStart => self.scan_after(&[Token::Evidence, Token::OpenBrace]),
            _ => {}
        }
        let mut place = clause::Place::default();
        while let Some(next) = self.read_in_clause() {
            self.push_in_clause(next, &mut place);
        }
        self.item
    }

    /// The comments that it has passed.
    pub fn into_comments(self) -> Vec<Span> {
        self.comments
    }

    fn read(&mut self, mode: Mode) -> Option<Lexeme> {
        if let Some(carried) = self.carried.take() {
            return Some(carried);
        }
        loop {
            let next = self.lexer.next(mode)?;
            if next.token != Token::Comment {
                return Some(next);
            }
            self.comments.push(Span { file: self.file, start: next.start, end: next.end });
        }
    }

    fn previous(&self) -> Option<Token> {
        self.item.last().map(|previous| previous.token)
    }

    fn text(&self, lexeme: Lexeme) -> &'t str {
        lexeme.text(self.source)
    }

    /// The next few tokens with their texts, padded with [`Token::Space`] at the end of the source.
    fn peek<const N: usize>(&self) -> [(Token, &'t str); N] {
        let mut ahead = self.lexer.ahead();
        std::array::from_fn(|_| ahead.next().map_or((Token::Space, ""), |next| (next.token, self.text(next))))
    }

    /// The keyword of the block that `first` opens, or [`Token::Word`] if it opens one with a wrong word.
    fn block_opener(&self, first: Lexeme) -> Option<Token> {
        let is_word = matches!(first.token, Token::Word | Token::Predicate | Token::Variable);
        if !is_word || self.lexer.remainder().starts_with('(') {
            return None;
        }
        match (keywords::find(keywords::BLOCKS, self.text(first)), self.peek()) {
            (_, [(Token::OpenParen | Token::If | Token::Dot | Token::Question | Token::Colon, _), _]) => None,
            (_, [(Token::At, _), _]) => None,
            (Some(keyword), _) => Some(keyword),
            (None, [(Token::Word, _), (Token::OpenBrace, _) | (_, "on")]) => Some(Token::Word),
            (None, _) => None,
        }
    }

    /// Whether `word` starts a whole block header, which no unfinished item could contain.
    fn starts_header(&self, word: Lexeme) -> bool {
        match keywords::find(keywords::BLOCKS, self.text(word)) {
            None => false,
            // `where x == schema action {` is no header.
            Some(Token::Schema) => {
                matches!(self.peek(), [(Token::Word, name), (Token::OpenBrace, _)] if name != "action")
            }
            Some(_) => {
                matches!(self.peek(), [(Token::Word, _), (_, "on"), (Token::Word, _), (Token::OpenBrace, _)])
            }
        }
    }
}
