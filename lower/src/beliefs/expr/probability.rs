//! `P(…)`

use bgl_base::Span;
use bgl_ir::{Expr, UncertainType, intrinsics};
use bgl_lang::ast::{self, CompareOp, ExprKind};
use bgl_lang::block_functions;

use super::belief::{Posterior, Summary};
use super::build::{self, float};
use super::comparisons::Dependence;
use super::{Lowerer, Type, all};

const FORMS: &str = "`P` takes `N.flag == true`, `N.a > 3`, `A.a > B.b`, an edge or a predicate";

/// How uncertain one side of a comparison is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Certain,
    /// A `Real` attribute.
    Real,
    /// A `Bool` attribute or an edge.
    Bernoulli,
}

impl Lowerer<'_, '_, '_> {
    /// The probability of `event`.
    pub(super) fn probability(&mut self, event: &ast::Expr) -> Option<Expr> {
        let span = event.span;
        match &event.kind {
            ExprKind::Not(inner) => self.probability(inner).map(|chance| complement(chance, span)),
            ExprKind::Compare(op, left, right) => {
                let first = self.side(left);
                let second = self.side(right);
                match (first?, second?) {
                    (Side::Certain, Side::Certain) => self.certainty(event),
                    (Side::Bernoulli, Side::Certain) => self.bernoulli(*op, left, right, span),
                    (Side::Certain, Side::Bernoulli) => self.bernoulli(*op, right, left, span),
                    (Side::Bernoulli, _) | (_, Side::Bernoulli) => self.unsupported(span),
                    _ => self.chance_of_ordering(event, Dependence::AsBelieved),
                }
            }
            ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Exists(_) => self.unsupported(span),
            ExprKind::Call(call)
                if !block_functions::is_block_function(call.name.as_str())
                    && self.context.has_predicate(call.name.as_str()) =>
            {
                self.predicate_probability(call)
            }
            _ => match self.side(event)? {
                Side::Bernoulli => Some(self.summary(Summary::Mean, event, span)?.expr),
                Side::Real => self.unsupported(span),
                Side::Certain => self.certainty(event),
            },
        }
    }

    fn unsupported<T>(&mut self, span: Span) -> Option<T> {
        self.advise(span, "the probability of this cannot be worked out", FORMS)
    }

    pub(super) fn side(&mut self, side: &ast::Expr) -> Option<Side> {
        let operands: Vec<&ast::Expr> = match &side.kind {
            ExprKind::Attribute(_) => return self.attribute_side(side),
            ExprKind::Ident(_) if self.as_edge(side).is_some() => return Some(Side::Bernoulli),
            ExprKind::Negate(operand) => vec![operand],
            ExprKind::Arithmetic(_, left, right) => vec![left, right],
            ExprKind::Call(call) if block_functions::is_arithmetic(call.name.as_str()) => {
                call.args.iter().map(|argument| &argument.value).collect()
            }
            _ => Vec::new(),
        };
        // Taking the mean here would pass off a guess as a certainty.
        all(operands.into_iter().map(|operand| match self.side(operand)? {
            Side::Certain => Some(()),
            _ => self.advise(
                operand.span,
                "inside `P`, an uncertain attribute must stand alone on its side of the comparison",
                "move the arithmetic to the other side, or write `E[…]` for the mean",
            ),
        }))?;
        Some(Side::Certain)
    }

    fn attribute_side(&mut self, attribute: &ast::Expr) -> Option<Side> {
        let posteriors = self.posteriors(attribute)?;
        let any = |is_kind: fn(&Posterior) -> bool| posteriors.iter().any(is_kind);
        let is_bernoulli = |posterior: &Posterior| {
            posterior.family().is_some_and(|family| family.attribute_type == UncertainType::Bool)
        };
        if posteriors.iter().all(is_bernoulli) {
            Some(Side::Bernoulli)
        } else if any(is_bernoulli) {
            let message = "this attribute is a `Bool` under some labels and not under others";
            self.advise(attribute.span, message, "give the node a label")
        } else if any(|posterior| posterior.family().is_some()) {
            Some(Side::Real)
        } else {
            Some(Side::Certain)
        }
    }

    /// 1 or 0, for a condition that is simply true or false.
    fn certainty(&mut self, condition: &ast::Expr) -> Option<Expr> {
        Some(build::choose(self.expect(Type::Truth, condition)?, float(1.0), float(0.0)))
    }

    /// `flag == outcome` or `flag != outcome`
    fn bernoulli(
        &mut self,
        op: CompareOp,
        flag: &ast::Expr,
        outcome: &ast::Expr,
        span: Span,
    ) -> Option<Expr> {
        if !matches!(op, CompareOp::Eq | CompareOp::Ne) {
            return self.unsupported(span);
        }
        let chance = self.summary(Summary::Mean, flag, span)?.expr;
        let other = complement(chance.clone(), span);
        let (if_true, if_false) = if op == CompareOp::Eq { (chance, other) } else { (other, chance) };
        Some(match outcome.kind {
            ExprKind::Bool(true) => if_true,
            ExprKind::Bool(false) => if_false,
            _ => build::choose(self.expect(Type::Truth, outcome)?, if_true, if_false),
        })
    }
}

fn complement(chance: Expr, span: Span) -> Expr {
    Expr::call(intrinsics::REMAINDER, vec![float(1.0), chance], span)
}
