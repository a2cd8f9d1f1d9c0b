//! A semi-join on one comparison: some value is below another exactly if the least is.
//!
//! ```text
//! Before: beaten(G, A) :- score(G, A), score(G, B), A < B.
//! After:  beaten(G, A) :- score(G, A), extremes(G, Least, Greatest), A < Least or A < Greatest.
//!         extremes(G, the least and the greatest B) :- score(G, B).
//! ```
//!
//! Both extremes are compared, so that a value of another type is still an error.

use bgl_ir::{Atom, Expr, Merge, Premise, Reduction, Shape, Term, intrinsics};

use super::split::{Split, named};
use super::{Rewriter, premises_at, terms_of};

pub(super) fn rewrite(rewriter: &mut Rewriter<'_>, place: usize) {
    let original = &rewriter.program.rules[place];
    let head = &rewriter.program[original.head.relation];
    if head.counts_derivations() || head.is_demand {
        return;
    }
    let suits = |split: &Split| {
        split.bounds.len() == 1 && original.head.vars().all(|it| split.outer_vars.contains(&it))
    };
    let Some(split) = rewriter.split(original, suits) else { return };
    let mut rule = original.clone();
    let bound = &split.bounds[0];

    let mut inner = premises_at(&rule, &split.inner);
    let value = named(&bound.inner, &mut rule, &mut inner);
    let reduction =
        Reduction { reducer: intrinsics::EXTREMES.to_owned(), parameters: Vec::new(), inputs: 1, outputs: 2 };
    let shape = Shape::Keyed { keys: split.shared.len(), merge: Merge::Reduce(vec![reduction]) };
    let relation = rewriter.add_relation(&rule, "extremes", &split.shared, &["Least", "Greatest"], shape);
    let terms = terms_of(&[&split.shared[..], &[value]].concat());
    rewriter.add_rule(&rule, Atom { relation, terms }, rewriter.excused(inner.clone()));
    rewriter.keep_errors(&rule, inner.clone(), &inner, &split.inner_vars);

    let mut premises = premises_at(&rule, &split.outer);
    let mut terms = terms_of(&split.shared);
    let mut passes = Vec::new();
    for name in ["Least", "Greatest"] {
        let extreme = rule.variables.hidden(name);
        let result = rule.variables.hidden("Passes");
        let test = Expr::compare(Expr::Var(extreme), bound.comparison, bound.outer.clone(), bound.span);
        terms.push(Term::Var(extreme));
        premises.push(Premise::Bind(result, test));
        passes.push(Expr::Var(result));
    }
    premises.extend([Premise::Atom(Atom { relation, terms }), Premise::Test(Expr::Or(passes))]);
    rule.body.premises = premises;
    rewriter.program.rules[place] = rule;
}
