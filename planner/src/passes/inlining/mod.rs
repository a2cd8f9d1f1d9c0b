//! Inlining (unfolding). `declared` does it for the predicates that ask for it. The rest is for those that the `where` of
//! a belief rule calls.
//!
//! ```text
//! Before: matches(A, B) :- Pump(A), Pump(B), exists { near(A, B) }.
//! After:  matches(A, B) :- Pump(A), Pump(B), near(A, B).
//! ```
//!
//! `join` does this where the call ties separate parts of a pattern together, so that not every pair is tested.
//! `unfold` goes further in a `fixpoint` rule, and puts the called clauses themselves in the rule.

mod declared;
mod instance;
mod join;
mod reach;
mod simplify;
mod unfold;

use std::sync::Arc;

use bgl_ir::{Compiled, Fold, Program, RelationId, Shape};
use hashbrown::{HashMap, HashSet};

use crate::passes::{inputs, stratification};
pub(super) use declared::unfold_declared;

/// Runs each pass on a program that has passed every check.
pub(super) fn rewrite(compiled: &mut Compiled) {
    let Compiled { ir: program, predicates, models, belief_rules, .. } = compiled;
    if belief_rules.is_empty() {
        return;
    }
    let program = Arc::make_mut(program);
    let readers = readers(program);
    let changes: Vec<Changes> = belief_rules.iter().map(|rule| Changes::of(&rule.fold, &readers)).collect();
    let mut definitions = definitions(program);
    let relation_count = program.relations.len();
    for predicate in predicates {
        if let Some(rules) = definitions.get_mut(&predicate.relation)
            && changes.iter().any(|changes| changes.derived.contains(&predicate.relation))
        {
            rules.extend(inputs::set_apart(program, predicate));
        }
    }
    for (rule, changes) in belief_rules.iter().zip(&changes) {
        let place = definitions[&rule.fold.matches][0];
        join::join_calls(program, place, &models[rule.model], changes);
        if rule.fold.until_fixpoint {
            program.rules[place] = unfold::unfold_calls(program, place, &definitions, changes);
        }
    }
    // No pass makes a relation depend on one that it did not, unless that one is new.
    if program.relations.len() > relation_count {
        let errors = stratification::stratify(program);
        debug_assert!(errors.is_empty(), "the passes add no cycle");
    }
}

/// The places of the rules of each set that is not recursive.
type Definitions = HashMap<RelationId, Vec<usize>>;

fn definitions(program: &Program) -> Definitions {
    let strata = program.strata.iter().filter(|stratum| !stratum.recursive && !stratum.rules.is_empty());
    strata
        .filter(|stratum| program[stratum.relations[0]].shape == Shape::Set)
        .filter(|stratum| !program[stratum.relations[0]].is_indivisible())
        .map(|stratum| (stratum.relations[0], stratum.rules.clone()))
        .collect()
}

/// For each relation, those that are computed from it.
fn readers(program: &Program) -> Vec<Vec<RelationId>> {
    let mut readers = vec![Vec::new(); program.relations.len()];
    program.for_each_dependency(&mut |head, read, _, _| readers[read.index()].push(head));
    readers
}

/// What may change between the rounds of a fold.
#[derive(Default)]
struct Changes {
    /// The slots that its actions write.
    written: HashSet<RelationId>,
    /// The relations that rest on those.
    derived: HashSet<RelationId>,
}

impl Changes {
    fn of(fold: &Fold, readers: &[Vec<RelationId>]) -> Self {
        let mut changes = Changes::default();
        if fold.until_fixpoint {
            changes.written.extend(fold.written());
        }
        let mut unvisited: Vec<RelationId> = changes.written.iter().copied().collect();
        while let Some(relation) = unvisited.pop() {
            unvisited.extend(readers[relation.index()].iter().filter(|&&head| changes.derived.insert(head)));
        }
        changes
    }
}
