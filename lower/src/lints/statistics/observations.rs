//! Stated observations that a firm prior all but rules out.

use bgl_base::{Diagnostic, Lint, Span};
use bgl_ir::Prior;
use bgl_ir::beliefs::{EdgeKind, Model};
use bgl_lang::ast::{self, ExprKind, Literal, Outcome, Subject};

use super::{check_expression, number, unstable_precision};

/// A prior's parameters are products, which may miss a round number by this much.
const ROUNDING: f64 = 1e-12;

pub(super) fn check(block: &ast::Evidence, model: &Model, found: &mut Vec<Diagnostic>) {
    for observation in &block.observations {
        observation.expressions().into_iter().for_each(|expr| check_expression(expr, found));
        found.extend(precision(observation));
        found.extend(conflict(model, observation, value(observation), observation.span));
    }
    for repeats in &block.repeats {
        let first = &block.observations[repeats.of];
        let rows = repeats.literals.chunks(repeats.literals.len() / repeats.spans.len());
        for (literals, &span) in rows.zip(&repeats.spans) {
            let seen = match literals.get(first.node_literals().len()) {
                Some(&Literal::Int(number)) => Some(number as f64),
                Some(&Literal::Float(number)) => Some(number),
                _ => value(first),
            };
            found.extend(conflict(model, first, seen, span));
        }
    }
}

pub(super) fn precision(observation: &ast::Observation) -> Option<Diagnostic> {
    unstable_precision(&observation.options.iter().find(|option| option.name.as_str() == "precision")?.value)
}

/// What is seen, if it is stated and not forced. True and `present` are 1.
fn value(observation: &ast::Observation) -> Option<f64> {
    match &observation.outcome {
        Outcome::Mode(mode) => {
            ["absent", "present"].iter().position(|word| *word == mode.as_str()).map(|it| it as f64)
        }
        Outcome::Value(ast::ObservedValue { value, forced: false, .. }) => match value.kind {
            ExprKind::Bool(truth) => Some(truth.into()),
            _ => number(value),
        },
        _ => None,
    }
}

fn prior(model: &Model, observation: &ast::Observation) -> Option<Prior> {
    match (&observation.subject, &observation.outcome) {
        (Subject::Node(node), Outcome::Value(seen)) => {
            model.label(&node.label).ok()?.attribute(&seen.attribute).ok()?.kind.prior()
        }
        (Subject::Edge(edge), Outcome::Value(seen)) => {
            model.edge_type(&edge.edge_type).ok()?.attribute(&seen.attribute).ok()?.kind.prior()
        }
        (Subject::Edge(edge), _) => match model.edge_type(&edge.edge_type).ok()?.kind {
            EdgeKind::Independent(prior) => Some(prior),
            EdgeKind::Competing(_) => None,
        },
        _ => None,
    }
}

fn conflict(
    model: &Model,
    observation: &ast::Observation,
    seen: Option<f64>,
    span: Span,
) -> Option<Diagnostic> {
    let seen = seen.filter(|_| !observation.forces_value())?;
    let prior = prior(model, observation).filter(|prior| prior.pooling.is_none())?;
    let message = match *prior.parameters {
        [mean, precision] if prior.family.is_normal => {
            let deviations = (seen - mean).abs() * precision.sqrt();
            (precision >= 1.0 && deviations >= 6.0).then(|| {
                format!("this value is {deviations:.1} standard deviations from the mean of its prior")
            })?
        }
        [alpha, beta] if prior.family.attribute_type == bgl_ir::UncertainType::Bool => {
            let chance = if seen == 0.0 { beta } else { alpha } / (alpha + beta);
            (alpha + beta >= 100.0 - ROUNDING && chance <= 0.05 + ROUNDING)
                .then(|| format!("a firm prior gives this observation a chance of {chance:.2}"))?
        }
        _ => return None,
    };
    Some(
        Diagnostic::warning(Lint::PriorDataConflict, span, message)
            .with_hint("check the observation, or weaken the prior"),
    )
}
