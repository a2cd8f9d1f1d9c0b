//! The chance that one uncertain number exceeds another, and the correlation that bears on it.

use bgl_ir::{Comparison, Constant, Expr, intrinsics};
use bgl_lang::ast::{self, CompareOp, ExprKind};

use super::belief::{AttributeCell, Posterior, Summary};
use super::build::{cell, choose, float, is_null, null};
use super::probability::Side;
use super::{Lowerer, Type, all};

/// How the two sides of a comparison are taken to vary together.
pub(super) enum Dependence {
    Independent,
    /// As the graph's posteriors have it.
    AsBelieved,
    /// With this correlation.
    Stated(Expr),
}

impl Lowerer<'_, '_, '_> {
    /// The chance of `a > b` or the like, where each side is a `Real` attribute or a number.
    pub(super) fn chance_of_ordering(&mut self, event: &ast::Expr, dependence: Dependence) -> Option<Expr> {
        let span = event.span;
        let ExprKind::Compare(op, left, right) = &event.kind else {
            return self.refuse(span, "expected a comparison, such as `A.x > B.x`");
        };
        if all([left, right].map(|side| self.side(side)))?.contains(&Side::Bernoulli) {
            let hint = "`P(A.flag == true)` gives the probability of a `Bool`";
            return self.advise(span, "only `Real` attributes and numbers can be compared here", hint);
        }
        let (sides, allows_equal): ([&ast::Expr; 2], _) = match op {
            CompareOp::Gt | CompareOp::Ge => ([left, right], *op == CompareOp::Ge),
            CompareOp::Lt | CompareOp::Le => ([right, left], *op == CompareOp::Le),
            CompareOp::Eq | CompareOp::Ne | CompareOp::Unify => {
                let message = "a `Real` attribute has no chance of being exactly equal to anything";
                return self.advise(span, message, "compare it with `<` or `>`");
            }
        };
        let is_other = |posterior: &Posterior| posterior.family().is_some_and(|family| !family.is_normal);
        let are_normal = !all(sides.map(|side| self.posteriors_if_any(side)))?.iter().flatten().any(is_other);
        let correlation = match dependence {
            Dependence::Independent => None,
            Dependence::AsBelieved => self.correlation(sides)?,
            Dependence::Stated(Expr::Constant(rho)) if rho == Constant::float(0.0) => None,
            Dependence::Stated(rho) if are_normal => Some(rho),
            Dependence::Stated(_) => return self.refuse(span, "only Gaussians can be compared with a `rho`"),
        };
        if are_normal {
            let function = if allows_equal { intrinsics::CHANCE_AT_LEAST } else { intrinsics::CHANCE_ABOVE };
            let moments = all(sides.map(|side| self.moments(side)))?;
            return Some(Expr::call(
                function,
                moments.into_iter().flatten().chain(correlation).collect(),
                span,
            ));
        }
        let chance =
            Expr::call(intrinsics::CHANCE_EXCEEDS, all(sides.map(|side| self.distribution(side)))?, span);
        // Of these families, only a cell and itself are correlated.
        let unless_itself = |chance, rho| {
            choose(
                Expr::compare(rho, Comparison::Equal, float(1.0), span),
                float(allows_equal.into()),
                chance,
            )
        };
        Some(correlation.into_iter().fold(chance, unless_itself))
    }

    fn posteriors_if_any(&mut self, side: &ast::Expr) -> Option<Vec<Posterior>> {
        if let ExprKind::Attribute(_) = side.kind { self.posteriors(side) } else { Some(Vec::new()) }
    }

    /// The mean and the variance.
    fn moments(&mut self, side: &ast::Expr) -> Option<[Expr; 2]> {
        let mean = self.expect(Type::Number, side)?;
        Some(match side.kind {
            ExprKind::Attribute(_) => [mean, self.summary(Summary::Variance, side, side.span)?.expr],
            _ => [mean, float(0.0)],
        })
    }

    fn distribution(&mut self, side: &ast::Expr) -> Option<Expr> {
        match side.kind {
            ExprKind::Attribute(_) => Some(self.summary(Summary::Distribution, side, side.span)?.expr),
            _ => self.expect(Type::Number, side),
        }
    }

    /// The posterior correlation of two operands. Gives `Some(None)` if it is sure to be 0.
    pub(super) fn correlation(&mut self, [first, second]: [&ast::Expr; 2]) -> Option<Option<Expr>> {
        let span = first.span.to(second.span);
        let cells = |posteriors: Vec<Posterior>| {
            Vec::from_iter(
                posteriors
                    .into_iter()
                    .filter_map(|it| if let Posterior::Attribute(cell) = it { Some(cell) } else { None }),
            )
        };
        let ones = cells(self.posteriors_if_any(first)?);
        let others = cells(self.posteriors_if_any(second)?);
        let of_one_owner = |(one, other): (&AttributeCell, &AttributeCell)| {
            if one.slot == other.slot {
                return Some(choose(is_null(cell(one.slot, &one.keys, 0), span), null(), float(1.0)));
            }
            let pair = self.model.labels.iter().find_map(|label| {
                let slots = |attributes: [usize; 2]| attributes.map(|place| label.attributes[place].cells);
                label.correlations().find(|pair| {
                    [[one.slot, other.slot], [other.slot, one.slot]].contains(&slots(pair.attributes))
                })
            })?;
            Some(cell(pair.cells, &one.keys, 0))
        };
        let pairs = ones.iter().flat_map(|one| others.iter().map(move |other| (one, other)));
        let mut options = Vec::from_iter(pairs.filter_map(of_one_owner));
        if options.is_empty() {
            return Some(None);
        }
        options.push(float(0.0));
        let keys = ones[0].keys.iter().zip(&others[0].keys);
        let same = keys.map(|(one, other)| Expr::compare(one.clone(), Comparison::Same, other.clone(), span));
        Some(Some(choose(Expr::And(same.collect()), Expr::Coalesce(options), float(0.0))))
    }
}
