//! Reads tokens as terms, by the priorities of the operators.

use bgl_base::{Diagnostic, FileId, Span};

use super::operators::{self, CLAUSE, Grouping};
use super::term::{Kind, Term};
use super::tokens::{Kind as Lexeme, Token, Tokens};
use crate::Fallible;

/// Every later step recurses over terms.
const MOST_DEPTH: usize = 100;
const MOST_ERRORS: usize = 100;

/// The term before each full stop, and the errors of those that are none.
pub(super) fn clauses(file: FileId, text: &str) -> (Vec<Term>, Vec<Diagnostic>) {
    let mut parser = Parser::new(file, text);
    let mut terms = Vec::new();
    let mut errors = Vec::new();
    while errors.len() < MOST_ERRORS {
        match parser.clause() {
            Ok(Some(term)) => terms.push(term),
            Ok(None) => break,
            Err(error) => {
                errors.push(*error);
                while !matches!(parser.take().map(|it| it.kind), Ok(Lexeme::FullStop | Lexeme::End)) {}
            }
        }
    }
    (terms, errors)
}

/// A text that is one term, with or without a full stop.
pub(super) fn goal(file: FileId, text: &str) -> Fallible<Term> {
    let mut parser = Parser::new(file, text);
    let Parsed { term, .. } = parser.term(CLAUSE, Place::Outermost)?;
    parser.accept(&Lexeme::FullStop)?;
    parser.expect(&Lexeme::End, "the end of the query")?;
    Ok(term)
}

/// What a term stands in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// No bracket. A chain of `,` or of `;` is one term there, so a body can have any length.
    Outermost,
    Parentheses,
    /// A list, or the arguments of a compound term. A `,` ends it.
    Arguments,
}

struct Parsed {
    term: Term,
    depth: usize,
}

struct Parser<'t> {
    text: &'t str,
    tokens: Tokens<'t>,
    next: Option<Token<'t>>,
    /// How many calls of `term` are under way.
    nesting: usize,
    anonymous_count: usize,
}

fn too_deep(span: Span) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(span, format!("this term is nested deeper than the limit of {MOST_DEPTH}")))
}

/// A term that has these parts.
fn nested(parts: Vec<Parsed>, span: Span, kind: impl FnOnce(Vec<Term>) -> Kind) -> Fallible<Parsed> {
    let depth = 1 + parts.iter().map(|part| part.depth).max().unwrap_or(0);
    let kind = kind(parts.into_iter().map(|part| part.term).collect());
    if depth > MOST_DEPTH { Err(too_deep(span)) } else { Ok(Parsed { term: Term { kind, span }, depth }) }
}

fn compound(name: &str, args: Vec<Parsed>, span: Span) -> Fallible<Parsed> {
    nested(args, span, |args| Kind::Compound(name.into(), args))
}

impl<'t> Parser<'t> {
    fn new(file: FileId, text: &'t str) -> Self {
        Parser { text, tokens: Tokens::new(file, text), next: None, nesting: 0, anonymous_count: 0 }
    }

