//! A lattice of lists makes a new list for each one that it takes in, which is quadratic for a large cell. So a rule that
//! is not recursive first gathers its lists by key.
//!
//! ```text
//! Before: d(X, [Y]) :- e(X, Y).
//! After:  d(X, L) :- d.gathered(X, L).   d.gathered(X, the union of [Y]) :- e(X, Y).
//! ```

use bgl_ir::{Atom, Merge, Premise, Reduction, Shape, Term, intrinsics};

use super::Rewriter;

pub(super) fn rewrite(rewriter: &mut Rewriter<'_>, place: usize) {
    let rule = &rewriter.program.rules[place];
    let lattice = &rewriter.program[rule.head.relation];
    let Shape::Keyed { keys, merge: Merge::Lattice(join) } = &lattice.shape else { return };
    if join != "fn:union" || rule.body.atoms().any(|atom| rewriter.is_recursive(atom, rule)) {
        return;
    }
    let union =
        Reduction { reducer: intrinsics::UNION.to_owned(), parameters: Vec::new(), inputs: 1, outputs: 1 };
    let shape = Shape::Keyed { keys: *keys, merge: Merge::Reduce(vec![union]) };
    let columns = lattice.columns.clone();
    let mut rule = rule.clone();
    let relation = rewriter.add_relation(
        &rule,
        "gathered",
        &[],
        &Vec::from_iter(columns.iter().map(String::as_str)),
        shape,
    );
    rewriter.program.rules[place].head.relation = relation;
    let terms = Vec::from_iter(columns.iter().map(|name| Term::Var(rule.variables.hidden(name))));
    let head = Atom { relation: rule.head.relation, terms: terms.clone() };
    rewriter.add_rule(&rule, head, vec![Premise::Atom(Atom { relation, terms })]);
}
