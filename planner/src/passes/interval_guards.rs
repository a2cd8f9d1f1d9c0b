//! Interval guards. When coalescing takes an interval into a longer one, the shorter stays until its stratum is
//! complete, with null for its end. The rules of a recursion must skip it.
//!
//! ```text
//! Before: q(X, S, E) :- p(X, S, E).
//! After:  q(X, S, E) :- p(X, S, E), E != /null.
//! ```

use bgl_ir::{Comparison, Constant, Expr, Premise, Program, Term};

/// Such an interval stays until its stratum is complete, with null for its end.
pub(super) fn add(program: &mut Program) {
    let Program { relations, rules, strata, .. } = program;
    for stratum in strata.iter().filter(|stratum| stratum.recursive) {
        for &number in &stratum.rules {
            let rule = &mut rules[number];
            let atoms = rule.body.atoms().filter(|atom| {
                relations[atom.relation.index()].has_intervals()
                    && stratum.relations.binary_search(&atom.relation).is_ok()
            });
            let stands = |end| {
                Premise::Test(Expr::compare(
                    Expr::Var(end),
                    Comparison::Different,
                    Expr::Constant(Constant::Null),
                    rule.span,
                ))
            };
            let tests: Vec<Premise> =
                atoms.filter_map(|atom| atom.terms.last().and_then(Term::var)).map(stands).collect();
            rule.body.premises.extend(tests);
        }
    }
}
