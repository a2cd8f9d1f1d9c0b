//! Passes over the statements of a long evidence block that repeat an earlier one but for their ids and value.
//!
//! A program that another program wrote can hold a million of these. Comparing their text is many times faster
//! than parsing it, and the tree holds only what differs.

use super::Scanner;
use crate::lexer::{Lexeme, Lexer, Mode, Token};

/// A block with fewer tokens than this is parsed in full.
const LONG_BLOCK: usize = 2_000;
/// How many statements of one block can be repeated.
const MOST_TEMPLATES: usize = 64;

/// The text of a statement, from after its `observe` to after the next one, with holes for its literals.
pub(crate) struct Template<'t> {
    /// The text before each hole, and then that after the last.
    pieces: Vec<&'t str>,
    /// How many of the holes are ids. Another may follow for the value.
    pub ids: usize,
    /// How much of the last piece is no part of the statement.
    overhang: u32,
    /// Where the statement starts.
    pub start: u32,
    /// Where each of its repeats starts and ends.
    pub repeats: Vec<(u32, u32)>,
    /// What they have in the holes.
    pub literals: Vec<Lexeme>,
}

impl<'t> Scanner<'t> {
    /// Moves on from an `observe` that was just read to the first that does not start a repeat, and gives that.
    pub(super) fn pass_repeats(&mut self, mut observe: Lexeme) -> Lexeme {
        // After any other statement, this `observe` may be where an error has to be shown.
        let Some(template) = self.last_template(observe) else { return observe };
        if self.templates.len() < MOST_TEMPLATES
            && self.templates.iter().all(|old| old.pieces != template.pieces)
        {
            self.templates.push(template);
        }
        while let Some(lexer) =
            self.templates.iter_mut().find_map(|template| template.take(observe, &self.lexer))
        {
            let end = lexer.position();
            observe = Lexeme { start: end - (observe.end - observe.start), end, ..observe };
            self.lexer = lexer;
        }
        observe
    }

    /// The template of the statement before `next`, if that has nothing but literals where it could have more.
    fn last_template(&self, next: Lexeme) -> Option<Template<'t>> {
        let tokens = Some(&self.item).filter(|tokens| tokens.len() > LONG_BLOCK)?;
        let start = tokens.iter().rposition(|lexeme| lexeme.token == Token::Observe)?;
        let (observe, statement) = tokens[start..].split_first()?;
        if self.comments.last().is_some_and(|comment| comment.start > observe.start) {
            return None;
        }
        let last = statement.iter().rposition(|lexeme| lexeme.token != Token::Semicolon)?;
        let (ids, values) =
            count_holes(&statement[..=last].iter().map(|each| each.token).collect::<Vec<_>>())?;
        let mut pieces = Vec::new();
        let mut from = observe.end as usize;
        for hole in statement.iter().filter(|lexeme| is_value(lexeme.token)).take(ids + values) {
            pieces.push(&self.source[from..hole.start as usize]);
            from = hole.end as usize;
        }
        pieces.push(&self.source[from..next.end as usize]);
        let overhang = next.end - statement[last].end;
        Some(Template {
            pieces,
            ids,
            overhang,
            start: observe.start,
            repeats: Vec::new(),
            literals: Vec::new(),
        })
    }
}

impl<'t> Template<'t> {
    /// Takes in the statement that `observe` starts if it is a repeat, and gives a lexer that has passed it.
    fn take(&mut self, observe: Lexeme, lexer: &Lexer<'t>) -> Option<Lexer<'t>> {
        let count = self.literals.len();
        let after = self.fill_holes(lexer.clone());
        match &after {
            Some(after) => self.repeats.push((observe.start, after.position() - self.overhang)),
            None => self.literals.truncate(count),
        }
        after
    }

    fn fill_holes(&mut self, mut lexer: Lexer<'t>) -> Option<Lexer<'t>> {
        let (last, before_holes) = self.pieces.split_last()?;
        for (hole, piece) in before_holes.iter().enumerate() {
            lexer.pass(piece)?;
            let fits = if hole < self.ids { is_id } else { is_value };
            self.literals.push(lexer.next(Mode::Operand).filter(|literal| fits(literal.token))?);
        }
        lexer.pass(last)?;
        lexer.remainder().starts_with([' ', '\t']).then_some(lexer)
    }
}

fn is_id(token: Token) -> bool {
    matches!(token, Token::Int | Token::String)
}

fn is_value(token: Token) -> bool {
    is_id(token) || token == Token::Float
}

/// How many ids and how many values a statement has, if each is a literal.
fn count_holes(tokens: &[Token]) -> Option<(usize, usize)> {
    use Token::*;
    fn after_node(tokens: &[Token]) -> Option<&[Token]> {
        let [Word, OpenBracket, id, CloseBracket, rest @ ..] = tokens else { return None };
        is_id(*id).then_some(rest)
    }
    let (ids, outcome) = match tokens.strip_prefix(&[Edge, Word, OpenParen]) {
        Some(ends) => {
            (2, after_node(after_node(ends)?.strip_prefix(&[Comma])?)?.strip_prefix(&[CloseParen])?)
        }
        None => (1, after_node(tokens)?),
    };
    match outcome {
        [Word] | [Dot, Word, Assign, True | False] => Some((ids, 0)),
        [Dot, Word, Assign, value, modifiers @ ..] if is_value(*value) => {
            matches!(modifiers, [] | [Forced] | [OpenOptions, Word, Assign, Int | Float, CloseParen])
                .then_some((ids, 1))
        }
        _ => None,
    }
}
