//! Keeps an equivalence relation as a union-find, which has a row for each value and not for each pair.
//!
//! ```text
//! Before: eq(X, Y) :- link(X, Y).           eq(Y, X) :- eq(X, Y).   eq(X, Z) :- eq(X, Y), eq(Y, Z).
//! After:  eq.classes(X, Y) :- link(X, Y).   eq(X, Y) :- eq.classes(X, C), eq.classes(Y, C).
//! ```
//!
//! `inlining` then puts the last rule in the place of each call, so the pairs are listed only if they are asked for.
//! A count of pairs becomes a sum of the sizes of classes.

use bgl_ir::{
    Atom, Body, Constraint, Merge, Predicate, Premise, Program, Reduction, Relation, RelationId, Rule, Shape,
    Term, Variables,
};
use hashbrown::HashMap;

use crate::passes::replacement::Places;
use crate::passes::transitivity::{is_symmetry, second_leg};

/// An uncertain one keeps its rules, as each pair has derivations of its own.
pub(super) fn rewrite(program: &mut Program, predicates: &mut [Predicate], places: &mut Places<'_>) {
    let mut classes = HashMap::new();
    for predicate in predicates.iter_mut().filter(|predicate| predicate.is_equivalence) {
        let pairs = &program[predicate.relation];
        if !pairs.is_uncertain && pairs.size_limit.is_none() {
            classes.insert(predicate.relation, add_classes(program, predicate));
        }
    }
    if classes.is_empty() {
        return;
    }
    let mut added = sum_sizes(program, &classes);
    let mut unlisted = classes.clone();
    places.replace_rules(program, |place, mut rule| {
        let pairs = rule.head.relation;
        if classes.contains_key(&pairs) && (is_symmetry(&rule) || second_leg(&rule).is_some()) {
            return Vec::from_iter(unlisted.remove(&pairs).map(|own| listing(rule, own)));
        }
        rule.head.relation = classes.get(&pairs).copied().unwrap_or(pairs);
        added.remove(&place).into_iter().chain([rule]).collect()
    });
}

/// The new relation takes the predicate's given rows.
fn add_classes(program: &mut Program, predicate: &mut Predicate) -> RelationId {
    let columns = ["Member", "Class"].map(String::from).into();
    let classes = program.add_relation(Relation {
        constraint: Some(Constraint::Classes),
        ..Relation::new(&predicate.name, columns, Shape::Set, predicate.span)
            .qualified_as(format!("{}.classes", predicate.name))
    });
    program[classes].facts = std::mem::take(&mut program[predicate.relation].facts);
    if predicate.input == predicate.relation {
        predicate.input = classes;
    }
    predicate.is_inline = true;
    classes
}

/// The rule that gives the pairs, with the label and the head's relation of `like`.
fn listing(like: Rule, classes: RelationId) -> Rule {
    let mut variables = Variables::default();
    let [one, other, class] = ["X", "Y", "Class"].map(|name| Term::Var(variables.hidden(name)));
    let membership =
        |member: &Term| Premise::Atom(Atom { relation: classes, terms: vec![member.clone(), class.clone()] });
    let body = Body { premises: vec![membership(&one), membership(&other)], ordered: false };
    let head = Atom { relation: like.head.relation, terms: vec![one, other] };
    Rule { variables, head, body, written: None, ..like }
}

/// Rewrites each count that has just one rule, and gives by its place the rule that finds the sizes for it.
fn sum_sizes(program: &mut Program, classes: &HashMap<RelationId, RelationId>) -> HashMap<usize, Rule> {
    let only_rules = program.strata.iter().filter(|it| it.rules.len() == 1).map(|it| it.rules[0]);
    let mut added = HashMap::new();
    for place in Vec::from_iter(only_rules) {
        let rule = &program.rules[place];
        let Some((member, own)) = counted_member(program, rule, classes) else { continue };
        let mut rule = rule.clone();
        let counts = &program[rule.head.relation];
        let shape = Shape::Keyed { keys: 1, merge: Merge::Reduce(counts.reductions().to_vec()) };
        let sizes = Relation::new(&counts.name, ["Class", "Size"].map(String::from).into(), shape, rule.span);
        let sizes = program.add_relation(sizes.qualified_as(format!("{}.sizes", program[own].name)));

        let [class, size] = ["Class", "Size"].map(|name| Term::Var(rule.variables.hidden(name)));
        let membership = |member| Premise::Atom(Atom { relation: own, terms: vec![member, class.clone()] });
        let head = Atom { relation: sizes, terms: vec![class.clone()] };
        let body = Body { premises: vec![membership(Term::Any)], ordered: false };
        added.insert(place, Rule { head, body, written: None, ..rule.clone() });

        let of_class = Atom { relation: sizes, terms: vec![class.clone(), size.clone()] };
        rule.body.premises = vec![membership(member), Premise::Atom(of_class)];
        rule.head.terms.push(size);
        let sum = Reduction { reducer: "fn:sum".to_owned(), parameters: Vec::new(), inputs: 1, outputs: 1 };
        let keys = program[rule.head.relation].key_count();
        program[rule.head.relation].shape = Shape::Keyed { keys, merge: Merge::Reduce(vec![sum]) };
        program.rules[place] = rule;
    }
    added
}

/// If the rule only counts the values that are equivalent to some term, that term and its classes.
fn counted_member(
    program: &Program,
    rule: &Rule,
    classes: &HashMap<RelationId, RelationId>,
) -> Option<(Term, RelationId)> {
    let head = &program[rule.head.relation];
    let [Premise::Atom(atom)] = &rule.body.premises[..] else { return None };
    let own = *classes.get(&atom.relation)?;
    let is_count = matches!(head.reductions(), [it] if it.reducer == "fn:count" && it.inputs == 0);
    let is_free = |term: &Term| match term {
        Term::Var(_) => !rule.head.terms.contains(term) && atom.terms[0] != atom.terms[1],
        other => *other == Term::Any,
    };
    let free = atom.terms.iter().position(is_free).filter(|_| is_count && head.facts.is_empty())?;
    Some((atom.terms[1 - free].clone(), own))
}
