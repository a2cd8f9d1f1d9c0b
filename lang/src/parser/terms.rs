//! What the grammar's actions call to build the terms of clauses.

use bgl_base::{Diagnostic, Span, TimeError, parse_duration, parse_time};

use super::builder::Builder;
use super::escapes::unescape_bytes;
use crate::ast::{ArithmeticOp, FunctionCall, Ident, Literal, TemporalOperator, Term, TermKind};

impl Builder<'_> {
    /// The value of the `b"…"` that fills the range.
    pub fn bytes(&mut self, start: u32, end: u32) -> TermKind {
        let start = start + 2;
        let end = end - 1;
        let bytes = unescape_bytes(self.slice(start, end), self.span(start, end));
        TermKind::Bytes(bytes.map_err(|error| self.refuse(*error)).unwrap_or_default().into())
    }

    pub fn time(&mut self, start: u32, end: u32) -> i64 {
        parse_time(self.slice(start, end)).unwrap_or_else(|error| {
            let (message, hint) = match error {
                TimeError::Malformed => (
                    "this is not a timestamp",
                    "write `2024-01-05` or `2024-01-05T09:30:00Z`, with every digit; to subtract, put spaces around `-`",
                ),
                TimeError::Impossible => {
                    ("there is no such date or time", "the order is year, month, day; hours go from 00 to 23")
                }
                TimeError::OutOfRange => (
                    "this timestamp does not fit in 64 bits of nanoseconds",
                    "a time lies between 1677-09-22 and 2262-04-11; write `_` for an open end",
                ),
            };
            self.refuse(Diagnostic::error(self.span(start, end), message).with_hint(hint));
            0
        })
    }

    pub fn duration(&mut self, start: u32, end: u32) -> i64 {
        parse_duration(self.slice(start, end)).unwrap_or_else(|error| {
            let (message, hint) = match error {
                TimeError::OutOfRange => {
                    ("this duration does not fit in 64 bits of nanoseconds", "the longest is about `106751d`")
                }
                _ => (
                    "this is neither a number nor a duration",
                    "the units are `d`, `h`, `m`, `s`, `ms`, `us` and `ns`; quote it if it is a string",
                ),
            };
            self.refuse(Diagnostic::error(self.span(start, end), message).with_hint(hint));
            0
        })
    }

    /// `t(start)`
    pub fn parameter(&mut self, start: Term) -> TermKind {
        TermKind::Parameter(match start.kind {
            TermKind::Literal(Literal::Int(whole)) => Some(whole as f64),
            TermKind::Literal(Literal::Float(number)) => Some(number),
            TermKind::Wildcard => None,
            _ => {
                self.refuse(Diagnostic::error(
                    start.span,
                    "a parameter starts at a number, or at `_` for a random one",
                ));
                None
            }
        })
    }

    /// The call that `.List<…>` or `opt …` is short for. Its first token stands at `first`.
    pub fn type_call(&self, first: Span, args: Vec<Term>, end: u32) -> Term {
        let name = self.slice(first.start, first.end).trim_end_matches('<').trim_end();
        let function = Ident {
            text: format!("fn:{}", name.trim_start_matches('.')).into(),
            span: self.span(first.start, first.start + name.len() as u32),
        };
        let span = self.span(first.start, end);
        Term { kind: TermKind::Call(Box::new(FunctionCall { function, args, span })), span }
    }

    /// The operator that fills the range.
    pub fn operator(&mut self, start: u32, near: Term, far: Term, end: u32) -> Box<TemporalOperator> {
        if let Some(negative) = [&near, &far].iter().find(|end| matches!(end.kind, TermKind::Duration(..0))) {
            let error = Diagnostic::error(negative.span, "the durations of a window cannot be negative");
            self.refuse(
                error.with_hint(
                    "the operator says which way to look: `<-` and `[-` back, `<+` and `[+` ahead",
                ),
            );
        }
        let symbol = self.slice(start, start + 2);
        let is_throughout = symbol.starts_with('[');
        let is_future = symbol.ends_with('+');
        Box::new(TemporalOperator { is_future, is_throughout, near, far, span: self.span(start, end) })
    }
}

pub(crate) fn arithmetic(left: Term, op: ArithmeticOp, right: Term) -> Term {
    Term { span: left.span.to(right.span), kind: TermKind::Arithmetic(op, Box::new([left, right])) }
}

pub(crate) fn negated(operand: Term) -> TermKind {
    match operand.kind {
        TermKind::Literal(Literal::Int(n)) if n != i64::MIN => TermKind::Literal(Literal::Int(-n)),
        TermKind::Literal(Literal::Float(x)) => TermKind::Literal(Literal::Float(-x)),
        _ => TermKind::Negate(Box::new(operand)),
    }
}
