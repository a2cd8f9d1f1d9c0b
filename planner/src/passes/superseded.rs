//! Keeps a recursion from reading the intervals that it has taken into longer ones.

use bgl_ir::{Comparison, Constant, Expr, Premise, Program, Term};

/// Such an interval stays until its stratum is complete, with null for its end.
pub(super) fn pass_over(program: &mut Program) {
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
