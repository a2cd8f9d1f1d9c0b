//! A join on one key or another becomes a join for each key. Each leaves out the rows of those before it, so that an
//! aggregate counts no row twice.
//!
//! ```text
//! Before: q(A, B) :- c(A, M, P), c(B, N, Q), (M = N; P = Q).
//! After:  q(A, B) :- c(A, M, P), c(B, N, Q), M = N.   q(A, B) :- c(A, M, P), c(B, N, Q), !(M = N), P = Q.
//! ```

use bgl_ir::{Atom, Comparison, Expr, Premise, Rule};

use super::Rewriter;
use super::split::{Vars, closure, inputs};

/// Each alternative costs a rule, and a test in the rules after it.
const MOST_ALTERNATIVES: usize = 8;

/// Gives the places of the rules that it adds.
pub(super) fn rewrite(rewriter: &mut Rewriter<'_>, place: usize) -> std::ops::Range<usize> {
    let start = rewriter.program.rules.len();
    let Some((position, alternatives)) = joining_disjunction(&rewriter.program.rules[place]) else {
        return start..start;
    };
    let alternatives = alternatives.to_vec();
    let mut rest = rewriter.program.rules[place].clone();
    rest.body.premises.remove(position);
    rewriter.rule_counts[rest.head.relation.index()] += alternatives.len() - 1;
    for alternative in alternatives {
        let mut rule = rest.clone();
        rule.body.premises.extend(conjuncts(&alternative).iter().cloned().map(Premise::Test));
        rewriter.program.rules.push(rule);
        rest.body.premises.push(Premise::Test(Expr::Not(Box::new(alternative))));
    }
    rewriter.program.rules.swap_remove(place);
    start..rewriter.program.rules.len()
}

/// The place and the alternatives of a test, each of which equates values of different atoms.
fn joining_disjunction(rule: &Rule) -> Option<(usize, &[Expr])> {
    let is_of_one_atom = |vars: &Vars| {
        let known = |atom: &Atom| closure(rule, atom.vars().collect()).0;
        rule.body.atoms().any(|atom| known(atom).is_superset(vars))
    };
    let is_join = |test: &Expr| {
        matches!(test, Expr::Compare { comparison: Comparison::Same | Comparison::Equal, .. })
            && test.operands().iter().all(|side| is_of_one_atom(&inputs(side)))
            && !is_of_one_atom(&inputs(test))
    };
    rule.body.premises.iter().enumerate().find_map(|(position, premise)| match premise {
        Premise::Test(test @ Expr::Or(alternatives))
            if (2..=MOST_ALTERNATIVES).contains(&alternatives.len())
                && !test.reads()
                && alternatives.iter().all(|it| conjuncts(it).iter().any(is_join)) =>
        {
            Some((position, &alternatives[..]))
        }
        _ => None,
    })
}

fn conjuncts(test: &Expr) -> &[Expr] {
    if let Expr::And(parts) = test { parts } else { std::slice::from_ref(test) }
}
