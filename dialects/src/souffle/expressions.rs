//! Terms and constraints whose variables all have values, in bgl's syntax.
//!
//! A record is the list of its fields, a branch is such a list after its name, and `nil` is a name. An unsigned number is
//! the integer that has its bits.

use bgl_base::Span;
use bgl_lang::ast::{self, CompareOp, Premise, TermKind};

use super::syntax::{Form, Literal, Reducer, Term, Test};
use super::types::{FLOAT, Kinds, UNSIGNED};
use super::typing::Typing;
use crate::build;

const BELOW: &str = "bg:unsigned_below";
const AT_MOST: &str = "bg:unsigned_at_most";
const TOGGLE_SIGN: &str = "bg:toggle_sign";

pub(super) fn call(function: &str, args: Vec<ast::Term>, span: Span) -> ast::Term {
    build::call(&format!("bg:souffle:{function}"), args, span)
}

pub(super) fn string(text: &str, span: Span) -> ast::Term {
    build::literal(ast::Literal::String(text.into()), span)
}

pub(super) fn name(text: &str, span: Span) -> ast::Term {
    build::literal(ast::Literal::Name(text.into()), span)
}

/// The comparison that a literal makes, with its negation applied.
pub(super) fn comparison(literal: &Literal) -> Option<CompareOp> {
    let Test::Compare(op) = literal.test else { return None };
    Some(match op {
        _ if !literal.is_negated => op,
        CompareOp::Unify | CompareOp::Eq => CompareOp::Ne,
        CompareOp::Ne => CompareOp::Unify,
        CompareOp::Lt => CompareOp::Ge,
        CompareOp::Le => CompareOp::Gt,
        CompareOp::Gt => CompareOp::Le,
        CompareOp::Ge => CompareOp::Lt,
    })
}

/// The function that keeps the least or the greatest of values of this kind.
pub(super) fn extreme_name(reducer: Reducer, kind: Kinds) -> &'static str {
    match (reducer, kind) {
        (Reducer::Min, UNSIGNED) => "bg:souffle:unsigned:min",
        (Reducer::Max, UNSIGNED) => "bg:souffle:unsigned:max",
        _ => reducer_name(reducer),
    }
}

fn reducer_name(reducer: Reducer) -> &'static str {
    match reducer {
        Reducer::Count => "fn:count",
        Reducer::Sum => "fn:sum",
        Reducer::Mean => "fn:avg",
        Reducer::Min => "fn:min",
        Reducer::Max => "fn:max",
    }
}

/// An equation that follows from the other premises, and is there only for a plan to compute its left side by.
pub(super) fn implied(left: ast::Term, right: ast::Term) -> Premise {
    let span = right.span;
    build::equation(left, build::call("bg:implied", vec![right], span))
}

/// The number of facts of an atom.
pub(super) fn count(atom: ast::Atom) -> ast::Term {
    let span = atom.span;
    let body = ast::Group { alternatives: vec![vec![Premise::Atom(atom)]], is_negated: false, span };
    let aggregate = ast::Aggregate { call: build::function_call("fn:count", Vec::new(), span), body };
    ast::Term { kind: TermKind::Aggregate(Box::new(aggregate)), span }
}

