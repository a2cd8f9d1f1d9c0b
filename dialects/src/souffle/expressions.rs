//! Terms and constraints whose variables all have values, in bgl's syntax.
//!
//! A record is the list of its fields, a branch is such a list after its name, and `nil` is a name. An unsigned number is
//! the integer that has its bits.

use bgl_base::Span;
use bgl_lang::ast::{self, CompareOp, Premise, TermKind};

use super::syntax::{Form, Literal, Reducer, Term, Test};
use super::types::{FLOAT, UNSIGNED};
use super::typing::Typing;
use crate::build;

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

impl Typing<'_> {
    /// An aggregate must have been taken out of it.
    pub fn expression(&self, term: &Term) -> ast::Term {
        let span = term.span;
        let mut args = Vec::from_iter(term.args.iter().map(|part| self.expression(part)));
        let literal = |value| build::literal(value, span);
        match &term.form {
            Form::Variable(own) => build::variable(own.clone(), span),
            Form::Wildcard | Form::Aggregate(_) => ast::Term { kind: TermKind::Wildcard, span },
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
            Form::Functor(functor) => build::call(&format!("fn:{functor}"), args, span),
            Form::Call(operator) => match (operator.function, &args[0].kind) {
                ("neg", TermKind::Literal(ast::Literal::Int(whole))) => {
                    literal(ast::Literal::Int(whole.wrapping_neg()))
                }
                (function, _) if operator.has_unsigned_form() && self.kind(&term.args[0]) == UNSIGNED => {
                    call(&format!("unsigned:{function}"), args, span)
                }
                (function, _) => call(function, args, span),
            },
        }
    }

    /// What has the order of a term's values. Applied twice, it gives the value back.
    fn ordered(&self, like: &Term, value: ast::Term) -> ast::Term {
        let sign = build::literal(ast::Literal::Int(i64::MIN), like.span);
        if self.kind(like) == UNSIGNED { call("bxor", vec![value, sign], like.span) } else { value }
    }

    pub fn premise(&self, literal: &Literal) -> Premise {
        let span = literal.span;
        let mut args = Vec::from_iter(literal.args.iter().map(|term| self.expression(term)));
        if let Some(op) = comparison(literal) {
            let is_order = !matches!(op, CompareOp::Unify | CompareOp::Ne);
            let mut side =
                || if is_order { self.ordered(&literal.args[0], args.remove(0)) } else { args.remove(0) };
            return build::comparison(side(), op, side());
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
        (mut inputs, body): (Vec<ast::Term>, Vec<Premise>),
        raw: ast::Term,
        premises: &mut Vec<Premise>,
    ) -> ast::Term {
        let span = term.span;
        let is_extreme = matches!(reducer, Reducer::Min | Reducer::Max);
        if is_extreme {
            inputs = vec![self.ordered(term, inputs.remove(0))];
        }
        let function = match reducer {
            Reducer::Count => "fn:count",
            Reducer::Sum => "fn:sum",
            Reducer::Mean => "fn:avg",
            Reducer::Min => "fn:min",
            Reducer::Max => "fn:max",
        };
        let body = ast::Group { alternatives: vec![body], is_negated: false, span };
        let aggregate = ast::Aggregate { call: build::function_call(function, inputs, span), body };
        premises.push(build::equation(
            raw.clone(),
            ast::Term { kind: TermKind::Aggregate(Box::new(aggregate)), span },
        ));
        if is_extreme || reducer == Reducer::Mean {
            premises.push(build::comparison(raw.clone(), CompareOp::Ne, name("/null", span)));
        }
        match reducer {
            // The sum of no rows is an integer.
            Reducer::Sum if self.kind(term) == FLOAT => call("to_float", vec![raw], span),
            _ if is_extreme => self.ordered(term, raw),
            _ => raw,
        }
    }
}
