//! `Decl`, and the items of its `descr`.

use bgl_base::{Diagnostic, Lint};
use bgl_ir::{Constant, DataFile, Descriptor, Predicate, RelationId, Type};
use bgl_lang::ast;
use hashbrown::HashSet;

use super::host_items::{FOR_THE_HOST, SOURCES};
use super::predicates::{self, Entry};
use super::{all, bounds, constraints, convergence, inclusion, lattice, repeats, storage, term};
use crate::clauses::Context;

/// The items that the planner acts on.
const UNDERSTOOD: [&str; 11] = [
    "converge",
    "deferred",
    "external",
    "file",
    "fundep",
    "learn_from",
    "merge",
    "mode",
    "repeats",
    "rownumber",
    "temporal",
];
/// The items that are acted on elsewhere, or that only describe.
const REMARKS: [&str; 9] =
    ["arg", "desugared", "doc", "extensional", "name", "private", "public", "reflects", "synthetic"];

/// Enters the declared predicate in the table.
pub(super) fn declare(context: &mut Context<'_>, decl: &ast::Decl) {
    let name = &decl.atom.predicate;
    if predicates::check_definable(context, name).is_none() {
        return;
    }
    if let Some(first) = context.predicates.find(name.as_str()) {
        let error = Diagnostic::error(name.span, format!("`{name}` is declared twice"));
        let first = context.predicates[first].predicate.span;
        return context.report(error.with_related(first, "the first declaration"));
    }
    check_columns(context, &decl.atom);

    if decl.is_temporal || decl.descr.iter().any(|item| item.predicate.as_str() == "temporal") {
        context.predicates.expect_intervals_for(name);
    }

    let mut entry = predicates::new_entry(context, name, predicates::column_names(&decl.atom.args));
    entry.predicate.is_declared = true;
    entry.predicate.bounds = bounds::declared(context, decl).unwrap_or_default();
    if entry.predicate.is_temporal {
        entry.predicate.bounds.iter_mut().for_each(|types| types.extend(["/time"; 2].map(Type::named)));
    }
    describe(context, decl, &mut entry);
    storage::settle(context, &mut entry);
    context.predicates.insert(entry);
}

/// Lowers the parts of a declaration that name other predicates, once all are known. Gives the relations that
/// check its inclusion constraints.
pub(super) fn complete(context: &mut Context<'_>, decl: &ast::Decl) -> Vec<RelationId> {
    let found =
        context.predicates.find(decl.atom.predicate.as_str()).map(|id| &context.predicates[id].predicate);
    // One that was refused has nothing to complete.
    let Some(predicate) = found.filter(|predicate| predicate.span == decl.atom.predicate.span).cloned()
    else {
        return Vec::new();
    };
    lattice::link(context, predicate.stored);
    constraints::complete(context, &predicate, decl);
    repeats::check_declaration(context, &predicate, decl);
    decl.inclusions
        .iter()
        .filter_map(|constraint| inclusion::lower(context, &predicate, decl, constraint))
        .collect()
}

fn check_columns(context: &mut Context<'_>, atom: &ast::Atom) {
    let mut seen = HashSet::new();
    for column in &atom.args {
        match &column.kind {
            ast::TermKind::Variable(name) if !seen.insert(name) => {
                context.error(column.span, format!("`{}` has two columns named `{name}`", atom.predicate));
            }
            ast::TermKind::Variable(_) | ast::TermKind::Wildcard => {}
            _ => context.report(
                Diagnostic::error(column.span, "a declaration names each column with a variable")
                    .with_hint("types go in a bound, as in `Decl age(Who, Years) bound [/string, /number].`"),
            ),
        }
    }
}

