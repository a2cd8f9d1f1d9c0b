//! The relations that rules read and write for a predicate.

use hashbrown::HashSet;

use super::predicates::{Entry, PredicateId};
use crate::compile::Context;
use crate::ir::{Atom, Facts, Relation, RelationId, Shape, Term};

/// A relation that may keep a predicate's columns in an order of its own.
#[derive(Clone)]
pub(super) struct Storage {
    pub relation: RelationId,
    /// The written column that moves to the end: a lattice's value.
    pub moved: Option<usize>,
}

impl Storage {
    pub fn in_written_order(relation: RelationId) -> Self {
        Storage { relation, moved: None }
    }

    /// Puts a row that is in the order written into the order stored.
    pub fn arrange<T>(&self, mut row: Vec<T>) -> Vec<T> {
        if let Some(column) = self.moved {
            row[column..].rotate_left(1);
        }
        row
    }

    pub fn atom(&self, terms: Vec<Term>) -> Atom {
        Atom { relation: self.relation, terms: self.arrange(terms) }
    }
}

/// Where the predicate's rows are kept with their repeats. Only rows from the host can have any.
pub(super) fn with_repeats(context: &mut Context<'_>, id: PredicateId) -> Storage {
    let Entry { predicate, storage } = &context.predicates[id];
    if let Some(bag) = predicate.bag {
        return Storage::in_written_order(bag);
    }
    let set = &context.ir[storage.relation];
    let may_be_supplied = predicate.is_declared || context.predicates.is_supplied(&predicate.name);
    if predicate.has_rules || set.shape != Shape::Set || !may_be_supplied {
        return storage.clone();
    }

    // A fact that is stated twice is still one fact.
    let facts = distinct(&set.facts);
    let bag = Relation::new(format!("{}.rows", set.name), set.columns.clone(), Shape::Bag, set.span);
    let bag = context.add_relation(Relation { facts, ..bag });
    context.predicates[id].predicate.bag = Some(bag);
    Storage::in_written_order(bag)
}

fn distinct(facts: &Facts) -> Facts {
    let mut seen = HashSet::new();
    facts.iter().filter(|&fact| seen.insert(fact)).map(|fact| fact.iter().cloned()).collect()
}
