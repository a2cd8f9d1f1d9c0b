//! Probabilities as values: `P(…)` in a clause.
//!
//! ```text
//! Before: P(fraud)(U, 1.0) :- demand(U), fraud(U).
//! After:  fraud.asked(U) :- demand(U), fraud(U).   P(fraud)(U, C) :- fraud.chances(U, C, …).
//! ```

use std::collections::BTreeSet;

use bgl_ir::{
    Atom, Body, Constant, Expr, Premise, Program, Relation, RelationId, Rule, Shape, Subquery, Term,
};

use crate::passes::probabilistic::{Questions, Target};

/// The relations of `P(…)` that read uncertain facts, each with the place of one of its rules.
fn uncertain_calls(program: &Program) -> Vec<(RelationId, usize)> {
    let is_call = |(_, rule): &(usize, &Rule)| {
        program[rule.head.relation].subquery == Some(Subquery::Probability)
            && rule.body.atoms().any(|atom| program[atom.relation].is_uncertain)
    };
    let rules = program.rules.iter().enumerate().filter(is_call);
    let mut calls = Vec::from_iter(rules.map(|(place, rule)| (rule.head.relation, place)));
    calls.sort_unstable();
    calls.dedup_by_key(|&mut (relation, _)| relation);
    calls
}

/// Every probability rests on what is given, and one that has parameters or decisions on all that settles those. A rule
/// that never holds tells the other passes so.
pub(in crate::passes) fn add_hidden_dependencies(program: &mut Program, questions: &Questions) {
    let calls = uncertain_calls(program);
    if calls.is_empty() {
        return;
    }
    let learnt =
        questions.learning.iter().map(|it| (resting_on(&it.learnt, program), Vec::from_iter(it.roots())));
    let decided =
        questions.deciding.iter().map(|it| (resting_on(&it.decided, program), Vec::from_iter(it.roots())));
    let searches = Vec::from_iter(learnt.chain(decided));
    for (call, place) in calls {
        let given = questions.given.iter().map(|(relation, _)| relation);
        let settling =
            searches.iter().filter(|(resting, _)| resting[call.index()]).flat_map(|(_, roots)| roots);
        let atom = |&relation: &RelationId| Atom {
            relation,
            terms: vec![Term::Any; program[relation].columns.len()],
        };
        for atom in Vec::from_iter(given.chain(settling).map(atom)) {
            let mut rule = program.rules[place].clone();
            let never = Premise::Test(Expr::Constant(Constant::Bool(false)));
            rule.body = Body { premises: vec![Premise::Atom(atom), never], ordered: false };
            rule.head.terms.fill(Term::Constant(Constant::Null));
            program.rules.push(rule);
        }
    }
}

/// For each relation, whether it is one of these or is computed from one.
fn resting_on(relations: &BTreeSet<RelationId>, program: &Program) -> Vec<bool> {
    let mut readers = vec![Vec::new(); program.relations.len()];
    program.for_each_dependency(&mut |head, read, _, _| readers[read.index()].push(head));
    let mut is_resting = vec![false; readers.len()];
    let mut unvisited = Vec::from_iter(relations.iter().copied());
    while let Some(relation) = unvisited.pop() {
        is_resting[relation.index()] = true;
        unvisited.append(&mut readers[relation.index()]);
    }
    is_resting
}

/// Gives a target for each, and has it read that target's probabilities.
pub(super) fn take_over(program: &mut Program) -> Vec<Target> {
    let mut targets = Vec::new();
    for (relation, _) in uncertain_calls(program) {
        let Relation { name, columns, span, .. } = program[relation].clone();
        let keys = columns.len() - 1;
        let asked = Relation::new(format!("{name}.asked"), columns[..keys].to_vec(), Shape::Set, span);
        let asked = program.add_relation(Relation { is_uncertain: true, ..asked });
        for rule in program.rules.iter_mut().filter(|rule| rule.head.relation == relation) {
            rule.head.relation = asked;
            rule.head.terms.truncate(keys);
        }
        let target = targets.push_mut(Target::new(program, asked, name, span));
        let (rule, mut terms) = target.reading(program, target.chances);
        terms.truncate(keys + 1);
        program.rules.push(Rule { head: Atom { relation, terms }, ..rule });
    }
    targets
}
