//! Subsumption guards. A row that is subsumed can stay until its stratum is complete, so the rules there must skip it.
//!
//! ```text
//! Before: d(Y, M) :- d(X, N), e(X, Y, W), M = N + W.
//! After:  d(Y, M) :- d(X, N), e(X, Y, W), M = N + W, !d.subsumed(X, N).
//! ```
//!
//! The negation is within a recursion, so no pass may look for the strata after this one.

use bgl_ir::{Atom, Premise, Program, Term};

pub(super) fn add(program: &mut Program) {
    let Program { relations, rules, strata, .. } = program;
    for stratum in strata.iter().filter(|stratum| stratum.recursive) {
        for &number in &stratum.rules {
            let rule = &mut rules[number];
            let mut guards = Vec::new();
            for premise in &mut rule.body.premises {
                if let Premise::Atom(atom) = premise
                    && let Some(subsumed) = relations[atom.relation.index()].subsumed()
                    && stratum.relations.binary_search(&atom.relation).is_ok()
                {
                    for term in atom.terms.iter_mut().filter(|term| **term == Term::Any) {
                        *term = Term::Var(rule.variables.hidden("Any"));
                    }
                    guards.push(Premise::Absent(Atom { relation: subsumed, terms: atom.terms.clone() }));
                }
            }
            rule.body.premises.extend(guards);
        }
    }
}
