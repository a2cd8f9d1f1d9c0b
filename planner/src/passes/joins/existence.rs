//! A recursive atom that shares no variable only asks whether its relation has a row. As it is written, each round that
//! added one would run the whole rule again.
//!
//! ```text
//! Before: r(Y) :- r(X), e(X, Y), r(_).
//! After:  r(Y) :- r(X), e(X, Y), r.any().   r.any() :- r(_).
//! ```

use bgl_ir::{Atom, Premise, Rule, Shape};

use super::Rewriter;
use super::split::variables;

pub(super) fn rewrite(rewriter: &mut Rewriter<'_>, place: usize) {
    for position in 0..rewriter.program.rules[place].body.premises.len() {
        let rule = &rewriter.program.rules[place];
        let Premise::Atom(atom) = &rule.body.premises[position] else { continue };
        // A value that is still improving may pass a test now and fail it later.
        let replaces_rows = rewriter.program[atom.relation].replaces_rows();
        if atom.terms.is_empty() || replaces_rows || !rewriter.is_recursive(atom, rule) {
            continue;
        }
        if shares_a_variable(rule, atom, position) {
            continue;
        }
        let rule = rule.clone();
        let relation = rewriter.add_relation(&rule, "any", &[], &[], Shape::Set);
        let any = Atom { relation, terms: Vec::new() };
        rewriter.add_rule(&rule, any.clone(), vec![rule.body.premises[position].clone()]);
        rewriter.strata.resize(rewriter.program.relations.len(), usize::MAX);
        rewriter.strata[relation.index()] = rewriter.strata[rule.head.relation.index()];
        rewriter.program.rules[place].body.premises[position] = Premise::Atom(any);
    }
}

/// Whether the head, or a premise other than the one at `position`, has a variable of the atom.
fn shares_a_variable(rule: &Rule, atom: &Atom, position: usize) -> bool {
    let others = rule.body.premises.iter().enumerate().filter(|&(other, _)| other != position);
    let mut elsewhere = others.flat_map(|(_, premise)| variables(premise)).chain(rule.head.vars());
    elsewhere.any(|var| atom.vars().any(|own| own == var))
}
