//! Reads the posteriors that a belief model declares.

use bgl_base::limits::CONCENTRATION_FLOOR;
use bgl_base::{Diagnostic, Lint, Span, closest};
use bgl_ir::beliefs::{AttributeKind, Competition, EdgeKind, End, GroupPrior};
use bgl_ir::{ArgumentRange, Constant, Family, Prior, RelationId, UncertainType};
use bgl_lang::ast::{Belief, Call, Expr, ExprKind, Literal};
use hashbrown::HashSet;

use super::arguments::Arguments;
use super::schema::Type;
use crate::beliefs::folding;

/// Competing edges share one posterior, which no single cell holds, so this is not a [`Family`].
const CATEGORICAL: &str = "CategoricalPosterior";

/// What an attribute of that type holds, given what the model says of it.
pub(super) fn attribute_kind(
    of_type: Type,
    belief: Option<&Belief>,
    families: &[&'static Family],
    diagnostics: &mut Vec<Diagnostic>,
) -> AttributeKind {
    let mut prior = |wanted: UncertainType, what: &str| {
        let fitting: Vec<&str> = families_of(wanted, families).map(|family| family.name).collect();
        let call = belief.and_then(|belief| fitting_call(belief, what, &fitting, families, diagnostics));
        let name = call.and_then(|call| closest(call.name.as_str(), fitting));
        let family = families_of(wanted, families).find(|family| name.is_none_or(|name| family.name == name));
        read_prior(family.expect(HAS_FAMILIES), call, diagnostics)
    };
    match of_type {
        Type::Real => AttributeKind::Real(prior(UncertainType::Real, "is `Real`")),
        Type::Bool => AttributeKind::Bool(prior(UncertainType::Bool, "is `Bool`")),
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
    families: &[&'static Family],
    diagnostics: &mut Vec<Diagnostic>,
) -> EdgeKind {
    // Inference takes an independent edge to have a Beta posterior, which is the default for a `Bool`.
    let independent = families_of(UncertainType::Bool, families).next().expect(HAS_FAMILIES);
    let fitting = [independent.name, CATEGORICAL];
    let call =
        belief.and_then(|belief| fitting_call(belief, "is about an edge", &fitting, families, diagnostics));
    match call {
        Some(call) if closest(call.name.as_str(), fitting) == Some(CATEGORICAL) => {
            EdgeKind::Competing(categorical(call, add_totals(), diagnostics))
        }
        _ => {
            let [alpha, beta] = read_prior(independent, call, diagnostics).parameters;
            EdgeKind::Independent { alpha, beta }
        }
    }
}

const HAS_FAMILIES: &str = "a catalog that is used with belief models has a family for each type";

fn families_of(wanted: UncertainType, all: &[&'static Family]) -> impl Iterator<Item = &'static Family> {
    all.iter().copied().filter(move |family| family.attribute_type == wanted)
}

/// The belief's posterior, if it is one of those that are `fitting` or a slip for one.
fn fitting_call<'a>(
    belief: &'a Belief,
    what: &str,
    fitting: &[&str],
    all: &[&Family],
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<&'a Call> {
    let written = &belief.posterior.name;
    let exists = written.as_str() == CATEGORICAL || all.iter().any(|family| family.name == written.as_str());
    if !exists {
        let error = Diagnostic::error(written.span, format!("there is no posterior `{written}`"));
        diagnostics.push(error.with_suggestion(written.as_str(), fitting.iter().copied()));
    } else if !fitting.contains(&written.as_str()) {
        let message = format!("`{}` {what}, so it cannot have a `{written}`", belief.name);
        let hint = format!("use `{}`", fitting.join("` or `"));
        diagnostics.push(Diagnostic::error(written.span, message).with_hint(hint));
    }
    closest(written.as_str(), fitting.iter().copied()).map(|_| &belief.posterior)
}

/// An argument that is left out or at fault has its default.
fn read_prior(family: &Family, call: Option<&Call>, diagnostics: &mut Vec<Diagnostic>) -> Prior {
    let names: Vec<&str> = family.arguments.iter().map(|argument| argument.name).collect();
    let mut given = Arguments::of(call, &names, diagnostics);
    let values: Vec<f64> =
        family.arguments.iter().map(|it| given.number(it.name, it.range).unwrap_or(it.default)).collect();
    (family.prior)(&values)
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
    let pseudo_count = arguments.number("pseudo_count", ArgumentRange::Positive);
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
    let entry = |entry| arguments.check_number(entry, "each entry of `prior`", ArgumentRange::Positive);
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
