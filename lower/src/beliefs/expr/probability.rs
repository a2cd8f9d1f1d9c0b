//! `P(…)`

use bgl_base::Span;
use bgl_ir::{Expr, UncertainType, intrinsics};
use bgl_lang::ast::{self, CompareOp, ExprKind};

use super::belief::{Posterior, Summary};
use super::build::{self, float};
use super::{Lowerer, Type, all};
use crate::block_functions;

const FORMS: &str = "`P` takes `N.flag == true`, `N.a > 3`, `A.a > B.b`, an edge or a predicate";

/// How uncertain one side of a comparison is.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Certain,
    /// A `Real` attribute.
    Normal,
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
                    _ => self.tail(*op, left, right, span),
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
                Side::Normal => self.unsupported(span),
                Side::Certain => self.certainty(event),
            },
        }
    }

    fn unsupported<T>(&mut self, span: Span) -> Option<T> {
        self.advise(span, "the probability of this cannot be worked out", FORMS)
    }

    fn side(&mut self, side: &ast::Expr) -> Option<Side> {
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
        } else if any(|posterior| posterior.family().is_some_and(|family| !family.is_normal)) {
            self.unsupported(attribute.span)
        } else if any(|posterior| posterior.family().is_some()) {
            Some(Side::Normal)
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

    /// An ordering of two independent normals, either of which may be a plain number.
    fn tail(&mut self, op: CompareOp, left: &ast::Expr, right: &ast::Expr, span: Span) -> Option<Expr> {
        let (function, greater, lesser) = match op {
            CompareOp::Gt => (intrinsics::CHANCE_ABOVE, left, right),
            CompareOp::Lt => (intrinsics::CHANCE_ABOVE, right, left),
            CompareOp::Ge => (intrinsics::CHANCE_AT_LEAST, left, right),
            CompareOp::Le => (intrinsics::CHANCE_AT_LEAST, right, left),
            CompareOp::Eq | CompareOp::Ne | CompareOp::Unify => {
                let message = "a `Real` attribute has no chance of being exactly equal to anything";
                return self.advise(span, message, "compare it with `<` or `>`");
            }
        };
        let moments = all([greater, lesser].map(|side| self.moments(side)))?;
        Some(Expr::call(function, moments.concat(), span))
    }

    /// The mean and the variance.
    fn moments(&mut self, side: &ast::Expr) -> Option<[Expr; 2]> {
        let mean = self.expect(Type::Number, side)?;
        Some(match side.kind {
            ExprKind::Attribute(_) => [mean, self.summary(Summary::Variance, side, side.span)?.expr],
            _ => [mean, float(0.0)],
        })
    }
}

fn complement(chance: Expr, span: Span) -> Expr {
    Expr::call(intrinsics::REMAINDER, vec![float(1.0), chance], span)
}
