//! Size limits. Refuses a rule with more than 256 atoms, and others that are too large to plan in a moment. Nothing is
//! rewritten.

use bgl_base::Diagnostic;
use bgl_ir::{Body, Expr, Premise, Program};

const MOST_JOINS: usize = 256;
const MOST_PREMISES: usize = 10_000;
const MOST_COLUMNS: usize = 1_024;

/// The first of each kind, since one wide predicate makes others.
pub(super) fn errors(program: &Program) -> impl Iterator<Item = Diagnostic> {
    let of_relation = program.relations.iter().find(|it| it.columns.len() > MOST_COLUMNS).map(|relation| {
        let message = format!(
            "`{}` has {} columns, and the limit is {MOST_COLUMNS}",
            relation.name,
            relation.columns.len()
        );
        Diagnostic::error(relation.span, message)
            .with_hint("put the values in a list, or give each a row of its own")
    });
    let of_rule = program.rules.iter().find_map(|rule| {
        let mut found = excess(&rule.body);
        rule.body.has_expr(&mut |expr| {
            if let Expr::Exists(body) | Expr::Aggregate { body, .. } = expr {
                found = found.take().or_else(|| excess(body));
            }
            found.is_some()
        });
        let error = Diagnostic::error(rule.span, format!("{} {}", rule.label, found?));
        Some(error.with_hint("give a part of it a predicate of its own"))
    });
    of_relation.into_iter().chain(of_rule)
}

fn excess(body: &Body) -> Option<String> {
    let joins = body.premises.iter().filter(|it| matches!(it, Premise::Atom(_))).count();
    let premises = body.premises.len();
    if joins > MOST_JOINS {
        return Some(format!("joins {joins} atoms, and the limit on its width is {MOST_JOINS}"));
    }
    (premises > MOST_PREMISES)
        .then(|| format!("has {premises} premises, and the limit on its width is {MOST_PREMISES}"))
}
