//! Keeps the errors of a rule when some of its premises move to a rule of their own.
//!
//! A call that fails is an error only if its row passes the rest of the body, which the new rule cannot see. So the new
//! rule leaves such rows out, and a copy of the old rule goes through them alone. There usually are none.

use bgl_ir::{Expr, Premise, Rule, Var};

use super::Rewriter;
use crate::plan::can_fail;

impl Rewriter<'_> {
    /// The premises, with a test that excuses each of their failures.
    pub(super) fn excused(&self, mut premises: Vec<Premise>) -> Vec<Premise> {
        let tests =
            self.failures(&premises).into_iter().map(|fails| Premise::Test(Expr::Not(Box::new(fails))));
        premises.extend(tests);
        premises
    }

    /// Adds the copy of `rule` that reports the failures of `moved`. `source` has the premises that give those their
    /// rows, and `vars` tell such rows apart.
    pub(super) fn keep_errors(
        &mut self,
        rule: &Rule,
        mut source: Vec<Premise>,
        moved: &[Premise],
        vars: &[Var],
    ) {
        let failures = self.failures(moved);
        if failures.is_empty() {
            return;
        }
        let any_fails = Premise::Test(Expr::Or(failures));
        source.push(any_fails.clone());
        let failed = self.add_index(rule, "failed", vars, source);
        let premises = rule.body.premises.iter().cloned().chain([Premise::Atom(failed), any_fails]);
        self.add_rule(rule, rule.head.clone(), premises.collect());
    }

    fn failures(&self, premises: &[Premise]) -> Vec<Expr> {
        let fallible = premises.iter().filter(|premise| can_fail(premise, self.catalog));
        fallible.filter_map(Premise::expr).map(|expr| Expr::Fails(Box::new(expr.clone()))).collect()
    }
}
