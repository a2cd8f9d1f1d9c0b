//! The evaluator remembers a subgoal's answer for each value of its outer variables. If a test has one that the atoms
//! lack, the subgoal is solved again for each of its values, and at a hub each search passes over the same rows that fail
//! the other tests. So those tests are applied once, in a selection.
//!
//! ```text
//! Before: r(A, B) :- e(A, B, _), !(e(A, C, W), W > 9, C != B).
//! After:  r(A, B) :- e(A, B, _), !(r.selected(A, C, W), W > 9, C != B).   r.selected(A, C, W) :- e(A, C, W), W > 9.
//! ```

use bgl_ir::{Atom, Body, Expr, Merge, Premise, Rule, Shape, Term, Var};

use super::split::{Vars, inputs, scope, variables};
use super::{Rewriter, terms_of};
use crate::plan::can_fail;

pub(super) fn rewrite(rewriter: &mut Rewriter<'_>, place: usize) {
    let has_subgoal =
        rewriter.program.rules[place].body.has_expr(&mut |expr| matches!(expr, Expr::Exists(_)));
    if !has_subgoal {
        return;
    }
    let rule = rewriter.program.rules[place].clone();
    let mut premises = rule.body.premises.clone();
    for premise in &mut premises {
        if let Premise::Test(test) = premise {
            visit(rewriter, &rule, test);
        }
    }
    rewriter.program.rules[place].body.premises = premises;
}

fn visit(rewriter: &mut Rewriter<'_>, rule: &Rule, test: &mut Expr) {
    match test {
        Expr::Not(operand) => visit(rewriter, rule, operand),
        Expr::And(operands) | Expr::Or(operands) => {
            operands.iter_mut().for_each(|it| visit(rewriter, rule, it))
        }
        Expr::Exists(body) if is_correlated_by_test(body, rule) => {
            for position in 0..body.premises.len() {
                if let Some(selection) = select(rewriter, rule, body, position) {
                    body.premises[position] = Premise::Atom(selection);
                }
            }
        }
        _ => {}
    }
}

fn is_correlated_by_test(subgoal: &Body, rule: &Rule) -> bool {
    let of_atoms: Vars = subgoal.atoms().flat_map(Atom::vars).collect();
    let outer = &scope(rule) - &of_atoms;
    subgoal.premises.iter().any(|premise| !variables(premise).is_disjoint(&outer))
}

/// An atom for the rows of the one at `position` that pass the tests on it alone. Rows for which a test fails stay, so
/// that the subgoal can tell whether that is an error.
fn select(rewriter: &mut Rewriter<'_>, rule: &Rule, subgoal: &Body, position: usize) -> Option<Atom> {
    let Premise::Atom(atom) = &subgoal.premises[position] else { return None };
    let own: Vars = atom.vars().collect();
    let mut premises = vec![Premise::Atom(atom.clone())];
    for premise in &subgoal.premises {
        let may_fail = can_fail(premise, rewriter.catalog);
        match premise {
            Premise::Test(test) if inputs(test).is_subset(&own) && !rewriter.reads_recursion(test, rule) => {
                let fails = may_fail.then(|| Expr::Fails(Box::new(test.clone())));
                premises.push(Premise::Test(Expr::Or(fails.into_iter().chain([test.clone()]).collect())));
            }
            // In written order, a later test does not excuse this failure.
            _ if may_fail && subgoal.ordered => break,
            _ => {}
        }
    }
    if premises.len() == 1 || rewriter.is_recursive(atom, rule) || rule.is_volatile(rewriter.catalog) {
        return None;
    }
    let (vars, shape) = layout(atom, rewriter.program[atom.relation].key_count());
    let relation = rewriter.add_relation(rule, "selected", &vars, &[], shape);
    rewriter.program[relation].is_demand = true;
    let selection = Atom { relation, terms: terms_of(&vars) };
    rewriter.add_rule(rule, selection.clone(), premises);
    Some(selection)
}

/// The columns and the shape of a selection. The values of cells stay beside their key, which spares interning them.
fn layout(atom: &Atom, key_count: usize) -> (Vec<Var>, Shape) {
    let mut vars: Vec<Var> = Vec::new();
    let mut keys = 0;
    for (column, term) in atom.terms.iter().enumerate() {
        if let Term::Var(var) = *term
            && !vars.contains(&var)
        {
            vars.push(var);
            keys += usize::from(column < key_count);
        }
    }
    let is_keyed = keys < vars.len() && !atom.terms[..key_count].contains(&Term::Any);
    (vars, if is_keyed { Shape::Keyed { keys, merge: Merge::Unique } } else { Shape::Set })
}
