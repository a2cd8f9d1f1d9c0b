//! Tidies a rule that others were put into. An equation between two plain terms would hide a join from the planner.
//!
//! ```text
//! Before: q(X, Y) :- a(X), b(Y), Y = X, Size = 8, c(X, Size), a(X).
//! After:  q(X, X) :- a(X), b(X), c(X, 8).
//! ```

use bgl_ir::{Comparison, Expr, Premise, Rule, Term};

use super::instance::substitute;
use crate::plan::as_term;

/// None, if its body can never hold.
pub(super) fn simplified(mut rule: Rule) -> Option<Rule> {
    while rule.body.premises.iter().any(|premise| equated(premise).is_some()) {
        let terms = unifier(&mut rule)?;
        substitute(&mut rule, terms);
    }
    let mut kept: Vec<Premise> = Vec::new();
    for mut premise in std::mem::take(&mut rule.body.premises) {
        let is_needed = match &mut premise {
            Premise::Test(test) => match decide(test) {
                Some(false) => return None,
                verdict => verdict.is_none(),
            },
            // The first two atoms of a subsumption have their places, and a repeated wildcard counts twice.
            Premise::Atom(atom) if kept.len() >= 2 && !atom.terms.contains(&Term::Any) => {
                !kept.iter().any(|earlier| matches!(earlier, Premise::Atom(other) if other == atom))
            }
            _ => true,
        };
        kept.extend(is_needed.then_some(premise));
    }
    rule.body.premises = kept;
    Some(rule)
}

fn equated(premise: &Premise) -> Option<[Term; 2]> {
    match premise {
        Premise::Bind(var, value) => Some([Term::Var(*var), as_term(value)?]),
        Premise::Test(Expr::Compare { comparison: Comparison::Same, operands, .. }) => {
            Some([as_term(&operands[0])?, as_term(&operands[1])?])
        }
        _ => None,
    }
}

/// Takes the equations out, and gives the term that stands for each variable. None, if they contradict each other.
fn unifier(rule: &mut Rule) -> Option<Vec<Term>> {
    let mut terms = Vec::from_iter(rule.variables.iter().map(Term::Var));
    let equations = rule.body.premises.extract_if(.., |premise| equated(premise).is_some());
    for sides in equations.filter_map(|premise| equated(&premise)) {
        let [left, right] = sides.map(|side| side.var().map_or(side, |var| terms[var.index()].clone()));
        // The caller's variables come first, and have the names that a message shows.
        let (old, new) = match (left.var(), right.var()) {
            (Some(one), Some(other)) => (Term::Var(one.max(other)), Term::Var(one.min(other))),
            (Some(_), None) => (left, right),
            (None, Some(_)) => (right, left),
            (None, None) if left == right => continue,
            (None, None) => return None,
        };
        terms.iter_mut().filter(|term| **term == old).for_each(|term| *term = new.clone());
    }
    Some(terms)
}

/// Whether a test holds, if that is plain to see. A disjunction loses the parts that are false.
fn decide(test: &mut Expr) -> Option<bool> {
    match test {
        Expr::Compare { comparison: Comparison::Different, operands, .. } => {
            match [as_term(&operands[0])?, as_term(&operands[1])?] {
                [left, right] if left == right => Some(false),
                [Term::Constant(_), Term::Constant(_)] => Some(true),
                _ => None,
            }
        }
        Expr::Or(parts) => {
            parts.retain_mut(|part| decide(part) != Some(false));
            if parts.len() != 1 {
                return parts.is_empty().then_some(false);
            }
            *test = parts.remove(0);
            decide(test)
        }
        _ => None,
    }
}
