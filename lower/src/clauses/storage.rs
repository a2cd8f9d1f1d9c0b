//! The relations that rules read and write for a predicate.

use bgl_ir::{Atom, Merge, Predicate, Premise, Relation, RelationId, Shape, Term};

use super::conjunction::Conjunction;
use super::predicates::{Entry, PredicateId};
use crate::clauses::Context;

/// A relation that may keep a predicate's columns in an order of its own.
#[derive(Clone)]
pub(super) struct Storage {
    pub relation: RelationId,
    /// The written columns that move to the end, in order: the values beside a key.
    pub moved: Vec<usize>,
}

impl Storage {
    pub fn in_written_order(relation: RelationId) -> Self {
        Storage { relation, moved: Vec::new() }
    }

    /// Puts a row that is in the order written into the order stored.
    pub fn arrange<T>(&self, mut row: Vec<T>) -> Vec<T> {
        for (earlier, column) in self.moved.iter().enumerate() {
            row[column - earlier..].rotate_left(1);
        }
        row
    }

    pub fn atom(&self, terms: Vec<Term>) -> Atom {
        Atom { relation: self.relation, terms: self.arrange(terms) }
    }
}

/// Gives the predicate one row for each key. The columns of `values`, which are in order, are the rest.
pub(super) fn make_keyed(context: &mut Context<'_>, entry: &mut Entry, values: Vec<usize>, merge: Merge) {
    let keys = entry.predicate.columns.len() - values.len();
    let shape = Shape::Keyed { keys, merge };
    if values.iter().all(|&column| column >= keys) {
        context.ir[entry.storage.relation].shape = shape;
    } else {
        store_apart(context, entry, values, shape);
    }
}

/// Moves the values to the end of a relation that rules use. The host and the belief language know only what is
/// written, and read a copy; like any relation, that is computed only on demand.
fn store_apart(context: &mut Context<'_>, entry: &mut Entry, values: Vec<usize>, shape: Shape) {
    let Predicate { ref name, ref columns, span, relation: view, .. } = entry.predicate;
    entry.storage.moved = values;
    let cells = Relation::new(format!("{name}.cells"), entry.storage.arrange(columns.clone()), shape, span);
    entry.storage.relation = context.add_relation(cells);
    entry.predicate.stored = entry.storage.relation;
    copy(context, &entry.predicate, &entry.storage, &Storage::in_written_order(view));
}

/// Gives facts and the host a set of their own to fill, if the stored relation cannot take their rows as they
/// are: it has another order, it would count a fact that is stated twice, or it merges what a source answers.
pub(super) fn settle(context: &mut Context<'_>, entry: &mut Entry) {
    let Predicate { name, columns, span, has_source, .. } = &entry.predicate;
    let stored = &context.ir[entry.storage.relation];
    if !entry.storage.moved.is_empty()
        || stored.counts_derivations()
        || *has_source
            && (stored.shape != Shape::Set || stored.is_indivisible() || entry.predicate.is_equivalence)
    {
        let input =
            Relation::new(name, columns.clone(), Shape::Set, *span).qualified_as(format!("{name}.input"));
        entry.predicate.input = context.add_relation(input);
        copy(context, &entry.predicate, &Storage::in_written_order(entry.predicate.input), &entry.storage);
    }
}

/// The predicate's facts in the order written, and without their intervals.
pub(super) fn timeless(context: &mut Context<'_>, id: PredicateId) -> RelationId {
    let predicate = context.predicates[id].predicate.clone();
    if !predicate.is_temporal {
        return predicate.relation;
    }
    let columns = predicate.columns[..predicate.arity()].to_vec();
    let set = context.add_relation(Relation::new(
        format!("{}.ever", predicate.name),
        columns,
        Shape::Set,
        predicate.span,
    ));
    copy(
        context,
        &predicate,
        &Storage::in_written_order(predicate.relation),
        &Storage::in_written_order(set),
    );
    set
}

/// Adds a rule that copies as many of the predicate's columns as `to` has.
fn copy(context: &mut Context<'_>, predicate: &Predicate, from: &Storage, to: &Storage) {
    let mut body = Conjunction::default();
    let mut row: Vec<Term> =
        predicate.columns.iter().map(|column| Term::Var(body.variables.named(column))).collect();
    body.premises.push(Premise::Atom(from.atom(row.clone())));
    row.truncate(context.ir[to.relation].columns.len());
    body.derive(context, to.atom(row), &format!("the declaration of `{}`", predicate.name), predicate.span);
}
