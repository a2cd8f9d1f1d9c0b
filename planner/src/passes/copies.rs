//! Copy propagation. A clause that groups lowers to a keyed relation and a set that copies it. Filling the set interns
//! every result, which the rules that read it seldom need, so they read the keyed relation instead.
//!
//! ```text
//! Before: mean(K, V) :- mean.groups(K, V).   high(K) :- mean(K, V), V > 9.
//! After:  mean(K, V) :- mean.groups(K, V).   high(K) :- mean.groups(K, V), V > 9.
//! ```

use std::sync::Arc;

use bgl_ir::{Atom, Compiled, Merge, Premise, Program, RelationId, Rule, Shape, Term};
use hashbrown::{HashMap, HashSet};

/// Where the rows of a set are.
struct Original {
    relation: RelationId,
    /// For each of its columns, the column of the set that has it, if any does.
    columns: Vec<Option<usize>>,
}

pub(super) fn propagate(compiled: &mut Compiled) {
    let is_open = |predicate: &&bgl_ir::Predicate| predicate.is_supplied || predicate.file.is_some();
    let open: HashSet<RelationId> = compiled.predicates.iter().filter(is_open).map(|it| it.input).collect();
    let program = &compiled.ir;
    let only_rules = program.strata.iter().filter_map(|stratum| match stratum.rules[..] {
        [only] if !stratum.recursive => Some(&program.rules[only]),
        _ => None,
    });
    let originals: HashMap<RelationId, Original> = only_rules
        .filter(|rule| !open.contains(&rule.head.relation))
        .filter_map(|rule| Some((rule.head.relation, original(rule, program)?)))
        .collect();
    if originals.is_empty() {
        return;
    }
    let program = Arc::make_mut(&mut compiled.ir);
    for rule in &mut program.rules {
        let is_alone = rule.body.atoms().count() == 1;
        for premise in &mut rule.body.premises {
            let Premise::Atom(atom) = premise else { continue };
            let Some(Original { relation, columns }) = originals.get(&atom.relation) else { continue };
            // A join on several keys gains more from a set.
            if is_alone || program.relations[relation.index()].key_count() <= 1 {
                let term = |column: &Option<usize>| column.map_or(Term::Any, |it| atom.terms[it].clone());
                *atom = Atom { relation: *relation, terms: columns.iter().map(term).collect() };
            }
        }
    }
}

/// What the rule copies, if each cell of that gives one row of its own.
fn original(rule: &Rule, program: &Program) -> Option<Original> {
    let [Premise::Atom(atom)] = &rule.body.premises[..] else { return None };
    let Shape::Keyed { keys, merge: Merge::Reduce(_) } = program[atom.relation].shape else { return None };
    let copy = &program[rule.head.relation];
    if copy.shape != Shape::Set
        || copy.is_indivisible()
        || !copy.facts.is_empty()
        || copy.call.is_some()
        || copy.is_uncertain
    {
        return None;
    }
    let vars: HashSet<_> = atom.vars().collect();
    let in_head = |term: &Term| rule.head.terms.iter().position(|other| other == term);
    let columns: Vec<Option<usize>> = atom.terms.iter().map(in_head).collect();
    let is_copy = vars.len() == atom.terms.len()
        && columns[..keys].iter().all(Option::is_some)
        && columns.iter().flatten().count() == rule.head.terms.len();
    is_copy.then_some(Original { relation: atom.relation, columns })
}
