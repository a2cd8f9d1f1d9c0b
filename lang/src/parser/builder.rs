//! What the grammar's actions call to build the tree.

use std::mem::take;

use bgl_base::{Diagnostic, FileId, Span};
use hashbrown::HashSet;

use super::escapes::unescape;
use crate::ast::{
    Action, Chain, Expr, ExprKind, Ident, Literal, NodeLiteral, Observation, Repeats, Rule, Text,
};
use crate::errors::{MOST_ERRORS, Rejection};
use crate::lexer::{Lexeme, Token};
use crate::scanner::Template;

/// One part of a rule. The parts may come in any order, and all but the mode may repeat.
pub(crate) enum Section {
    Pattern(Vec<Chain>),
    Where(Expr),
    Action(Vec<Action>),
    /// With the place of its keyword.
    Mode(Span, Ident),
}

pub(crate) fn pushed<T>(mut list: Vec<T>, next: T) -> Vec<T> {
    list.push(next);
    list
}

/// Turns ranges of one text into leaves of the tree, and keeps the errors of the current item.
pub(crate) struct Builder<'t> {
    file: FileId,
    source: &'t str,
    /// Each spelling is allocated once, however often it is written.
    texts: HashSet<Text>,
    rejections: Vec<Rejection>,
    errors: Vec<Diagnostic>,
    /// Whether it has built something that release 0.1.0 refused.
    pub has_newer_syntax: bool,
}

impl<'t> Builder<'t> {
    pub fn new(file: FileId, source: &'t str) -> Self {
        Builder {
            file,
            source,
            texts: HashSet::new(),
            rejections: Vec::new(),
            errors: Vec::new(),
            has_newer_syntax: false,
        }
    }

    /// Notes a token that the grammar did not accept.
    pub fn recovered(&mut self, rejection: Rejection) {
        if self.rejections.len() <= MOST_ERRORS {
            self.rejections.push(rejection);
        }
    }

    /// Notes a fault in what the grammar did accept.
    pub fn refuse(&mut self, error: Diagnostic) {
        self.errors.push(error);
    }

    /// The tokens that the grammar did not accept, and the faults in what it did accept.
    pub fn take_errors(&mut self) -> (Vec<Rejection>, Vec<Diagnostic>) {
        (take(&mut self.rejections), take(&mut self.errors))
    }

    pub fn span(&self, start: u32, end: u32) -> Span {
        Span { file: self.file, start, end }
    }

