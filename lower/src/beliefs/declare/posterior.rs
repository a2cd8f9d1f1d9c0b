//! The posterior families: their arguments, defaults and floors.

use bgl_base::limits::{CONCENTRATION_FLOOR, PRECISION_FLOOR};
use bgl_base::{Diagnostic, Lint, Span, closest};
use bgl_ir::beliefs::{AttributeKind, Competition, EdgeKind, End, GroupPrior};
use bgl_ir::{Constant, RelationId};
use bgl_lang::ast::{Belief, Call, Expr, ExprKind, Literal};
use hashbrown::HashSet;

use super::arguments::{Arguments, Range};
use super::schema::Type;
use crate::beliefs::folding;

const GAUSSIAN: &str = "GaussianPosterior";
const BERNOULLI: &str = "BernoulliPosterior";
const CATEGORICAL: &str = "CategoricalPosterior";
const FAMILIES: [&str; 3] = [GAUSSIAN, BERNOULLI, CATEGORICAL];

/// What an attribute of that type holds, given what the model says of it.
pub(super) fn attribute_kind(
    of_type: Type,
    belief: Option<&Belief>,
    diagnostics: &mut Vec<Diagnostic>,
) -> AttributeKind {
    let mut call = |what, family| belief.and_then(|belief| fitting(belief, what, &[family], diagnostics));
    match of_type {
        Type::Real => gaussian(call("is `Real`", GAUSSIAN), diagnostics),
        Type::Bool => {
            let (alpha, beta) = bernoulli(call("is `Bool`", BERNOULLI), diagnostics);
            AttributeKind::Bool { alpha, beta }
        }
        Type::Int | Type::String => {
            diagnostics.extend(belief.map(|Belief { name, .. }| {
                Diagnostic::error(
                    name.span,
                    format!("`{name}` is a plain `{of_type:?}`, which has no posterior"),
                )
                .with_hint("only `Real` and `Bool` attributes are uncertain")
            }));
            if of_type == Type::Int { AttributeKind::Int } else { AttributeKind::String }
        }
    }
}

/// What is believed about an edge type, given its `exist`. `add_totals` is called if its edges compete.
pub(super) fn edge_kind(
    belief: Option<&Belief>,
    add_totals: impl FnOnce() -> RelationId,
    diagnostics: &mut Vec<Diagnostic>,
) -> EdgeKind {
    let families = [BERNOULLI, CATEGORICAL];
    let call = belief.and_then(|belief| fitting(belief, "is about an edge", &families, diagnostics));
    match call {
        Some(call) if closest(call.name.as_str(), families) == Some(CATEGORICAL) => {
            EdgeKind::Competing(categorical(call, add_totals(), diagnostics))
        }
        _ => {
            let (alpha, beta) = bernoulli(call, diagnostics);
            EdgeKind::Independent { alpha, beta }
        }
    }
}

/// The belief's posterior, if it is one of `families` or a slip for one.
fn fitting<'a>(
    belief: &'a Belief,
    what: &str,
    families: &[&str],
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<&'a Call> {
    let written = &belief.posterior.name;
    if FAMILIES.contains(&written.as_str()) {
        if !families.contains(&written.as_str()) {
            let message = format!("`{}` {what}, so it cannot have a `{written}`", belief.name);
            let hint = format!("use `{}`", families.join("` or `"));
            diagnostics.push(Diagnostic::error(written.span, message).with_hint(hint));
        }
    } else {
        let error = Diagnostic::error(written.span, format!("there is no posterior `{written}`"));
        diagnostics.push(error.with_suggestion(written.as_str(), families.iter().copied()));
    }
    closest(written.as_str(), families.iter().copied()).map(|_| &belief.posterior)
}

fn gaussian(call: Option<&Call>, diagnostics: &mut Vec<Diagnostic>) -> AttributeKind {
    let names = ["prior_mean", "prior_precision", "observation_precision", "outlier_threshold"];
    let mut arguments = Arguments::of(call, &names, diagnostics);
    let mean = arguments.number("prior_mean", Range::Any).unwrap_or(0.0);
    let mut positive = |name, default| arguments.number(name, Range::Positive).unwrap_or(default);
    AttributeKind::Real {
        mean,
        precision: positive("prior_precision", 0.01).max(PRECISION_FLOOR),
        observation_precision: positive("observation_precision", 1.0).max(PRECISION_FLOOR),
        outlier_threshold: positive("outlier_threshold", 10.0),
    }
}

/// The prior's α and β.
fn bernoulli(call: Option<&Call>, diagnostics: &mut Vec<Diagnostic>) -> (f64, f64) {
    let mut arguments = Arguments::of(call, &["prior", "pseudo_count"], diagnostics);
    let prior = arguments.number("prior", Range::Probability).unwrap_or(0.5);
    let pseudo_count = arguments.number("pseudo_count", Range::Positive).unwrap_or(2.0);
    let share = |probability: f64| (probability * pseudo_count).max(CONCENTRATION_FLOOR);
    (share(prior), share(1.0 - prior))
}