fn describe(context: &mut Context<'_>, decl: &ast::Decl, entry: &mut Entry) {
    let mut seen = HashSet::new();
    for item in &decl.descr {
        match item.predicate.as_str() {
            "mode" => entry.predicate.modes.extend(mode(context, item, decl)),
            name if REMARKS.contains(&name) || constraints::ITEMS.contains(&name) => {}
            name if !UNDERSTOOD.contains(&name) && !FOR_THE_HOST.contains(&name) => {
                context.report(unknown_description(&item.predicate))
            }
            name if !seen.insert(name) => context.error(item.span, format!("`{name}` is given twice")),
            "file" => entry.predicate.file = data_file(context, item),
            "repeats" => entry.predicate.repeats = repeats::declared(context, item),
            "rownumber" => {
                entry.predicate.row_number = repeats::numbered_column(context, item, &entry.predicate)
            }
            name if UNDERSTOOD.contains(&name) => {}
            name => {
                entry.predicate.has_source |= SOURCES.contains(&name);
                entry.predicate.descriptors.extend(descriptor(context, item))
            }
        }
    }

    let find = |name: &str| decl.descr.iter().find(|item| item.predicate.as_str() == name);
    entry.predicate.is_deferred = find("deferred").is_some();
    match (find("merge"), find("converge")) {
        (Some(_), Some(converge)) => {
            context.error(converge.span, "a predicate can `merge` its values or `converge`, but not both")
        }
        (Some(merge), None) => lattice::declare(context, entry, merge, find("fundep")),
        (None, Some(converge)) => _ = convergence::declare(context, entry, converge, find("fundep")),
        (None, None) => {}
    }
    constraints::declare(context, entry, decl);
    if let Some(external) = find("external") {
        entry.predicate.is_external = true;
        warn_if_sourceless(context, &entry.predicate, external);
    }
}

/// Mangle passes over what it does not know. That would be unsafe for a slip in an item that changes the facts.
fn unknown_description(name: &ast::Ident) -> Diagnostic {
    match bgl_base::closest(name.as_str(), UNDERSTOOD.into_iter().chain(FOR_THE_HOST.iter().copied())) {
        Some(meant) => Diagnostic::error(name.span, format!("unknown description `{name}`"))
            .with_hint(format!("did you mean `{meant}`?")),
        None => Diagnostic::warning(
            Lint::NoEffect,
            name.span,
            format!("the unknown description `{name}` has no effect"),
        )
        .with_suggestion(name.as_str(), REMARKS.into_iter().chain(constraints::ITEMS)),
    }
}

/// The columns that a mode marks with `+`.
fn mode(context: &mut Context<'_>, item: &ast::Atom, decl: &ast::Decl) -> Option<Vec<usize>> {
    let is_input = |term: &ast::Term| match term::constant(term)? {
        Constant::String(mark) if matches!(&*mark, "+" | "-" | "?") => Some(&*mark == "+"),
        _ => None,
    };
    let marks = item.args.iter().map(is_input).collect::<Option<Vec<bool>>>();
    let Some(marks) = marks.filter(|marks| marks.len() == decl.atom.args.len()) else {
        let message = format!("`mode` takes a mark for each column of `{}`", decl.atom.predicate);
        let hint = "write \"+\" for a column that callers must give, and \"-\" or \"?\" for any other";
        context.report(Diagnostic::error(item.span, message).with_hint(hint));
        return None;
    };
    Some((0..marks.len()).filter(|&column| marks[column]).collect())
}

fn data_file(context: &mut Context<'_>, item: &ast::Atom) -> Option<DataFile> {
    if let [path] = &item.args[..]
        && let Some(Constant::String(text)) = term::constant(path)
    {
        return Some(DataFile { path: text.to_string(), span: path.span });
    }
    let error = Diagnostic::error(item.span, "`file` takes one path, in quotes");
    context.report(error.with_hint("write it as `file(\"edges.csv\")`"));
    None
}

fn descriptor(context: &mut Context<'_>, item: &ast::Atom) -> Option<Descriptor> {
    let Some(arguments) = all(item.args.iter().map(term::constant)) else {
        context.error(item.span, format!("`{}` takes only constants", item.predicate));
        return None;
    };
    Some(Descriptor { name: item.predicate.to_string(), arguments, span: item.span })
}

fn warn_if_sourceless(context: &mut Context<'_>, predicate: &Predicate, external: &ast::Atom) {
    let name = &predicate.name;
    if predicate.file.is_none() && !predicate.has_source && !context.predicates.is_supplied(name) {
        let message = format!("the external predicate `{name}` has no source, so nothing fills it");
        context.report(Diagnostic::warning(Lint::EmptyPredicate, external.span, message));
    }
}
