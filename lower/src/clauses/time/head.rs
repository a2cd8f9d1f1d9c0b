//! The interval of a derived or stated fact. One that has none written holds always.

use bgl_ir::{Comparison, Constant, Expr, Premise, Term, intrinsics};
use bgl_lang::ast;

use super::{Conjunction, OPEN, ends};
use crate::clauses::{Context, term};

/// Takes an integer as nanoseconds since 1970, and leaves any other value as it is.
const AS_TIME: &str = intrinsics::INSTANT;

fn written(head: &ast::Atom) -> Option<&ast::Interval> {
    head.timing.as_ref()?.interval.as_ref()
}

/// The start and the end of a temporal fact, if they are constants that make an interval.
pub(in crate::clauses) fn stated_interval(head: &ast::Atom) -> Option<[Constant; 2]> {
    let [start, end] = [0, 1].map(|side| match written(head).map(|interval| ends(interval)[side]) {
        None | Some(ast::Term { kind: ast::TermKind::Wildcard, .. }) => Some(OPEN[side].clone()),
        Some(term) => term::constant(term).filter(|time| matches!(time, Constant::Time(_))),
    });
    Some([start?, end?]).filter(|[start, end]| start <= end)
}

impl Conjunction {
    /// The start and the end for the head of a temporal predicate.
    pub fn head_interval(&mut self, context: &mut Context<'_>, head: &ast::Atom) -> Option<[Term; 2]> {
        let Some(interval) = written(head) else { return Some(OPEN.map(Term::Constant)) };
        let mut ends = self.end_values(context, interval)?;
        let span = interval.span;
        if self.intervals.iter().any(|known| known.map(Term::Var) == ends) {
            return Some(ends);
        }
        for (end, beyond) in ends.iter_mut().zip(OPEN.into_iter().rev()) {
            let Term::Var(var) = end else { continue };
            let time = self.temporary();
            self.premises.push(Premise::Bind(time, Expr::call(AS_TIME, vec![Expr::Var(*var)], span)));
            // What starts when an endless interval ends never holds, and could not be written down.
            let is_reached =
                Expr::compare(Expr::Var(time), Comparison::Different, Expr::Constant(beyond), span);
            self.premises.push(Premise::Test(is_reached));
            *var = time;
        }
        self.require_interval(context, &ends, span).map(|()| ends)
    }
}
