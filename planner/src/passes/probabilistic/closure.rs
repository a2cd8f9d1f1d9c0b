//! Linearisation of a transitive rule. In the non-linear form every pair rests on every other, even in a network of
//! small treewidth.
//!
//! ```text
//! Before: path(X, Z) :- path(X, Y), path(Y, Z).
//! After:  path(X, Z) :- path(X, Y), step(Y, Z).    # `step` has the other rules of `path`
//! ```

use bgl_ir::{Atom, Body, Premise, Program, Relation, Rule};

use crate::passes::transitivity::second_leg;

/// If the rule is transitivity, moves the other rules of its relation to one of steps, and has it add one step.
pub(super) fn straighten(program: &mut Program, place: usize) {
    let Some(second) = second_leg(&program.rules[place]) else { return };
    let rule = program.rules[place].clone();
    let closure = &program[rule.head.relation];
    let steps = Relation { qualified_name: Some(format!("{}.steps", closure.name)), ..closure.clone() };
    let steps = Atom { relation: program.add_relation(steps), ..rule.head.clone() };
    for (_, other) in program.rules.iter_mut().enumerate().filter(|&(number, _)| number != place) {
        if other.head.relation == rule.head.relation {
            other.head.relation = steps.relation;
        }
    }
    if let Premise::Atom(atom) = &mut program.rules[place].body.premises[second] {
        atom.relation = steps.relation;
    }
    program.rules.push(Rule {
        body: Body { premises: vec![Premise::Atom(steps)], ordered: false },
        written: None,
        ..rule
    });
}