    pub fn slice(&self, start: u32, end: u32) -> &'t str {
        &self.source[start as usize..end as usize]
    }

    pub fn text(&mut self, start: u32, end: u32) -> Text {
        let text = self.slice(start, end);
        self.texts.get_or_insert_with(text, |text| text.into()).clone()
    }

    pub fn ident(&mut self, start: u32, end: u32) -> Ident {
        Ident { text: self.text(start, end), span: self.span(start, end) }
    }

    /// The word that a sign or another word is short for.
    pub fn standing_for(&mut self, word: &str, start: u32, end: u32) -> Ident {
        let text = self.texts.get_or_insert_with(word, |word| word.into()).clone();
        Ident { text, span: self.span(start, end) }
    }

    pub fn int(&mut self, start: u32, end: u32) -> Literal {
        Literal::Int(self.slice(start, end).parse().unwrap_or_else(|_| {
            let error = Diagnostic::error(self.span(start, end), "this integer does not fit in 64 bits");
            self.errors.push(error.with_hint("add `.0` to make it a float, or quote it if it is an id"));
            0
        }))
    }

    pub fn float(&mut self, start: u32, end: u32) -> Literal {
        let value = self.slice(start, end).parse().ok().filter(|value: &f64| value.is_finite());
        Literal::Float(value.unwrap_or_else(|| {
            let error = Diagnostic::error(self.span(start, end), "this number is too large");
            self.errors.push(error.with_hint("a float lies between -1.79e308 and 1.79e308"));
            0.0
        }))
    }

    /// The value of the string whose quotes are the first and last bytes of the range.
    pub fn string(&mut self, start: u32, end: u32) -> Text {
        let start = start + 1;
        let end = end - 1;
        let written = self.slice(start, end);
        if !written.contains(['\\', '\r']) {
            return self.text(start, end);
        }
        unescape(written, self.span(start, end)).map(Text::from).unwrap_or_else(|error| {
            self.errors.push(*error);
            written.into()
        })
    }

    /// The repeats of one of these statements, if it has any.
    pub fn repeats(&mut self, template: &Template<'_>, statements: &[Observation]) -> Option<Repeats> {
        let of = statements.binary_search_by_key(&template.start, |statement| statement.span.start).ok()?;
        let spans: Vec<Span> = template.repeats.iter().map(|&(start, end)| self.span(start, end)).collect();
        let width = template.literals.len().checked_div(spans.len())?;
        let literal = |(&Lexeme { token, start, end }, hole): (&Lexeme, usize)| match token {
            Token::Int => self.int(start, end),
            Token::Float => self.float(start, end),
            // The id `"7"` is the id 7, which needs no text to be stored.
            _ if hole < template.ids
                && let Some(id) = bgl_base::plain_integer(self.slice(start + 1, end - 1)) =>
            {
                Literal::Int(id)
            }
            _ => Literal::String(self.string(start, end)),
        };
        let literals = template.literals.iter().zip((0..width).cycle()).map(literal).collect();
        Some(Repeats { of, spans, literals })
    }

    pub fn expr(&self, start: u32, kind: ExprKind, end: u32) -> Expr {
        Expr { kind, span: self.span(start, end) }
    }

    pub fn binary<Op>(
        kind: fn(Op, Box<Expr>, Box<Expr>) -> ExprKind,
        left: Expr,
        op: Op,
        right: Expr,
    ) -> Expr {
        Expr { span: left.span.to(right.span), kind: kind(op, Box::new(left), Box::new(right)) }
    }

    /// Joins conditions with `and` or `or`. One alone stays as it is.
    pub fn joined(kind: fn(Vec<Expr>) -> ExprKind, first: Expr, mut rest: Vec<Expr>) -> Expr {
        let Some(last) = rest.last() else { return first };
        let span = first.span.to(last.span);
        rest.insert(0, first);
        Expr { kind: kind(rest), span }
    }

    pub fn negated(operand: Expr) -> ExprKind {
        match operand.kind {
            ExprKind::Literal(Literal::Int(n)) if n != i64::MIN => ExprKind::Literal(Literal::Int(-n)),
            ExprKind::Literal(Literal::Float(x)) => ExprKind::Literal(Literal::Float(-x)),
            _ => ExprKind::Negate(Box::new(operand)),
        }
    }

    pub fn node_or_mean(node: NodeLiteral) -> ExprKind {
        if node.label.as_str() == "E" && !matches!(node.id.kind, ExprKind::Literal(_)) {
            ExprKind::Mean(Box::new(node.id))
        } else {
            ExprKind::Node(Box::new(node))
        }
    }

    /// Assembles a rule from its sections.
    pub fn rule(&mut self, name: Ident, model: Ident, sections: Vec<Section>, span: Span) -> Rule {
        let mut rule = Rule {
            name,
            model,
            pattern: Vec::new(),
            conditions: Vec::new(),
            actions: Vec::new(),
            mode: None,
            span,
        };
        let mut kinds = HashSet::new();
        let mut mode_keyword = None;
        for section in sections {
            self.has_newer_syntax |= !kinds.insert(std::mem::discriminant(&section));
            match section {
                Section::Pattern(chains) => rule.pattern.extend(chains),
                Section::Where(condition) => rule.conditions.push(condition),
                Section::Action(actions) => rule.actions.extend(actions),
                Section::Mode(keyword, mode) => {
                    if let Some(first) = mode_keyword.replace(keyword) {
                        let error = Diagnostic::error(keyword, "a rule has only one `mode`");
                        self.refuse(
                            error.with_related(first, "the first is here").with_hint("remove one of them"),
                        );
                    }
                    rule.mode = Some(mode);
                }
            }
        }
        if rule.pattern.is_empty() && self.rejections.is_empty() {
            let error = Diagnostic::error(rule.name.span, format!("rule `{}` has no `pattern`", rule.name));
            self.errors.push(error.with_hint("say what it matches, as in `pattern (A:Label)-[e:TYPE]->(B)`"));
        }
        rule
    }
}