impl Typing<'_> {
    /// An aggregate or a counter must have been taken out of it.
    pub fn expression(&self, term: &Term) -> ast::Term {
        let span = term.span;
        let mut args = Vec::from_iter(term.args.iter().map(|part| self.expression(part)));
        let literal = |value| build::literal(value, span);
        match &term.form {
            Form::Variable(own) => build::variable(own.clone(), span),
            Form::Wildcard | Form::Counter | Form::Aggregate(_) => build::wildcard(span),
            &Form::Integer(bits) if self.kind(term) == FLOAT => literal(ast::Literal::Float(bits as f64)),
            Form::Integer(bits) | Form::Unsigned(bits) => literal(ast::Literal::Int(bits.cast_signed())),
            &Form::Float(number) => literal(ast::Literal::Float(number)),
            Form::String(text) => string(text, span),
            Form::Nil => name("/nil", span),
            Form::Record => build::list(args, span),
            Form::Branch(branch) => {
                build::list([string(branch.as_str(), span)].into_iter().chain(args).collect(), span)
            }
            Form::Cast(_) => match [self.kind(&term.args[0]), self.kind(term)].map(|kind| kind == FLOAT) {
                [true, false] => call("bits", args, span),
                [false, true] => call("of_bits", args, span),
                _ => args.remove(0),
            },
            Form::Functor(functor) => build::call(&format!("@{functor}"), args, span),
            Form::Call(operator) => match (operator.function, &args[0].kind) {
                ("neg", TermKind::Literal(ast::Literal::Int(whole))) => {
                    literal(ast::Literal::Int(whole.wrapping_neg()))
                }
                _ => call(&operator.function_for(self.kind(&term.args[0])), args, span),
            },
        }
    }

    pub fn premise(&self, literal: &Literal) -> Premise {
        let span = literal.span;
        let mut args = Vec::from_iter(literal.args.iter().map(|term| self.expression(term)));
        if let Some(op) = comparison(literal) {
            let unsigned = |function: &str, args| Premise::Atom(build::atom(function, args, span));
            let mirrored = |args: Vec<ast::Term>| args.into_iter().rev().collect();
            return match (self.kind(&literal.args[0]), op) {
                (UNSIGNED, CompareOp::Lt) => unsigned(BELOW, args),
                (UNSIGNED, CompareOp::Le) => unsigned(AT_MOST, args),
                (UNSIGNED, CompareOp::Gt) => unsigned(BELOW, mirrored(args)),
                (UNSIGNED, CompareOp::Ge) => unsigned(AT_MOST, mirrored(args)),
                _ => build::comparison(args.remove(0), op, args.remove(0)),
            };
        }
        let atom = match &literal.test {
            Test::Atom(relation) => build::atom(relation.text.clone(), args, span),
            Test::Contains => build::atom(":string:contains", args.into_iter().rev().collect(), span),
            Test::Match => {
                let whole = call("cat", vec![string("^(?:", span), args.remove(0), string(")$", span)], span);
                let wanted = name(if literal.is_negated { "/false" } else { "/true" }, span);
                return build::equation(call("match", vec![args.remove(0), whole], span), wanted);
            }
            Test::True | Test::Compare(_) => return build::truth(!literal.is_negated, span),
        };
        if literal.is_negated { Premise::Negated(atom) } else { Premise::Atom(atom) }
    }

    /// Binds `raw` to the aggregate of a body, and gives the value that follows from that. `term` is the aggregate.
    pub fn reduction(
        &self,
        (term, reducer): (&Term, Reducer),
        (inputs, body): (Vec<ast::Term>, Vec<Premise>),
        raw: ast::Term,
        premises: &mut Vec<Premise>,
    ) -> ast::Term {
        let span = term.span;
        let function = reducer_name(reducer);
        let is_unsigned_extreme =
            self.kind(term) == UNSIGNED && matches!(reducer, Reducer::Min | Reducer::Max);
        let ordered = |it| if is_unsigned_extreme { build::call(TOGGLE_SIGN, vec![it], span) } else { it };
        let is_unsigned_mean = reducer == Reducer::Mean && self.kind(&term.args[0]) == UNSIGNED;
        let input =
            |it| if is_unsigned_mean { call("unsigned:to_float", vec![it], span) } else { ordered(it) };
        let inputs = inputs.into_iter().map(input).collect();
        let body = ast::Group { alternatives: vec![body], is_negated: false, span };
        let aggregate = ast::Aggregate { call: build::function_call(function, inputs, span), body };
        premises.push(build::equation(
            raw.clone(),
            ast::Term { kind: TermKind::Aggregate(Box::new(aggregate)), span },
        ));
        if matches!(reducer, Reducer::Min | Reducer::Max | Reducer::Mean) {
            premises.push(build::comparison(raw.clone(), CompareOp::Ne, name("/null", span)));
        }
        match reducer {
            // The sum of no rows is an integer.
            Reducer::Sum if self.kind(term) == FLOAT => call("to_float", vec![raw], span),
            _ => ordered(raw),
        }
    }
}
