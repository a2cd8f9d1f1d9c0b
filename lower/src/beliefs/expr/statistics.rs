//! The functions of beliefs that give way to a predicate or a host's metric of the same name.

use bgl_base::Span;
use bgl_ir::{Comparison, Expr, NumberRange, intrinsics};
use bgl_lang::ast::{self, Call, ExprKind, Ident};

use super::belief::Summary;
use super::build::float;
use super::comparisons::Dependence;
use super::{Arguments, Lowerer, Type, Typed, all};

/// The probability that `credible` asks for, unless `p` says otherwise.
const CREDIBLE: f64 = 0.95;

impl Lowerer<'_, '_, '_> {
    /// A call of one of [`NEWER`](bgl_lang::block_functions::NEWER).
    pub(super) fn statistic(&mut self, call: &Call) -> Option<Typed> {
        match call.name.as_str() {
            "E" => {
                let subject = self.only_argument(call, "x")?;
                self.summary(Summary::Mean, subject, call.span)
            }
            "weight" => self.edge_weight(call),
            "ci_lo" => self.interval_end(intrinsics::SUBTRACT, call),
            "ci_hi" => self.interval_end(intrinsics::ADD, call),
            "corr" => self.association(call).map(|(correlation, _)| Type::Number.of(correlation)),
            "cov" => self.covariance(call),
            "prob_correlated" => {
                let arguments = self.arguments(call, &["event", "rho"], 2)?;
                self.chance_under_rho(&arguments, Dependence::AsBelieved)
                    .map(|chance| Type::Number.of(chance))
            }
            "credible" => self.credible(call),
            "cdf" => self.of_distribution(intrinsics::CDF, &["x", "value"], call),
            "predictive_cdf" => {
                self.of_distribution(intrinsics::PREDICTIVE_CDF, &["x", "value", "scale"], call)
            }
            "predictive_quantile" => {
                self.of_distribution(intrinsics::PREDICTIVE_QUANTILE, &["x", "q", "scale"], call)
            }
            _ => self.of_distribution(intrinsics::LOG_PREDICTIVE, &["x", "value", "scale"], call),
        }
    }

    fn edge_weight(&mut self, call: &Call) -> Option<Typed> {
        let edge = self.only_argument(call, "edge")?;
        if self.as_edge(edge).is_none() {
            return self.refuse(edge.span, "`weight` takes an edge variable");
        }
        let name = Ident { text: "weight".into(), span: call.name.span };
        let kind = ExprKind::Attribute(Box::new(ast::Attribute { owner: edge.clone(), name }));
        self.summary(Summary::Mean, &ast::Expr { kind, span: call.span }, call.span)
    }

    /// The quantile at half of what `operator` makes of 1 and `p`.
    fn interval_end(&mut self, operator: &str, call: &Call) -> Option<Typed> {
        let arguments = self.arguments(call, &["x", "p"], 2)?;
        let subject = self.required(&arguments, "x")?;
        let mass = self.required(&arguments, "p")?;
        let mass = self.number_in(NumberRange::OpenUnit, &format!("the `p` of `{}`", call.name), mass)?;
        let twice = Expr::call(operator, vec![float(1.0), mass], call.span);
        let level = Expr::call(intrinsics::DIVIDE, vec![twice, float(2.0)], call.span);
        self.summary(Summary::Quantile(level), subject, call.span)
    }

    /// The correlation of a call's two attributes, and those two.
    fn association<'t>(&mut self, call: &'t Call) -> Option<(Expr, [&'t ast::Expr; 2])> {
        let arguments = self.arguments(call, &["x", "y"], 2)?;
        let sides = [self.required(&arguments, "x")?, self.required(&arguments, "y")?];
        if let Some(other) = sides.iter().find(|side| !matches!(side.kind, ExprKind::Attribute(_))) {
            return self.refuse(
                other.span,
                format!("`{}` takes two attributes, such as `A.x` and `A.y`", call.name),
            );
        }
        Some((self.correlation(sides)?.unwrap_or(float(0.0)), sides))
    }

    fn covariance(&mut self, call: &Call) -> Option<Typed> {
        let (correlation, sides) = self.association(call)?;
        let deviations = all(sides.map(|side| self.summary(Summary::Deviation, side, call.span)))?;
        let times = |product, deviation: Typed| {
            Expr::call(intrinsics::MULTIPLY, vec![product, deviation.expr], call.span)
        };
        Some(Type::Number.of(deviations.into_iter().fold(correlation, times)))
    }

    fn chance_under_rho(&mut self, arguments: &Arguments<'_>, otherwise: Dependence) -> Option<Expr> {
        let event = self.required(arguments, "event")?;
        let dependence = match arguments.get("rho") {
            Some(rho) => Dependence::Stated(self.number_in(NumberRange::Correlation, "`rho`", rho)?),
            None => otherwise,
        };
        self.chance_of_ordering(event, dependence)
    }

    fn credible(&mut self, call: &Call) -> Option<Typed> {
        let arguments = self.arguments(call, &["event", "p", "rho"], 3)?;
        let event = self.required(&arguments, "event")?;
        let chance = match (self.as_edge(event), arguments.get("rho")) {
            (Some(_), Some(rho)) => return self.refuse(rho.span, "an edge has no `rho`"),
            (Some(_), None) => self.summary(Summary::Mean, event, call.span)?.expr,
            (None, _) => self.chance_under_rho(&arguments, Dependence::Independent)?,
        };
        let least = match arguments.get("p") {
            Some(least) => self.number_in(NumberRange::ClosedUnit, "the `p` of `credible`", least)?,
            None => float(CREDIBLE),
        };
        Some(Type::Truth.of(at_least(chance, least, call.span)))
    }

    /// A function whose first argument is a posterior. Of its `names`, the first two are required.
    fn of_distribution(
        &mut self,
        function: &'static str,
        names: &[&'static str],
        call: &Call,
    ) -> Option<Typed> {
        let arguments = self.arguments(call, names, names.len())?;
        let subject = self.required(&arguments, names[0])?;
        self.required(&arguments, names[1])?;
        let operands = all(names[1..]
            .iter()
            .filter_map(|name| arguments.get(name))
            .map(|it| Some(self.value(it)?.expr)))?;
        self.summary(Summary::Function(function, operands), subject, call.span)
    }
}

fn at_least(value: Expr, least: Expr, span: Span) -> Expr {
    Expr::Compare {
        comparison: Comparison::GreaterOrEqual,
        operands: Box::new([value, least]),
        alike: true,
        span,
    }
}
