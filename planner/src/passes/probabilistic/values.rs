//! Probabilities as values: `P(…)` in a clause.
//!
//! ```text
//! Before: P(fraud)(U, 1.0) :- demand(U), fraud(U).
//! After:  fraud.asked(U) :- demand(U), fraud(U).   P(fraud)(U, C) :- fraud.chances(U, C, …).
//! ```

use bgl_ir::{
    Atom, Body, Constant, Expr, Premise, Program, Relation, RelationId, Rule, Shape, Subquery, Term,
};

use crate::passes::probabilistic::Target;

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

/// Every probability rests on what is given. A rule that never holds tells the other passes so.
pub(in crate::passes) fn depend_on_given(program: &mut Program, given: &[(RelationId, String)]) {
    if given.is_empty() {
        return;
    }
    for (_, place) in uncertain_calls(program) {
        let mut rule = program.rules[place].clone();
        let atoms = given.iter().map(|&(relation, _)| Premise::Atom(Atom { relation, terms: Vec::new() }));
        let never = Premise::Test(Expr::Constant(Constant::Bool(false)));
        rule.body = Body { premises: atoms.chain([never]).collect(), ordered: false };
        rule.head.terms.fill(Term::Constant(Constant::Null));
        program.rules.push(rule);
    }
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