fn categorical(call: &Call, totals: RelationId, diagnostics: &mut Vec<Diagnostic>) -> Competition {
    let names = ["group_by", "prior", "pseudo_count", "categories"];
    let arguments = &mut Arguments::of(Some(call), &names, diagnostics);
    let grouped_by = grouped_by(call.span, arguments);
    let prior = group_prior(call.span, arguments);
    let categories = arguments.get("categories").and_then(|list| {
        let categories = categories(list, arguments)?;
        if let GroupPrior::Listed(entries) = &prior
            && entries.len() != categories.len()
        {
            let message = format!(
                "`categories` and `prior` must be as long as each other, but have {} and {} entries",
                categories.len(),
                entries.len()
            );
            arguments.report(Diagnostic::error(list.span, message));
        }
        Some(categories)
    });
    Competition { grouped_by, totals, prior, categories }
}

fn grouped_by(call: Span, arguments: &mut Arguments<'_>) -> End {
    let Some(value) = arguments.get("group_by") else {
        let hint = "add `group_by = \"source\"` or `group_by = \"destination\"`";
        arguments.report_missing(call, "competing edges need `group_by`", hint);
        return End::Source;
    };
    match &value.kind {
        ExprKind::Literal(Literal::String(end)) if &**end == "source" => End::Source,
        ExprKind::Literal(Literal::String(end)) if &**end == "destination" => End::Destination,
        _ => {
            let message = "`group_by` must be \"source\" or \"destination\"";
            arguments.report(Diagnostic::error(value.span, message));
            End::Source
        }
    }
}

fn group_prior(call: Span, arguments: &mut Arguments<'_>) -> GroupPrior {
    let pseudo_count = arguments.number("pseudo_count", Range::Positive);
    let prior = arguments.get("prior");
    match prior.map(|prior| (&prior.kind, prior.span)) {
        Some((ExprKind::List(entries), _)) if !entries.is_empty() => {
            return listed_prior(entries, pseudo_count, arguments);
        }
        Some((kind, span)) if !matches!(kind, ExprKind::Ident(word) if &**word == "uniform") => {
            let error = Diagnostic::error(span, "`prior` must be `uniform` or a list of numbers");
            arguments
                .report(error.with_hint("a list gives each category's concentration, as in `[2, 3, 5]`"));
        }
        _ if arguments.get("pseudo_count").is_none() => {
            let hint = "it is the total that the categories share, as in `pseudo_count = 3`";
            let span = prior.map_or(call, |prior| prior.span);
            arguments.report_missing(span, "a `uniform` prior needs `pseudo_count`", hint);
        }
        _ => {}
    }
    GroupPrior::Uniform { pseudo_count: pseudo_count.unwrap_or(1.0) }
}

fn listed_prior(entries: &[Expr], pseudo_count: Option<f64>, arguments: &mut Arguments<'_>) -> GroupPrior {
    let entry = |entry| arguments.check_number(entry, "each entry of `prior`", Range::Positive);
    let entries: Vec<Option<f64>> = entries.iter().map(entry).collect();
    let total: Option<f64> = entries.iter().copied().sum();
    if let (Some(total), Some(stated), Some(written)) = (total, pseudo_count, arguments.get("pseudo_count"))
        && (total - stated).abs() > 1e-9 * stated
    {
        let message = format!("`pseudo_count` is ignored: it is the sum of `prior`, which is {total}");
        arguments
            .report(Diagnostic::warning(Lint::NoEffect, written.span, message).with_hint("leave it out"));
    }
    GroupPrior::Listed(
        entries.into_iter().map(|entry| entry.unwrap_or(1.0).max(CONCENTRATION_FLOOR)).collect(),
    )
}

/// The ids in `list`, if all is well with them.
fn categories(list: &Expr, arguments: &mut Arguments<'_>) -> Option<Vec<Constant>> {
    let entries = match &list.kind {
        ExprKind::List(entries) if !entries.is_empty() => entries,
        _ => {
            let error = Diagnostic::error(list.span, "`categories` must be a list of node ids");
            arguments.report(error.with_hint("for example `[\"low\", \"high\"]`"));
            return None;
        }
    };
    let mut seen = HashSet::new();
    let mut ids = Vec::new();
    for entry in entries {
        match folding::constant(entry).ok().flatten().and_then(folding::node_id) {
            None => arguments.report(Diagnostic::error(entry.span, "a category is a string or an integer")),
            Some(id) if seen.insert(id.clone()) => ids.push(id),
            Some(id) => {
                arguments.report(Diagnostic::error(entry.span, format!("category {id} is listed twice")))
            }
        }
    }
    (ids.len() == entries.len()).then_some(ids)
}
