//! Grafial's warnings about doubtful statistics. Only `bgl check` and the editors ask for them.

mod observations;
mod priors;
mod rules;

use std::ops::RangeInclusive;

use bgl_base::{Diagnostic, Lint};
use bgl_ir::beliefs::Model;
use bgl_lang::ast::{self, ArithmeticOp, ExprKind, Item, StatementKind, StepKind};
use bgl_lang::block_functions::unnamed_graph_read;

use crate::beliefs;
use crate::clauses::Context;

/// The precisions of observations that arithmetic copes with.
const STABLE: RangeInclusive<f64> = 1e-9..=1e9;

pub(super) fn warnings(context: &Context<'_>, items: &[&Item], models: &[Model]) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for item in items {
        match item {
            Item::Model(model) => {
                let beliefs = model.elements.iter().flat_map(|element| &element.members);
                beliefs.for_each(|belief| priors::check(belief, &mut found));
            }
            Item::Evidence(block) => {
                let model = models.iter().find(|model| model.name == block.model.as_str());
                model.into_iter().for_each(|model| observations::check(block, model, &mut found));
            }
            Item::Rule(rule) => rules::check(rule, &mut found),
            Item::Flow(flow) => {
                flow.statements.iter().for_each(|statement| check_statement(statement, &mut found));
                if context.conventions.contains_key(&flow.span.file) {
                    found.extend(implicit_graphs(flow));
                }
            }
            _ => {}
        }
    }
    found
}

fn number(expr: &ast::Expr) -> Option<f64> {
    beliefs::number(expr).ok().flatten()
}

fn check_statement(statement: &ast::Statement, found: &mut Vec<Diagnostic>) {
    for step in statement.steps() {
        if let StepKind::PruneEdges { condition, .. } = &step.kind {
            found.extend(multiple_testing(std::slice::from_ref(condition)));
        }
    }
    statement.expressions().into_iter().for_each(|expr| check_expression(expr, found));
}

fn check_expression(expr: &ast::Expr, found: &mut Vec<Diagnostic>) {
    expr.walk(&mut |part| {
        found.extend(match &part.kind {
            ExprKind::Arithmetic(ArithmeticOp::Divide, _, divisor)
                if number(divisor).is_some_and(|it| it.abs() <= 1e-9) =>
            {
                Some(Diagnostic::warning(
                    Lint::NumericalInstability,
                    divisor.span,
                    "this divisor is 0, or within 1e-9 of it",
                ))
            }
            ExprKind::NodeQuery(query) => multiple_testing(&query.conditions),
            ExprKind::Call(call) => {
                call.named("where").and_then(|it| multiple_testing(std::slice::from_ref(it)))
            }
            _ => None,
        });
    });
}

/// The warning for the precision of an observation, if it is extreme.
fn unstable_precision(precision: &ast::Expr) -> Option<Diagnostic> {
    let message = "this precision is outside 1e-9 to 1e9, so rounding may swamp it or the other observations";
    number(precision).filter(|it| !STABLE.contains(it))?;
    Some(Diagnostic::warning(Lint::NumericalInstability, precision.span, message))
}

fn multiple_testing(conditions: &[ast::Expr]) -> Option<Diagnostic> {
    let mut tests = 0;
    for condition in conditions {
        condition.walk(&mut |part| {
            let is_test =
                |call: &ast::Call| ["prob", "prob_correlated", "credible"].contains(&call.name.as_str());
            tests += usize::from(matches!(&part.kind, ExprKind::Call(call) if is_test(call)));
        });
    }
    let span = conditions.first().filter(|_| tests >= 3)?.span;
    let message = format!(
        "this `where` makes {tests} tests of probability, and each can be passed or failed by chance"
    );
    Some(
        Diagnostic::warning(Lint::MultipleTesting, span, message)
            .with_hint("make the thresholds stricter, or test less"),
    )
}

fn implicit_graphs(flow: &ast::Flow) -> impl Iterator<Item = Diagnostic> {
    let last = flow.last_graph().filter(|last| flow.graphs().any(|other| other.text != last.text));
    flow.statements.iter().filter_map(move |statement| {
        let StatementKind::Metric(ast::Metric { name, graph: None, value }) = &statement.kind else {
            return None;
        };
        let hint = format!("say which, as in `metric {name} on {} = …`", last?);
        let message = format!("metric `{name}` names none of the flow's graphs");
        Some(
            Diagnostic::warning(Lint::ImplicitMetricGraph, unnamed_graph_read(value)?.span, message)
                .with_hint(hint),
        )
    })
}
