//! Finds the columns that a recursion carries through its rules unchanged.

use bgl_ir::{Premise, Program, RelationId, Rule, Stratum, Term, Var};

use super::uses::{as_exclusion, each_variable, variables_of};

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

/// The ways to cut a stratum into independent slices. Each gives a key column for each of its relations, such
/// that every rule derives a fact only from facts of the stratum that have the same value there.
pub fn slice_columns(program: &Program, stratum: &Stratum) -> Vec<Vec<usize>> {
    // Calls and merges that take a round's rows as one batch need all the slices at once.
    let is_wide = |&relation: &RelationId| {
        let relation = &program[relation];
        relation.key_count() >= 2
            && relation.call.is_none()
            && !relation.is_merged_in_batches()
            && !relation.is_indivisible()
    };
    let Some(&first) = stratum.relations.first().filter(|_| stratum.relations.iter().all(is_wide)) else {
        return Vec::new();
    };
    (0..program[first].key_count()).filter_map(|column| follow_column(program, stratum, column)).collect()
}

/// Follows a column of the stratum's first relation from heads into bodies.
fn follow_column(program: &Program, stratum: &Stratum, first_column: usize) -> Option<Vec<usize>> {
    let mut columns = vec![None; stratum.relations.len()];
    let mut unvisited = vec![(0, *columns[0].insert(first_column))];
    while let Some((place, column)) = unvisited.pop() {
        let rules = stratum.rules.iter().map(|&rule| &program.rules[rule]);
        for rule in rules.filter(|rule| rule.head.relation == stratum.relations[place]) {
            let carried = &rule.head.terms[column];
            for premise in &rule.body.premises {
                let Premise::Atom(atom) = premise else { continue };
                let Some(read) = stratum.relations.iter().position(|&other| other == atom.relation) else {
                    continue;
                };
                let keys = &atom.terms[..program[atom.relation].key_count()];
                let found = columns[read].or_else(|| keys.iter().position(|term| term == carried))?;
                if keys[found] != *carried {
                    return None;
                }
                if columns[read].replace(found).is_none() {
                    unvisited.push((read, found));
                }
            }
        }
    }
    columns.into_iter().collect()
}

fn is_carried(var: Var, rule: &Rule, stratum: &Stratum) -> bool {
    let mentions = |terms: &[Term]| variables_of(terms).filter(|&other| other == var).count();
    let needs_single_values = |premise: &Premise| match premise {
        Premise::Atom(atom) | Premise::Absent(atom) => mentions(&atom.terms) > 1,
        Premise::Test(expr) if as_exclusion(expr).is_some() => false,
        Premise::Test(expr) | Premise::Bind(_, expr) | Premise::Each(_, expr) => {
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
