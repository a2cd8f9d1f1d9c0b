//! Reads the posteriors that a belief model declares.

use bgl_base::limits::CONCENTRATION_FLOOR;
use bgl_base::{Diagnostic, Lint, Span, closest};
use bgl_ir::beliefs::{AttributeKind, Competition, EdgeKind, End, GroupPrior};
use bgl_ir::{Constant, Family, FamilyArgument, NumberRange, Prior, Relation, RelationId, UncertainType};
use bgl_lang::ast::{Belief, Call, ElementKind, Expr, ExprKind, Ident};
use hashbrown::HashSet;

use super::arguments::Arguments;
use super::schema::{Element, Type};
use super::{correlations, learning};
use crate::beliefs::folding;
use crate::clauses::Context;

/// Competing edges share one posterior, which no single cell holds, so this is not a [`Family`].
const CATEGORICAL: &str = "CategoricalPosterior";

/// The label or the edge type that a posterior belongs to.
#[derive(Clone, Copy)]
pub(super) struct Owner<'a> {
    pub kind: ElementKind,
    pub element: &'a Element<'a>,
}

/// What an attribute of that type holds, given what the model says of it.
pub(super) fn attribute_kind(
    context: &mut Context<'_>,
    owner: Owner<'_>,
    of_type: Type,
    belief: Option<&Belief>,
) -> AttributeKind {
    let families = context.catalog.families();
    let diagnostics = &mut context.diagnostics;
    let mut prior = |wanted: UncertainType, what: &str| {
        let fitting: Vec<&str> = families_of(wanted, families).map(|family| family.name).collect();
        let found = belief.and_then(|belief| fitting_call(belief, what, &fitting, families, diagnostics));
        let family =
            families_of(wanted, families).find(|family| found.is_none_or(|(name, _)| family.name == name));
        read_prior(family.expect(HAS_FAMILIES), found.map(|(_, call)| call), owner, diagnostics)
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

/// What is believed about an edge type, given its `exist`. `totals` is added to the program if its edges compete.
pub(super) fn edge_kind(
    context: &mut Context<'_>,
    owner: Owner<'_>,
    belief: Option<&Belief>,
    totals: Relation,
) -> EdgeKind {
    let families = context.catalog.families();
    let diagnostics = &mut context.diagnostics;
    // Inference takes an independent edge to have a Beta posterior, which is the default for a `Bool`.
    let independent = families_of(UncertainType::Bool, families).next().expect(HAS_FAMILIES);
    let fitting = [independent.name, CATEGORICAL];
    match belief.and_then(|belief| fitting_call(belief, "is about an edge", &fitting, families, diagnostics))
    {
        Some((CATEGORICAL, call)) => {
            let in_grafial = "`categories` only limits the ids, and creates no edge";
            let has_only_mentioned = call
                .named("categories")
                .is_some_and(|list| context.takes_grafial_meaning(list.span, in_grafial));
            let totals = context.add_relation(totals);
            EdgeKind::Competing(Competition {
                has_only_mentioned,
                ..categorical(call, totals, &mut context.diagnostics)
            })
        }
        found => {
            EdgeKind::Independent(read_prior(independent, found.map(|(_, call)| call), owner, diagnostics))
        }
    }
}

const HAS_FAMILIES: &str = "a catalog that is used with belief models has a family for each type";

fn families_of(wanted: UncertainType, all: &[&'static Family]) -> impl Iterator<Item = &'static Family> {
    all.iter().copied().filter(move |family| family.attribute_type == wanted)
}

/// The belief's posterior with its full name, if it is one of those that are `fitting` or a slip for one.
fn fitting_call<'a, 'n>(
    belief: &'a Belief,
    what: &str,
    fitting: &[&'n str],
    all: &[&Family],
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<(&'n str, &'a Call)> {
    let written = &belief.posterior.name;
    let full = format!("{}Posterior", written.as_str().trim_end_matches("Posterior"));
    let meant = closest(written.as_str(), fitting.iter().copied()).or_else(|| {
        let short = closest(written.as_str(), fitting.iter().map(|name| name.trim_end_matches("Posterior")))?;
        fitting.iter().copied().find(|name| name.starts_with(short))
    });
    if full != CATEGORICAL && all.iter().all(|family| family.name != full) {
        let error = Diagnostic::error(written.span, format!("there is no posterior `{written}`"));
        diagnostics.push(error.with_suggestion(meant.unwrap_or(written.as_str()), fitting.iter().copied()));
    } else if !fitting.contains(&full.as_str()) {
        let message = format!("`{}` {what}, so it cannot have a `{written}`", belief.name);
        let hint = format!("use `{}`", fitting.join("`, `"));
        diagnostics.push(Diagnostic::error(written.span, message).with_hint(hint));
    }
    Some((meant?, &belief.posterior))
}

/// An argument that is left out or at fault has its default.
fn read_prior(
    family: &Family,
    call: Option<&Call>,
    owner: Owner<'_>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Prior {
    let own = family.arguments.iter().map(|argument| argument.name);
    let names = Vec::from_iter(own.chain([learning::HALF_LIFE]).chain(learning::POOLING));
    let may_correlate = family.is_normal && owner.kind == ElementKind::Node;
    let is_other = |name: &str| {
        family.arguments.iter().any(|it| it.alias == Some(name))
            || may_correlate && correlations::partner(name).is_some()
    };
    let given = &mut Arguments::of(call, &names, is_other, diagnostics);
    let value = |argument: &FamilyArgument| {
        let name = given.spelling(argument.name, argument.alias);
        given.number(name, argument.range).unwrap_or(argument.default)
    };
    let prior = (family.prior)(&Vec::from_iter(family.arguments.iter().map(value)));
    Prior {
        half_life: learning::half_life(given),
        pooling: learning::pooling(given, owner.kind, owner.element),
        ..prior
    }
}

fn categorical(call: &Call, totals: RelationId, diagnostics: &mut Vec<Diagnostic>) -> Competition {
    let names = ["group_by", "prior", "pseudo_count", "categories", learning::HALF_LIFE];
    let arguments =
        &mut Arguments::of(Some(call), &names, |name| learning::POOLING.contains(&name), diagnostics);
    if let Some(pooling) = learning::POOLING.iter().find_map(|name| arguments.get(name)) {
        arguments.report(Diagnostic::error(pooling.span, "the prior of competing edges cannot be pooled"));
    }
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
    let half_life = learning::half_life(arguments);
    Competition { grouped_by, totals, prior, categories, has_only_mentioned: false, half_life }
}

fn grouped_by(call: Span, arguments: &mut Arguments<'_>) -> End {
    let Some(value) = arguments.get("group_by") else {
        let hint = "add `group_by = \"source\"` or `group_by = \"destination\"`";
        arguments.report_missing(call, "competing edges need `group_by`", hint);
        return End::Source;
    };
    match value.as_word().as_ref().map(Ident::as_str) {
        Some("source") => End::Source,
        Some("destination") => End::Destination,
        _ => {
            let message = "`group_by` must be \"source\" or \"destination\"";
            arguments.report(Diagnostic::error(value.span, message));
            End::Source
        }
    }
}

fn group_prior(call: Span, arguments: &mut Arguments<'_>) -> GroupPrior {
    let pseudo_count = arguments.number("pseudo_count", NumberRange::Positive);
    let prior = arguments.get("prior");
    match prior.map(|prior| (&prior.kind, prior.span)) {
        Some((ExprKind::List(entries), _)) if !entries.is_empty() => {
            return listed_prior(entries, pseudo_count, arguments);
        }
        Some((_, span)) if prior.and_then(Expr::as_word).is_none_or(|word| word.as_str() != "uniform") => {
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
    let entry = |entry| arguments.check_number(entry, "each entry of `prior`", NumberRange::Positive);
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
