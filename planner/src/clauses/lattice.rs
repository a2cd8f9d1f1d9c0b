//! Predicates that keep one value for each key: `fundep` with `merge`.

use bgl_lang::{Diagnostic, Span, ast};

use super::conjunction::Conjunction;
use super::predicates::Entry;
use super::storage::Storage;
use super::{all, term};
use crate::compile::{Context, Predicate};
use crate::ir::{Constant, Merge, Premise, Relation, Shape, Term};

/// Turns the entry's set into a lattice.
pub(super) fn declare(
    context: &mut Context<'_>,
    entry: &mut Entry,
    merge: &ast::Atom,
    fundep: Option<&ast::Atom>,
) {
    let Some((value, join)) = read_merge(context, &entry.predicate, merge) else { return };
    if let Some(fundep) = fundep {
        check_fundep(context, &entry.predicate, fundep, value);
    }
    let keys = entry.predicate.columns.len() - 1;
    let shape = Shape::Keyed { keys, merge: Merge::Lattice(join) };
    if value == keys {
        context.ir[entry.storage.relation].shape = shape;
    } else {
        entry.storage.moved = Some(value);
        store_apart(context, entry, shape);
    }
}

/// The merged column, and the function that joins its values.
fn read_merge(
    context: &mut Context<'_>,
    predicate: &Predicate,
    merge: &ast::Atom,
) -> Option<(usize, String)> {
    if let [columns, function, parameters @ ..] = &merge.args[..]
        && let Some(Constant::String(name)) = term::constant(function)
    {
        check_join(context, &name, function.span)?;
        if let ([value], []) = (&read_columns(context, predicate, columns)?[..], parameters) {
            return Some((*value, name.to_string()));
        }
    }
    let error = Diagnostic::error(merge.span, "`merge` takes one column and the name of a lattice");
    context.report(error.with_hint("write it as `merge([Cost], \"fn:min\")`"));
    None
}

fn check_join(context: &mut Context<'_>, name: &str, span: Span) -> Option<()> {
    let catalog = context.catalog;
    let is_join = |name: &str| catalog.function(name).is_some_and(|signature| signature.lattice);
    if is_join(name) {
        return Some(());
    }
    let joins = catalog.names().into_iter().filter(|name| name.starts_with("fn:") && is_join(name));
    context
        .report(Diagnostic::error(span, format!("`{name}` is not a lattice")).with_suggestion(name, joins));
    None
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
fn read_columns(context: &mut Context<'_>, predicate: &Predicate, list: &ast::Term) -> Option<Vec<usize>> {
    let ast::TermKind::List(items) = &list.kind else {
        context.error(list.span, "expected a list of columns, such as `[From, To]`");
        return None;
    };
    let mut columns = all(items.iter().map(|item| {
        let name = term::Written(item).to_string();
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

/// Rules use a lattice whose value is last. Facts and the host, which know only what is
/// written, get a set to fill and a set to read; like any relation, the latter is computed only on demand.
fn store_apart(context: &mut Context<'_>, entry: &mut Entry, shape: Shape) {
    let Predicate { name, columns, span, relation: view, .. } = entry.predicate.clone();
    let cells = Relation::new(format!("{name}.cells"), entry.storage.arrange(columns.clone()), shape, span);
    entry.storage.relation = context.add_relation(cells);
    let input = Relation::new(format!("{name}.input"), columns.clone(), Shape::Set, span);
    entry.predicate.input = context.add_relation(input);

    let mut copy = |from: &Storage, to: &Storage| {
        let mut body = Conjunction::default();
        let row: Vec<Term> = columns.iter().map(|column| Term::Var(body.variables.named(column))).collect();
        body.premises.push(Premise::Atom(from.atom(row.clone())));
        let head = to.atom(row);
        context.add_rule(body.into_rule(head, &format!("the declaration of `{name}`"), span));
    };
    copy(&Storage::in_written_order(entry.predicate.input), &entry.storage);
    copy(&entry.storage, &Storage::in_written_order(view));
}