    fn take(&mut self) -> Fallible<Token<'t>> {
        self.next.take().map_or_else(|| self.tokens.next(), Ok)
    }

    fn peek(&mut self) -> Fallible<&Token<'t>> {
        let token = self.take()?;
        Ok(self.next.insert(token))
    }

    fn accept(&mut self, kind: &Lexeme<'_>) -> Fallible<Option<Span>> {
        self.peek()?;
        Ok(self.next.take_if(|token| token.kind == *kind).map(|token| token.span))
    }

    fn expect(&mut self, kind: &Lexeme<'_>, expected: &str) -> Fallible<Span> {
        let found = self.peek()?.span;
        self.accept(kind)?.ok_or_else(|| self.unexpected(found, expected))
    }

    fn unexpected(&self, found: Span, expected: &str) -> Box<Diagnostic> {
        const LONGEST_SHOWN: usize = 40;
        let shown = match &self.text[found.range()] {
            "" => "the end of the text".to_owned(),
            text => format!("`{}`", String::from_iter(text.chars().take(LONGEST_SHOWN))),
        };
        Box::new(Diagnostic::error(found, format!("expected {expected}, but found {shown}")))
    }

    fn clause(&mut self) -> Fallible<Option<Term>> {
        if self.peek()?.kind == Lexeme::End {
            return Ok(None);
        }
        self.nesting = 0;
        let Parsed { term, .. } = self.term(CLAUSE, Place::Outermost)?;
        let end = self.expect(&Lexeme::FullStop, "an operator or `.`")?;
        Ok(Some(Term { span: term.span.to(end), ..term }))
    }

    /// The next token's name, priority and grouping, if it is an operator that can go on with a term in that place.
    fn infix(&mut self, place: Place) -> Fallible<Option<(&'t str, u16, Grouping)>> {
        let name = match self.peek()?.kind {
            Lexeme::Name(name) => name,
            Lexeme::Punctuation(',') if place != Place::Arguments => ",",
            _ => return Ok(None),
        };
        Ok(operators::infix(name).map(|(priority, grouping)| (name, priority, grouping)))
    }

    /// A term whose operators have this priority at most.
    fn term(&mut self, most: u16, place: Place) -> Fallible<Parsed> {
        self.nesting += 1;
        if self.nesting > MOST_DEPTH {
            return Err(too_deep(self.peek()?.span));
        }
        let mut left = self.operand(most, place)?;
        let mut least = 0;
        while let Some((name, priority, grouping)) =
            self.infix(place)?.filter(|it| (least..=most).contains(&it.1))
        {
            let is_chain = place == Place::Outermost && matches!(name, "," | ";");
            let start = left.term.span;
            let mut operands = vec![left];
            while operands.len() == 1 || is_chain && self.infix(place)?.is_some_and(|it| it.0 == name) {
                self.take()?;
                let may_repeat = grouping == Grouping::Right && !is_chain;
                operands.push(self.term(priority - u16::from(!may_repeat), place)?);
            }
            let span = start.to(operands[operands.len() - 1].term.span);
            left = compound(name, operands, span)?;
            least = priority + u16::from(grouping != Grouping::Left);
        }
        self.nesting -= 1;
        Ok(left)
    }

    fn operand(&mut self, most: u16, place: Place) -> Fallible<Parsed> {
        let found = self.peek()?.span;
        if !self.starts_term()? {
            return Err(self.unexpected(found, "a term"));
        }
        let Token { kind, span } = self.take()?;
        let is_call = self.text[span.end as usize..].starts_with('(');
        let leaf = |kind: Kind| Ok(Parsed { term: Term { kind, span }, depth: 0 });
        match kind {
            Lexeme::Int(number) => leaf(integer(i128::from(number), span)?),
            Lexeme::Float(number) => leaf(Kind::Float(number)),
            Lexeme::Variable("_") => {
                self.anonymous_count += 1;
                leaf(Term::hidden_variable("_", self.anonymous_count, span).kind)
            }
            Lexeme::Variable(name) => leaf(Kind::Variable(name.into())),
            // The parentheses of a negation hold a goal, which may have commas.
            Lexeme::Name(name) if is_call && !matches!(name, "\\+" | "not" | ":-") => self.call(name, span),
            Lexeme::Name(name) => self.prefixed(name, span, most, place),
            Lexeme::Quoted(name) if is_call => self.call(&name, span),
            Lexeme::Quoted(name) => leaf(Kind::Compound(name.into(), Vec::new())),
            Lexeme::Punctuation('[') => self.list(span),
            _ => {
                let mut inner = self.term(CLAUSE, Place::Parentheses)?;
                inner.term.span = span.to(self.expect(&Lexeme::Punctuation(')'), "an operator or `)`")?);
                Ok(inner)
            }
        }
    }

    fn starts_term(&mut self) -> Fallible<bool> {
        let ends = |kind: &Lexeme<'_>| {
            matches!(kind, Lexeme::Punctuation(')' | ']' | ',' | '|') | Lexeme::FullStop | Lexeme::End)
        };
        self.peek().map(|token| !ends(&token.kind))
    }

    /// An atom or, if that is a prefix operator, the term that it starts.
    fn prefixed(&mut self, name: &str, span: Span, most: u16, place: Place) -> Fallible<Parsed> {
        let Token { kind: next, span: next_span } = self.peek()?.clone();
        let negative = match next {
            Lexeme::Int(number) if name == "-" => Some(integer(-i128::from(number), next_span)?),
            Lexeme::Float(number) if name == "-" => Some(Kind::Float(-number)),
            _ => None,
        };
        if let Some(kind) = negative {
            self.take()?;
            return Ok(Parsed { term: Term { kind, span: span.to(next_span) }, depth: 0 });
        }
        let is_left_operand = matches!(next, Lexeme::Name(it) if operators::infix(it).is_some() && operators::prefix(it).is_none());
        match operators::prefix(name) {
            Some(priority) if self.starts_term()? && !is_left_operand => {
                let operand = self.term(priority.min(most), place)?;
                let span = span.to(operand.term.span);
                compound(name, vec![operand], span)
            }
            _ => compound(name, Vec::new(), span),
        }
    }

    fn arguments(&mut self) -> Fallible<Vec<Parsed>> {
        let mut args = vec![self.term(CLAUSE, Place::Arguments)?];
        while self.accept(&Lexeme::Punctuation(','))?.is_some() {
            args.push(self.term(CLAUSE, Place::Arguments)?);
        }
        Ok(args)
    }

    fn call(&mut self, name: &str, start: Span) -> Fallible<Parsed> {
        self.take()?;
        let args = self.arguments()?;
        compound(name, args, start.to(self.expect(&Lexeme::Punctuation(')'), "`,` or `)`")?))
    }

    fn list(&mut self, start: Span) -> Fallible<Parsed> {
        let mut parts = if self.starts_term()? { self.arguments()? } else { Vec::new() };
        let has_tail = !parts.is_empty() && self.accept(&Lexeme::Punctuation('|'))?.is_some();
        if has_tail {
            parts.push(self.term(CLAUSE, Place::Arguments)?);
        }
        let span = start.to(self.expect(&Lexeme::Punctuation(']'), "`,` or `]`")?);
        nested(parts, span, |mut items| match items.pop_if(|_| has_tail) {
            Some(Term { kind: Kind::List(more, tail), .. }) => {
                Kind::List(items.into_iter().chain(more).collect(), tail)
            }
            tail => Kind::List(items, tail.map(Box::new)),
        })
    }
}

fn integer(number: i128, span: Span) -> Fallible<Kind> {
    number
        .try_into()
        .map(Kind::Int)
        .map_err(|_| Box::new(Diagnostic::error(span, "this number is too large")))
}
