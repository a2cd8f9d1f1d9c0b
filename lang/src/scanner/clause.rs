//! Scans clauses, declarations, queries and the bodies of observations.

use super::{Scanner, keywords};
use crate::lexer::{Lexeme, Mode, Token};

/// Where in a clause the scanner is.
#[derive(Default)]
pub(super) struct Place {
    /// How many brackets of any kind are open, those of structs and types included.
    open_brackets: usize,
    /// For each brace that is open, the token that will close it.
    open_braces: Vec<Token>,
    open_types: usize,
    in_decl: bool,
    has_body: bool,
    in_transform: bool,
    /// Whether the item is a `Package` or a `Use`.
    in_heading: bool,
    /// Whether a temporal operator has been read, and its atom has not.
    awaits_atom: bool,
}

impl Place {
    /// Takes note of a token, and says whether the clause goes on.
    fn pass(&mut self, token: Token) -> bool {
        match token {
            Token::FullStop | Token::Question | Token::HeadingEnd | Token::UnclosedString => return false,
            Token::Decl => self.in_decl = true,
            Token::If => self.has_body = true,
            Token::Package | Token::Use => self.in_heading = true,
            Token::Pipe => self.in_transform = true,
            Token::TemporalOperator => self.awaits_atom = true,
            Token::Predicate => self.awaits_atom = false,
            Token::OpenStruct => self.open_braces.push(Token::CloseStruct),
            Token::OpenAggregate => self.open_braces.push(Token::CloseAggregate),
            Token::CloseStruct | Token::CloseAggregate => _ = self.open_braces.pop(),
            Token::OpenType => self.open_types += 1,
            Token::CloseType => self.open_types -= 1,
            _ => {}
        }
        self.open_brackets += usize::from(token.opens());
        self.open_brackets = self.open_brackets.saturating_sub(usize::from(token.closes()));
        true
    }
}

impl Scanner<'_> {
    /// Scans a top-level item that is not a block.
    pub(super) fn scan_clause(&mut self, first: Lexeme) {
        let mut place = Place::default();
        let mut next = Lexeme { token: self.item_keyword(first).unwrap_or(first.token), ..first };
        while self.push_in_clause(next, &mut place) {
            let Some(following) = self.read_in_clause() else { return };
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
        while let Some(next) = self.read_in_clause() {
            let starts_statement = self.text(next) == "observe" && matches!(self.peek(), [(Token::Word, _)]);
            if starts_statement || next.token == Token::CloseBrace && place.open_braces.is_empty() {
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
    pub(super) fn push_in_clause(&mut self, next: Lexeme, place: &mut Place) -> bool {
        let token = match next.token {
            Token::Predicate if let Some(keyword) = self.clause_keyword(next, place) => keyword,
            // A word before `[` is a label, whatever its case.
            Token::Predicate | Token::Variable if self.comes_next('[') && !place.in_heading => Token::Label,
            Token::Bang if place.in_heading => Token::HeadingEnd,
            Token::Function if self.text(next) == "fn:if" => Token::IfFunction,
            Token::Variable if self.starts_probability(next) => Token::Probability,
            Token::Predicate if self.starts_parameter(next, place) => Token::Parameter,
            Token::Question if self.lexer.remainder().trim_start().starts_with("::") => Token::Decision,
            Token::OpenBrace if self.previous() == Some(Token::CloseParen) => Token::OpenAggregate,
            Token::OpenBrace => Token::OpenStruct,
            Token::CloseBrace if let Some(&closer) = place.open_braces.last() => closer,
            Token::Greater if place.open_types > 0 => Token::CloseType,
            token => token,
        };
        self.item.push(Lexeme { token, ..next });
        place.pass(token)
    }

    /// The next token of a clause that has begun.
    pub(super) fn read_in_clause(&mut self) -> Option<Lexeme> {
        let follows_operand = self.previous().is_some_and(Token::ends_operand);
        self.read(if follows_operand { Mode::ClauseOperator } else { Mode::Clause })
    }

    /// Whether the word that was just read is the `P` before an atom in parentheses.
    fn starts_probability(&self, word: Lexeme) -> bool {
        self.text(word) == "P"
            && matches!(self.peek(), [(Token::OpenParen, _), (_, name)] if name.starts_with(char::is_lowercase))
    }

    /// Whether the word that was just read is a `t` in a probability, and no predicate of that name.
    fn starts_parameter(&self, word: Lexeme, place: &Place) -> bool {
        if self.text(word) != "t" || !self.comes_next('(') || place.has_body || !place.open_braces.is_empty()
        {
            return false;
        }
        let mut lexer = self.lexer.clone();
        let ends = [Token::Chance, Token::If, Token::FullStop, Token::Question, Token::Semicolon];
        let end = std::iter::from_fn(|| lexer.next(Mode::Clause)).find(|next| ends.contains(&next.token));
        let takes_atom = match self.item[..] {
            [.., call, _] => call.token == Token::Probability,
            _ => false,
        };
        let is_in_condition = self.item.iter().any(|earlier| earlier.token == Token::IfFunction);
        end.is_some_and(|end| end.token == Token::Chance) && !takes_atom && !is_in_condition
    }

    fn comes_next(&self, bracket: char) -> bool {
        self.lexer.remainder().trim_start().starts_with(bracket)
    }

    /// The keyword that `word` is if it starts an item.
    fn item_keyword(&self, word: Lexeme) -> Option<Token> {
        (word.token == Token::Variable).then(|| keywords::find(keywords::ITEMS, self.text(word)))?
    }

    /// The keyword that a word in lower case is where it stands.
    fn clause_keyword(&self, word: Lexeme, place: &Place) -> Option<Token> {
        match self.text(word) {
            "now" => self.is_term(place).then_some(Token::Now),
            "opt" if place.open_types > 0 => Some(Token::Opt),
            _ if place.open_brackets > 0 => None,
            word if place.in_transform => keywords::find(keywords::IN_TRANSFORM, word),
            word if place.in_decl && self.previous() != Some(Token::Decl) => {
                keywords::find(keywords::IN_DECL, word)
            }
            _ => None,
        }
    }

    /// Whether the word that was just read is a whole term, and so neither a predicate nor a label.
    fn is_term(&self, place: &Place) -> bool {
        // The outermost brackets of a declaration hold atoms.
        let in_term = place.open_brackets > usize::from(place.in_decl || place.in_heading);
        let [(following, _)] = self.peek();
        let is_operator = |token: Token| token.compares() || token.calculates();
        let is_operand = is_operator(following) || self.previous().is_some_and(is_operator);
        !following.opens() && (in_term || is_operand)
    }

    /// Whether the clause so far has lost its end, and `next` belongs to another item.
    fn starts_next_item(&self, next: Lexeme, place: &Place) -> bool {
        let is_chance = || {
            matches!(next.token, Token::Int | Token::Float | Token::Variable)
                && self.lexer.remainder().starts_with("::")
        };
        if next.token != Token::Predicate && self.item_keyword(next).is_none() && !is_chance() {
            return false;
        }
        let follows_without_comma = self.source[..next.start as usize].ends_with('\n')
            && self.previous().is_some_and(Token::ends_operand)
            && !place.awaits_atom
            && self.clause_keyword(next, place).is_none();
        follows_without_comma || self.starts_header(next)
    }
}
