//! Recognises the rules that make a relation transitive or symmetric.

use bgl_ir::{Atom, Premise, Rule, Term, Var};

/// In `p(X, Z) :- p(X, Y), p(Y, Z).`, the place of the premise `p(Y, Z)`.
pub(super) fn second_leg(rule: &Rule) -> Option<usize> {
    let [Premise::Atom(one), Premise::Atom(other)] = &rule.body.premises[..] else { return None };
    let whole = ends(&rule.head, rule)?;
    let legs = [ends(one, rule)?, ends(other, rule)?];
    (0..2)
        .find(|&second| legs[1 - second].1 == legs[second].0 && (legs[1 - second].0, legs[second].1) == whole)
}

/// Whether it is `p(Y, X) :- p(X, Y).`
pub(super) fn is_symmetry(rule: &Rule) -> bool {
    let [Premise::Atom(only)] = &rule.body.premises[..] else { return false };
    ends(only, rule).is_some_and(|(from, to)| ends(&rule.head, rule) == Some((to, from)))
}

/// The two variables of an atom of the rule's own relation.
fn ends(atom: &Atom, rule: &Rule) -> Option<(Var, Var)> {
    match atom.terms[..] {
        [Term::Var(from), Term::Var(to)] if atom.relation == rule.head.relation && from != to => {
            Some((from, to))
        }
        _ => None,
    }
}
