//! Premises in parentheses, and the condition of `fn:if`.
//!
//! A group that only tests values is an expression. Any other gets a relation of the variables that it shares:
//!
//! ```text
//! Before: near(A, B) :- town(A), (road(A, B); road(B, A)).
//! After:  near(A, B) :- town(A), near.group(A, B).
//!         near.group(A, B) :- road(A, B).   near.group(A, B) :- road(B, A).
//! ```

use bgl_ir::{Atom, Body, Expr, Premise, Shape, Subquery, Term};
use bgl_lang::ast;

use super::all;
use super::conjunction::Conjunction;
use super::sharing::{self, Sharing};
use super::subquery::Nested;
use crate::clauses::Context;

impl Conjunction {
    pub fn add_group(
        &mut self,
        context: &mut Context<'_>,
        group: &ast::Group,
        sharing: &Sharing<'_>,
    ) -> Option<()> {
        let premise = if sharing.is_test(group, context) {
            Premise::Test(self.any_holds(context, group)?)
        } else {
            let shared = sharing.exported(group);
            let terms = shared.iter().map(|(name, _)| Term::Var(self.variable(name))).collect();
            let given =
                shared.iter().copied().filter(|(name, _)| sharing.is_bound_outside_groups(name)).collect();
            let nested = Nested { kind: Subquery::Group, group, shared, given, inputs: &[] };
            Premise::Atom(Atom { relation: self.define(context, &nested, Shape::Set)?, terms })
        };
        self.premises.push(premise);
        Some(())
    }

    pub fn add_negated_group(&mut self, context: &mut Context<'_>, group: &ast::Group) -> Option<()> {
        let premise = if self.only_tests(context, group) {
            Premise::Test(Expr::Not(Box::new(self.any_holds(context, group)?)))
        } else {
            Premise::Absent(self.group_atom(context, group)?)
        };
        self.premises.push(premise);
        Some(())
    }

    /// Whether the group has a solution.
    pub fn condition(&mut self, context: &mut Context<'_>, group: &ast::Group) -> Option<Expr> {
        // A comparison alone has no variables of its own, so a slip in one is reported as that.
        let is_comparison = matches!(&group.alternatives[0][..], [ast::Premise::Comparison(_)]);
        if is_comparison || self.only_tests(context, group) {
            return self.any_holds(context, group);
        }
        let premises = vec![Premise::Atom(self.group_atom(context, group)?)];
        Some(Expr::Exists(Body { premises, ordered: false }))
    }

    fn only_tests(&self, context: &Context<'_>, group: &ast::Group) -> bool {
        sharing::only_tests(group, context, &|name, _| self.shares(name))
    }

    /// An atom that matches if the group has a solution for the values that this conjunction gives it.
    fn group_atom(&mut self, context: &mut Context<'_>, group: &ast::Group) -> Option<Atom> {
        let shared = sharing::first_mentions(sharing::variables_of(group), |name| self.shares(name));
        let vars = all(shared.iter().map(|&(name, span)| self.read(context, name, span)))?;
        let terms = vars.into_iter().map(|var| self.guarded(Expr::Var(var))).collect();
        let nested = Nested { kind: Subquery::Group, group, given: shared.clone(), shared, inputs: &[] };
        Some(Atom { relation: self.define(context, &nested, Shape::Set)?, terms })
    }

    /// Whether one alternative holds, of a group that only tests. Any `!` before the group is left to the caller.
    fn any_holds(&mut self, context: &mut Context<'_>, group: &ast::Group) -> Option<Expr> {
        let mut alternatives = all(group.alternatives.iter().map(|premises| {
            let mut tests = all(premises.iter().map(|premise| self.holds(context, premise)))?;
            // In a body, unlike in an `and`, a test guards the others wherever it is written.
            Some(match tests.len() {
                1 => tests.remove(0),
                _ => Expr::Exists(Body {
                    premises: tests.into_iter().map(Premise::Test).collect(),
                    ordered: false,
                }),
            })
        }))?;
        Some(if alternatives.len() == 1 { alternatives.remove(0) } else { Expr::Or(alternatives) })
    }

    fn holds(&mut self, context: &mut Context<'_>, premise: &ast::Premise) -> Option<Expr> {
        let test = match premise {
            ast::Premise::Atom(atom) | ast::Premise::Negated(atom) => {
                self.call(context, &atom.predicate, &atom.args, atom.span)?
            }
            ast::Premise::Comparison(it) => self.comparison(context, &it.left, it.op, &it.right)?,
            ast::Premise::Group(group) => self.any_holds(context, group)?,
        };
        Some(if premise.is_negated() { Expr::Not(Box::new(test)) } else { test })
    }
}
