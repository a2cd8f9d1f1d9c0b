//! Rows that a table has more than once. A predicate is a set, so a body that should count them reads a bag.
//!
//! With `repeats(/true)`: `total(fn:sum(A)) :- sale(_, A)` becomes `total(fn:sum(A)) :- sale.rows(_, A)`.

use std::collections::BTreeMap;

use bgl_base::{Diagnostic, Span};
use bgl_ir::{
    Catalog, Constant, Facts, Predicate, Premise, Program, Relation, RelationId, Rule, Shape, Subquery, Term,
    Type,
};
use bgl_lang::ast;
use hashbrown::{HashMap, HashSet};

use super::predicates::{Entry, PredicateId};
use super::storage::Storage;
use super::term;
use crate::clauses::Context;
use crate::clauses::written::Written;

/// How many rules may lie between a table and a result that counts its rows. It ends the search in a cycle.
const MOST_COPIES: usize = 16;

/// Reads `repeats(/true)` or `repeats(/false)`.
pub(super) fn declared(context: &mut Context<'_>, item: &ast::Atom) -> Option<bool> {
    if let [argument] = &item.args[..]
        && let Some(Constant::Bool(counts)) = term::constant(argument)
    {
        return Some(counts);
    }
    let hint = "`repeats(/true)` counts each copy of a row, and `repeats(/false)` counts the row once";
    context.report(Diagnostic::error(item.span, "`repeats` takes `/true` or `/false`").with_hint(hint));
    None
}

/// Reads `rownumber(Row)`, and gives the place of that column.
pub(super) fn numbered_column(
    context: &mut Context<'_>,
    item: &ast::Atom,
    predicate: &Predicate,
) -> Option<usize> {
    let name = &predicate.name;
    let columns = &predicate.columns[..predicate.arity()];
    let written = if let [argument] = &item.args[..] { Written(argument).to_string() } else { String::new() };
    let takes_numbers = |place: usize| {
        let admits = |bound: &Vec<Type>| bound[place].admits(&Constant::Int(1));
        predicate.bounds.is_empty() || predicate.bounds.iter().any(admits)
    };
    let refusal = |message: String| Diagnostic::error(item.span, message);
    let error = match columns.iter().position(|column| *column == written) {
        None => refusal(format!("`rownumber` takes one column of `{name}`"))
            .with_suggestion(&written, columns.iter().map(String::as_str)),
        Some(_) if predicate.columns.len() == 1 => refusal(format!("`{name}` has no other column to read")),
        Some(place) if !takes_numbers(place) => {
            refusal(format!("the bound of `{written}` admits no row number")).with_hint("give it `/number`")
        }
        Some(place) => return Some(place),
    };
    context.report(error);
    None
}

/// Refuses `repeats(/true)` and `rownumber` where there is no table for them to describe.
pub(super) fn check_declaration(context: &mut Context<'_>, predicate: &Predicate, decl: &ast::Decl) {
    let name = &predicate.name;
    for item in &decl.descr {
        let counts = item.predicate.as_str() == "repeats" && predicate.repeats == Some(true);
        let (why, hint) = if predicate.has_source && (counts || item.predicate.as_str() == "rownumber") {
            ("its source answers with a set", "give it a column that tells the rows apart, such as the key")
        } else if counts && predicate.is_temporal {
            ("its intervals are merged", "tell the rows apart with `rownumber(Row)`")
        } else if counts && !has_table(predicate, &context.ir[predicate.input]) {
            ("its rows are merged with others", "read the table into a predicate of its own")
        } else {
            continue;
        };
        let message = format!("`{name}` cannot have `{}`, because {why}", item.predicate);
        context.report(Diagnostic::error(item.span, message).with_hint(hint));
    }
}

/// Where the body of an `observe` reads a predicate: with its repeats, unless it says that the set is meant.
pub(super) fn for_observe(context: &mut Context<'_>, id: PredicateId) -> Storage {
    let Entry { predicate, storage } = &context.predicates[id];
    let may_be_supplied = predicate.is_declared || context.predicates.is_supplied(&predicate.name);
    let is_plain = predicate.input == storage.relation && has_table(predicate, &context.ir[predicate.input]);
    if may_be_supplied && is_plain && predicate.repeats != Some(false) {
        Storage::in_written_order(bag(context, id))
    } else {
        storage.clone()
    }
}

/// A rule that counts a table's rows, but not their repeats.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Counting {
    pub rule: Span,
    /// Whether it reads the table itself, and not a predicate that is derived from it row by row.
    pub is_direct: bool,
}

