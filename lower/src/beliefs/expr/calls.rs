//! Tells the built-in functions apart.

use std::ops::RangeInclusive;

use bgl_base::Diagnostic;
use bgl_ir::{Constant, Expr};
use bgl_lang::ast::{self, Call, ExprKind, Ident};
use bgl_lang::block_functions::{ARITHMETIC, NEWER, OTHERS, SHARED, is_arithmetic};

use super::belief::{Posterior, Summary};
use super::comparisons::Dependence;
use super::{Arguments, Lowerer, Type, Typed, all};

impl Lowerer<'_, '_, '_> {
    pub(super) fn call(&mut self, call: &Call) -> Option<Typed> {
        match call.name.as_str() {
            "P" => {
                let event = self.only_argument(call, "event")?;
                self.probability(event).map(|chance| Type::Number.of(chance))
            }
            "prob" => self.edge_probability(call),
            "variance" => self.plain_summary(Summary::Variance, call),
            "stddev" => self.plain_summary(Summary::Deviation, call),
            "effective_n" => self.effective_count(call),
            "quantile" => self.quantile(call),
            "degree" => self.degree(call),
            "winner" => self.winner(call),
            "entropy" => self.entropy(call),
            "prob_vector" => self.prob_vector(call),
            "sum_nodes" => self.sum_nodes(call),
            "count_nodes" => self.count_nodes(call),
            "avg_degree" => self.avg_degree(call),
            "fold_nodes" => self.fold_nodes(call),
            name if is_arithmetic(name) => {
                let function = format!("bg:{name}");
                let operands = self.operands(&function, call)?;
                self.numeric(&function, operands, call.span)
            }
            name if name.starts_with("fn:") && self.context.catalog.function(name).is_some() => {
                let operands = self.operands(name, call)?;
                let operands = all(operands.into_iter().map(|operand| Some(self.value(operand)?.expr)))?;
                Some(Type::Any.of(Expr::call(name, operands, call.span)))
            }
            // No predicate takes an edge, so `weight(e)` is never one.
            "weight" if matches!(&call.args[..], [only] if self.as_edge(&only.value).is_some()) => {
                self.statistic(call)
            }
            name if name.starts_with("bg:") || self.context.has_predicate(name) => {
                self.predicate(call).map(|holds| Type::Truth.of(holds))
            }
            name => match self.context.catalog.graph_function(name) {
                Some(function) if !function.is_transform => self.host_metric(call, function),
                _ => self.shared_function(call),
            },
        }
    }

    /// A function that gives way to whatever else has its name.
    fn shared_function(&mut self, call: &Call) -> Option<Typed> {
        match call.name.as_str() {
            "if" | "fn:if" => {
                let [condition, then, otherwise] = &self.unnamed_operands(call, Some(3..=3))?[..] else {
                    return None;
                };
                let condition = self.expect(Type::Truth, condition);
                let [then, otherwise] = [then, otherwise].map(|branch| self.value(branch));
                let (of_type, branches) = one_of(vec![then?, otherwise?]);
                let parts = Vec::from_iter([condition?].into_iter().chain(branches));
                Some(of_type.of(Expr::If(parts.try_into().ok()?)))
            }
            "coalesce" | "fn:coalesce" => {
                let operands = self.unnamed_operands(call, Some(1..=usize::MAX))?;
                let (of_type, options) =
                    one_of(all(operands.into_iter().map(|operand| self.value(operand)))?);
                Some(of_type.of(Expr::Coalesce(options)))
            }
            name if SHARED.contains(&name) => {
                let function = format!("fn:{name}");
                let operands = self.operands(&function, call)?;
                self.numeric(&function, operands, call.span)
            }
            name if NEWER.contains(&name) => self.statistic(call),
            _ => self.check(Err(self.unknown_function(&call.name))),
        }
    }

    fn unknown_function(&self, name: &Ident) -> Diagnostic {
        let catalog = self.context.catalog;
        let registered = catalog.names().into_iter().filter(|name| name.starts_with("fn:"));
        let functions = ARITHMETIC
            .into_iter()
            .chain(OTHERS)
            .chain(SHARED)
            .chain(NEWER)
            .chain(registered.filter(|name| catalog.function(name).is_some()));
        Diagnostic::error(name.span, format!("there is no function or predicate `{name}`"))
            .with_suggestion(name.as_str(), functions.chain(self.context.predicates.names()))
    }

    /// Sorts out the arguments of `call` among `names`, of which the first `positional` need not be spelt out.
    pub(super) fn arguments<'t>(
        &mut self,
        call: &'t Call,
        names: &[&'t str],
        positional: usize,
    ) -> Option<Arguments<'t>> {
        Arguments::of(self.context, &call.name, &call.args, names, positional)
    }

    pub(super) fn only_argument<'t>(&mut self, call: &'t Call, name: &'t str) -> Option<&'t ast::Expr> {
        let arguments = self.arguments(call, &[name], 1)?;
        self.required(&arguments, name)
    }

    /// The arguments of a call of the registered `function`.
    fn operands<'t>(&mut self, function: &str, call: &'t Call) -> Option<Vec<&'t ast::Expr>> {
        self.unnamed_operands(call, self.context.catalog.function(function).map(|it| it.arity.clone()))
    }

    fn unnamed_operands<'t>(
        &mut self,
        call: &'t Call,
        arity: Option<RangeInclusive<usize>>,
    ) -> Option<Vec<&'t ast::Expr>> {
        let name = &call.name;
        let count = call.args.len();
        if let Some(named) = call.args.iter().find_map(|argument| argument.name.as_ref()) {
            return self.refuse(named.span, format!("the arguments of `{name}` have no names"));
        }
        if let Some(arity) = arity.filter(|arity| !arity.contains(&count)) {
            let wanted = match arity.into_inner() {
                (1, 1) => "1 argument".to_owned(),
                (least, usize::MAX) => format!("{least} or more arguments"),
                (least, most) if least == most => format!("{least} arguments"),
                (least, most) => format!("{least} to {most} arguments"),
            };
            return self.refuse(call.span, format!("`{name}` takes {wanted}, not {count}"));
        }
        Some(call.args.iter().map(|argument| &argument.value).collect())
    }

    fn edge_probability(&mut self, call: &Call) -> Option<Typed> {
        let edge = self.only_argument(call, "edge")?;
        if let ExprKind::Compare(..) = edge.kind {
            return self
                .chance_of_ordering(edge, Dependence::Independent)
                .map(|chance| Type::Number.of(chance));
        }
        if !matches!(edge.kind, ExprKind::Ident(_)) {
            let hint = "`P(…)` gives the probability of a condition, such as `P(A.active == true)`";
            return self.advise(edge.span, "`prob` takes an edge variable or a comparison", hint);
        }
        self.summary(Summary::Mean, edge, call.span)
    }

    fn plain_summary(&mut self, summary: Summary, call: &Call) -> Option<Typed> {
        let subject = self.only_argument(call, "x")?;
        self.summary(summary, subject, call.span)
    }

    fn effective_count(&mut self, call: &Call) -> Option<Typed> {
        let subject = self.only_argument(call, "x")?;
        let is_not_one = |scale: Expr| !matches!(scale, Expr::Constant(one) if one == Constant::float(1.0));
        let differs = self.posteriors(subject)?.iter().filter_map(Posterior::implied_scale).any(is_not_one);
        let in_grafial = "`effective_n` of a `Real` is its precision";
        let is_weight = differs && self.context.takes_grafial_meaning(call.span, in_grafial);
        self.summary(if is_weight { Summary::Weight } else { Summary::EffectiveCount }, subject, call.span)
    }

    fn quantile(&mut self, call: &Call) -> Option<Typed> {
        let arguments = self.arguments(call, &["x", "q"], 2)?;
        let subject = self.required(&arguments, "x")?;
        let level = self.required(&arguments, "q")?;
        let level = self.expect(Type::Number, level)?;
        self.summary(Summary::Quantile(level), subject, call.span)
    }
}

/// The type of a value that is one of these, and their expressions.
fn one_of(options: Vec<Typed>) -> (Type, Vec<Expr>) {
    let first = options[0].of_type;
    let of_type = if options.iter().all(|option| option.of_type == first) { first } else { Type::Any };
    (of_type, options.into_iter().map(|option| option.expr).collect())
}
