//! Intervals in heads and premises, and the temporal operators.

mod head;
mod operator;
mod pattern;

use bgl_base::{Diagnostic, Span};
use bgl_ir::{Comparison, Constant, Expr, Premise, Term, Time, intrinsics};
use bgl_lang::ast;

use super::conjunction::Conjunction;
use super::predicates::PredicateId;
use crate::clauses::Context;

pub(super) use head::stated_interval;
pub(super) use pattern::TimedAtom;

/// Takes a start and an end. It is true, or fails if they make no interval.
const IS_INTERVAL: &str = intrinsics::INTERVAL;

/// What `_` stands for as a start, and as an end.
const OPEN: [Constant; 2] = [Constant::Time(Time::BEGINNING.0), Constant::Time(Time::END.0)];

/// The start and the end as written. An instant is both.
fn ends(interval: &ast::Interval) -> [&ast::Term; 2] {
    [&interval.start, interval.end.as_ref().unwrap_or(&interval.start)]
}

/// Whether the predicate has intervals. It is an error to ask for those of one that has none.
fn is_temporal(context: &mut Context<'_>, id: PredicateId, atom: &ast::Atom) -> Option<bool> {
    let predicate = &context.predicates[id].predicate;
    if predicate.is_temporal || atom.timing.is_none() {
        return Some(predicate.is_temporal);
    }
    let error = Diagnostic::error(
        atom.span,
        format!("`{}` is not temporal, so its facts have no intervals", atom.predicate),
    );
    context
        .report(error.with_hint("declare it `temporal`, or give its facts an interval with `@[Start, End]`"));
    None
}

/// Refuses constants that make no interval. Tells whether both are constants.
fn check_constants(context: &mut Context<'_>, ends: &[Term; 2], span: Span) -> Option<bool> {
    let message = match ends {
        [Term::Constant(Constant::Time(start)), Term::Constant(Constant::Time(end))] if start <= end => {
            return Some(true);
        }
        [Term::Constant(Constant::Time(_)), Term::Constant(Constant::Time(_))] => {
            "this interval ends before it starts".to_owned()
        }
        [Term::Constant(other), _] | [_, Term::Constant(other)] if !matches!(other, Constant::Time(_)) => {
            format!("an interval is made of times, such as `2024-01-31`, but this one has `{other}`")
        }
        _ => return Some(false),
    };
    context.error(span, message);
    None
}

/// The test that fails unless the two make an interval.
fn interval_check(ends: &[Term; 2], span: Span) -> Expr {
    Expr::call(IS_INTERVAL, ends.iter().filter_map(Expr::of_term).collect(), span)
}

/// `earlier <= later`, of which one is the end of a fact's interval.
fn no_later(earlier: &Term, later: &Term, span: Span) -> Expr {
    let alike = [earlier, later].iter().any(|term| matches!(term, Term::Constant(Constant::Time(_))));
    let operands = [earlier, later].map(|term| Expr::of_term(term).expect("an open end is a constant"));
    Expr::Compare { comparison: Comparison::LessOrEqual, operands: Box::new(operands), alike, span }
}

impl Conjunction {
    /// The values of the two ends, of which `_` is open.
    fn end_values(&mut self, context: &mut Context<'_>, interval: &ast::Interval) -> Option<[Term; 2]> {
        let [start, end] = [0, 1].map(|side| match ends(interval)[side] {
            ast::Term { kind: ast::TermKind::Wildcard, .. } => Some(Term::Constant(OPEN[side].clone())),
            term => self.value(context, term),
        });
        Some([start?, end?])
    }

    /// Makes sure, now or in the run, that the two make an interval.
    fn require_interval(&mut self, context: &mut Context<'_>, ends: &[Term; 2], span: Span) -> Option<()> {
        let is_known = self.intervals.iter().any(|known| known.map(Term::Var) == *ends);
        if !check_constants(context, ends, span)? && !is_known {
            self.premises.push(Premise::Test(interval_check(ends, span)));
        }
        Some(())
    }
}