/// Makes aggregates and merges read the bag of each predicate that has `repeats(/true)`. Gives the predicates
/// whose repeats are lost though a result depends on them, each with the first rule that does.
pub(super) fn route(context: &mut Context<'_>) -> BTreeMap<String, Counting> {
    let tables = context.predicates.ids().map(|id| (id, &context.predicates[id].predicate));
    let tables: HashMap<RelationId, PredicateId> = tables
        .filter(|(_, it)| has_table(it, &context.ir[it.input]))
        .map(|(id, it)| (it.input, id))
        .collect();
    let copied = copied_relations(&context.ir);
    let mut undecided = BTreeMap::new();
    let mut rules = std::mem::take(&mut context.ir.rules);
    for rule in &mut rules {
        if !counts_repeats(&context.ir[rule.head.relation], context.catalog) {
            continue;
        }
        for premise in &mut rule.body.premises {
            let Premise::Atom(atom) = premise else { continue };
            let sources = std::iter::successors(Some(atom.relation), |read| copied.get(read).copied());
            let mut sources = sources.take(MOST_COPIES).enumerate();
            let Some((steps, id)) = sources.find_map(|(steps, it)| Some((steps, *tables.get(&it)?))) else {
                continue;
            };
            let is_direct = steps == 0;
            let predicate = &context.predicates[id].predicate;
            match predicate.repeats {
                Some(true) if is_direct => atom.relation = bag(context, id),
                None | Some(true) if predicate.row_number.is_none() => {
                    undecided
                        .entry(predicate.name.clone())
                        .or_insert(Counting { rule: rule.span, is_direct });
                }
                _ => {}
            }
        }
    }
    context.ir.rules = rules;
    undecided
}

/// For each set whose rows stand for those of another relation, that relation. Such a set has one rule, or is a group in parentheses. The
/// rule keeps every column of one of its atoms: it filters or extends rows, and does not mean to drop any for being equal.
fn copied_relations(program: &Program) -> HashMap<RelationId, RelationId> {
    let mut rule_counts = vec![0_usize; program.relations.len()];
    program.rules.iter().for_each(|rule| rule_counts[rule.head.relation.index()] += 1);
    let copied = |rule: &Rule| {
        let head = &rule.head;
        let is_kept = |term: &Term| matches!(term, Term::Constant(_)) || head.terms.contains(term);
        let source = rule.body.atoms().find(|atom| atom.terms.iter().all(is_kept))?;
        let declared = &program[head.relation];
        let is_one_step =
            rule_counts[head.relation.index()] == 1 || declared.subquery == Some(Subquery::Group);
        let is_plain = is_one_step && declared.shape == Shape::Set;
        is_plain.then_some((head.relation, source.relation))
    };
    program.rules.iter().filter_map(copied).collect()
}

/// Whether its `input` holds only stated facts and supplied rows, as a set.
fn has_table(predicate: &Predicate, input: &Relation) -> bool {
    let is_derived = predicate.has_rules && predicate.input == predicate.stored;
    input.shape == Shape::Set && !is_derived && !predicate.has_source && !predicate.name.starts_with("bg:")
}

/// Whether what the relation holds changes when one of its rules matches the same row twice.
fn counts_repeats(relation: &Relation, catalog: &dyn Catalog) -> bool {
    // With no input, even `fn:count_distinct` counts rows.
    relation
        .reductions()
        .iter()
        .any(|it| it.inputs == 0 || catalog.reducer(&it.reducer).is_none_or(|it| !it.ignores_repeats))
}

/// The predicate's rows with their repeats. Only rows from the host can have any.
fn bag(context: &mut Context<'_>, id: PredicateId) -> RelationId {
    let predicate = &context.predicates[id].predicate;
    if let Some(bag) = predicate.bag {
        return bag;
    }
    let set = &context.ir[predicate.input];
    // A fact that is stated twice is still one fact.
    let facts = distinct(&set.facts);
    let bag = Relation::new(format!("{}.rows", set.name), set.columns.clone(), Shape::Bag, set.span);
    let bag = context.add_relation(Relation { facts, ..bag });
    context.predicates[id].predicate.bag = Some(bag);
    bag
}

fn distinct(facts: &Facts) -> Facts {
    let mut seen = HashSet::new();
    facts.iter().filter(|&fact| seen.insert(fact)).map(|fact| fact.iter().cloned()).collect()
}
