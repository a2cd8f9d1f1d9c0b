//! Predicates that keep one value for each key: `fundep` with `merge`.

use bgl_base::{Diagnostic, Span};
use bgl_ir::{
    Atom, Constant, Merge, Posterior, Predicate, Premise, Reduction, Relation, RelationId, Routine, Shape,
    Term,
};
use bgl_lang::ast;

use super::conjunction::Conjunction;
use super::predicates::{self, Entry};
use super::{all, counted, storage, term};
use crate::clauses::Context;
use crate::clauses::written::Written;

/// What a merge predicate relates.
const JOIN_COLUMNS: [&str; 3] = ["Lesser", "Greater", "Join"];

/// Turns the entry's set into a lattice or a posterior.
pub(super) fn declare(
    context: &mut Context<'_>,
    entry: &mut Entry,
    merge: &ast::Atom,
    fundep: Option<&ast::Atom>,
) {
    if entry.predicate.is_temporal {
        return context
            .error(merge.span, "a temporal predicate merges its intervals, and cannot have a `merge` too");
    }
    let Some((value, merge)) = read_merge(context, &entry.predicate, merge) else { return };
    if let Some(fundep) = fundep {
        check_fundep(context, &entry.predicate, fundep, value);
    }
    storage::make_keyed(context, entry, vec![value], merge);
}

/// Once every predicate is known, gives the routine of a lattice the rule that calls its merge predicate.
pub(super) fn link(context: &mut Context<'_>, stored: RelationId) -> Option<()> {
    let &Routine { asked, answers, .. } = context.ir.routine_of(stored)?;
    let name = ast::Ident { text: context.ir[answers].name.as_str().into(), span: context.ir[answers].span };
    let join = predicates::relation_of(context, &name, JOIN_COLUMNS.len())?;
    let mut body = Conjunction::default();
    let terms = JOIN_COLUMNS.map(|column| Term::Var(body.variables.named(column)));
    let atom = |relation, width: usize| Atom { relation, terms: terms[..width].to_vec() };
    body.premises.extend([atom(asked, 2), atom(join, 3)].map(Premise::Atom));
    body.derive(context, atom(answers, 3), &format!("the merge by `{name}`"), name.span);
    Some(())
}

/// The merged column, and how its values are merged.
fn read_merge(context: &mut Context<'_>, predicate: &Predicate, merge: &ast::Atom) -> Option<(usize, Merge)> {
    if let [columns, function, parameters @ ..] = &merge.args[..]
        && let Some(Constant::String(name)) = term::constant(function)
    {
        let posterior = context.catalog.function(&name).and_then(|signature| signature.posterior);
        let how = match posterior {
            Some(posterior) => read_prior(context, &name, posterior, parameters, merge.span)?,
            None if name.starts_with("fn:") || name.starts_with("bg:") => {
                read_join(context, &name, function.span)?
            }
            None => new_routine(context, predicate, &name, function.span),
        };
        if let ([value], true) =
            (&read_columns(context, predicate, columns)?[..], parameters.is_empty() || posterior.is_some())
        {
            return Some((*value, how));
        }
    }
    let error = Diagnostic::error(merge.span, "`merge` takes one column and the name of a lattice");
    context.report(error.with_hint("write it as `merge([Cost], \"fn:min\")`"));
    None
}

fn read_join(context: &mut Context<'_>, name: &str, span: Span) -> Option<Merge> {
    let catalog = context.catalog;
    let can_merge = |name: &str| {
        catalog.function(name).is_some_and(|signature| signature.lattice || signature.posterior.is_some())
    };
    if can_merge(name) {
        return Some(Merge::Lattice(name.to_owned()));
    }
    let joins = catalog.names().into_iter().filter(|name| name.starts_with("fn:") && can_merge(name));
    context
        .report(Diagnostic::error(span, format!("`{name}` is not a lattice")).with_suggestion(name, joins));
    None
}

fn read_prior(
    context: &mut Context<'_>,
    name: &str,
    posterior: Posterior,
    written: &[ast::Term],
    span: Span,
) -> Option<Merge> {
    let number =
        |term| term::constant(term).filter(|value| matches!(value, Constant::Int(_) | Constant::Float(_)));
    let parameters: Option<Vec<Constant>> = written.iter().map(number).collect();
    let Some(parameters) = parameters.filter(|parameters| parameters.len() == posterior.prior.len()) else {
        let error = Diagnostic::error(
            span,
            format!("`{name}` needs a prior of {}", counted(posterior.prior.len(), "number")),
        );
        context.report(
            error.with_hint(format!("write `merge([Column], \"{name}\", {})`", posterior.prior.join(", "))),
        );
        return None;
    };
    Some(Merge::Reduce(vec![Reduction {
        reducer: posterior.reducer.to_owned(),
        parameters,
        inputs: 1,
        outputs: 1,
    }]))
}

/// The routine's answers have the name of the merge predicate, which may not be known yet.
fn new_routine(context: &mut Context<'_>, predicate: &Predicate, join: &str, span: Span) -> Merge {
    let [asked, answers] = [("pairs", 2), ("joins", 3)].map(|(role, width)| {
        let columns = JOIN_COLUMNS[..width].iter().map(|&column| column.to_owned()).collect();
        context.add_relation(
            Relation::new(join, columns, Shape::Set, span).qualified_as(format!("{}.{role}", predicate.name)),
        )
    });
    context.ir.routines.push(Routine { asked, answers, strata: Vec::new() });
    Merge::Routine(context.ir.routines.len() - 1)
}

fn check_fundep(context: &mut Context<'_>, predicate: &Predicate, fundep: &ast::Atom, value: usize) {
    let mut keys: Vec<usize> = (0..predicate.columns.len()).collect();
    keys.remove(value);
    let Some(written) = all(fundep.args.iter().map(|list| read_columns(context, predicate, list))) else {
        return;
    };
    if written != [keys.clone(), vec![value]] {
        let keys: Vec<&str> = keys.into_iter().map(|key| predicate.columns[key].as_str()).collect();
        let value = &predicate.columns[value];
        context.report(
            Diagnostic::error(
                fundep.span,
                format!("`{value}` is merged, so it must depend on all the other columns"),
            )
            .with_hint(format!("write `fundep([{}], [{value}])`", keys.join(", "))),
        );
    }
}

/// The places of the columns in a list such as `[From, To]`, in ascending order.
pub(super) fn read_columns(
    context: &mut Context<'_>,
    predicate: &Predicate,
    list: &ast::Term,
) -> Option<Vec<usize>> {
    let ast::TermKind::List(items) = &list.kind else {
        context.error(list.span, "expected a list of columns, such as `[From, To]`");
        return None;
    };
    let mut columns = all(items.iter().map(|item| {
        let name = Written(item).to_string();
        let column = predicate.columns.iter().position(|column| *column == name);
        if column.is_none() {
            let error = Diagnostic::error(item.span, format!("`{}` has no column `{name}`", predicate.name));
            context.report(error.with_suggestion(&name, predicate.columns.iter().map(String::as_str)));
        }
        column
    }))?;
    columns.sort_unstable();
    Some(columns)
}
