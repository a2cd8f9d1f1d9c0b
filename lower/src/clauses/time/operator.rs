//! `<-[a, b]`, `[-[a, b]`, `<+[a, b]` and `[+[a, b]`.

use bgl_base::{Diagnostic, Span};
use bgl_ir::{Constant, Expr, Premise, Term, intrinsics};
use bgl_lang::ast;

use super::{Conjunction, OPEN, no_later};
use crate::clauses::{Context, term};

/// Each takes now and a duration or a time, and gives a time.
const AGO: &str = intrinsics::AGO;
const AHEAD: &str = intrinsics::AHEAD;

/// A stretch of time, in which or throughout which a fact must hold.
pub(super) struct Window {
    pub ends: [Term; 2],
    pub is_throughout: bool,
    pub span: Span,
}

impl Window {
    /// What it requires of the start and the end of a fact's interval.
    pub fn tests(&self, [start, end]: &[Term; 2]) -> [Expr; 2] {
        let [first, last] = &self.ends;
        let (latest_start, earliest_end) = if self.is_throughout { (first, last) } else { (last, first) };
        [no_later(start, latest_start, self.span), no_later(earliest_end, end, self.span)]
    }
}

impl Conjunction {
    pub(super) fn window(
        &mut self,
        context: &mut Context<'_>,
        operator: &ast::TemporalOperator,
    ) -> Option<Window> {
        let &ast::TemporalOperator { is_future, is_throughout, ref near, ref far, span } = operator;
        check_order(context, operator)?;
        let written = if is_future { [near, far] } else { [far, near] };
        let [first, last] = [0, 1].map(|side| {
            Some(match &written[side].kind {
                ast::TermKind::Wildcard => Term::Constant(OPEN[side].clone()),
                ast::TermKind::Time(nanos) => Term::Constant(Constant::Time(*nanos)),
                _ => {
                    let arguments = vec![term::now(span), self.expr(context, written[side])?];
                    let end = self.temporary();
                    self.premises.push(Premise::Bind(
                        end,
                        Expr::call(if is_future { AHEAD } else { AGO }, arguments, span),
                    ));
                    Term::Var(end)
                }
            })
        });
        let ends = [first?, last?];
        self.require_interval(context, &ends, span)?;
        Some(Window { ends, is_throughout, span })
    }
}

fn check_order(context: &mut Context<'_>, operator: &ast::TemporalOperator) -> Option<()> {
    let is_backwards = match (&operator.near.kind, &operator.far.kind) {
        (ast::TermKind::Time(near), ast::TermKind::Time(far)) if !operator.is_future => near < far,
        (ast::TermKind::Time(near), ast::TermKind::Time(far))
        | (ast::TermKind::Duration(near), ast::TermKind::Duration(far)) => near > far,
        _ => false,
    };
    if is_backwards {
        let error = Diagnostic::error(operator.span, "the ends of this window are the wrong way round");
        context.report(error.with_hint("the end that is nearer to now comes first, as in `<-[0d, 7d]`"));
    }
    (!is_backwards).then_some(())
}
