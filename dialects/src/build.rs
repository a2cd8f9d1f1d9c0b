//! Short ways to make the parts of bgl's syntax tree.

use bgl_base::{Ident, Span, Text};
use bgl_lang::ast::{Atom, CompareOp, Comparison, FunctionCall, Literal, Premise, Term, TermKind};

pub(super) fn literal(value: Literal, span: Span) -> Term {
    Term { kind: TermKind::Literal(value), span }
}

pub(super) fn variable(name: Text, span: Span) -> Term {
    Term { kind: TermKind::Variable(name), span }
}

pub(super) fn wildcard(span: Span) -> Term {
    Term { kind: TermKind::Wildcard, span }
}

pub(super) fn list(items: Vec<Term>, span: Span) -> Term {
    Term { kind: TermKind::List(items), span }
}

pub(super) fn function_call(name: &str, args: Vec<Term>, span: Span) -> FunctionCall {
    FunctionCall { function: Ident { text: name.into(), span }, args, span }
}

pub(super) fn call(name: &str, args: Vec<Term>, span: Span) -> Term {
    Term { kind: TermKind::Call(Box::new(function_call(name, args, span))), span }
}

pub(super) fn atom(name: impl Into<Text>, args: Vec<Term>, span: Span) -> Atom {
    Atom { predicate: Ident { text: name.into(), span }, args, timing: None, span }
}

pub(super) fn comparison(left: Term, op: CompareOp, right: Term) -> Premise {
    Premise::Comparison(Comparison { left, op, right })
}

pub(super) fn equation(left: Term, right: Term) -> Premise {
    comparison(left, CompareOp::Unify, right)
}

/// A premise that always holds, or one that never does.
pub(super) fn truth(holds: bool, span: Span) -> Premise {
    equation(literal(Literal::Int(1), span), literal(Literal::Int(holds.into()), span))
}
