//! Chooses which column of a recursive relation is stored as sets.

use super::uses::{as_exclusion, each_variable, variables_of};
use crate::ir::{Premise, Program, RelationId, Rule, Stratum, Term, Var};

/// The column of a set that the most rules of its stratum carry through unchanged, or else the last.
///
/// In `path(X, Z) :- path(X, Y), edge(Y, Z)` it is the first: all the `X` of one `Y` then move in one step.
pub fn carried_column(program: &Program, stratum: &Stratum, relation: RelationId) -> usize {
    let rules = stratum.rules.iter().map(|&rule| &program.rules[rule]);
    let rules: Vec<&Rule> = rules.filter(|rule| rule.head.relation == relation).collect();
    let votes = |&column: &usize| {
        let carries = |rule: &Rule| match rule.head.terms[column] {
            Term::Var(var) => is_carried(var, rule, stratum),
            _ => false,
        };
        rules.iter().filter(|rule| carries(rule)).count()
    };
    (0..program[relation].columns.len()).max_by_key(votes).unwrap_or(0)
}

fn is_carried(var: Var, rule: &Rule, stratum: &Stratum) -> bool {
    let mentions = |terms: &[Term]| variables_of(terms).filter(|&other| other == var).count();
    let needs_single_values = |premise: &Premise| match premise {
        Premise::Atom(atom) | Premise::Absent(atom) => mentions(&atom.terms) > 1,
        Premise::Test(expr) if as_exclusion(expr).is_some() => false,
        Premise::Test(expr) | Premise::Bind(_, expr) => {
            let mut is_mentioned = false;
            each_variable(expr, &mut |other| is_mentioned |= other == var);
            is_mentioned
        }
    };
    let is_source = |premise: &Premise| match premise {
        Premise::Atom(atom) => mentions(&atom.terms) == 1 && stratum.relations.contains(&atom.relation),
        _ => false,
    };
    mentions(&rule.head.terms) == 1
        && rule.body.premises.iter().any(is_source)
        && !rule.body.premises.iter().any(needs_single_values)
}
