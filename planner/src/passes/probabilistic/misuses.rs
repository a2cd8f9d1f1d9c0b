//! The uses of uncertain facts that have no meaning, or none that can be worked out.

use bgl_base::Diagnostic;
use bgl_ir::{Merge, Program, RelationId, Shape};

use crate::passes::probabilistic::marking::breaches;

/// An error for each rule that reads an uncertain relation as if it were certain.
pub fn misuses(program: &Program, checks: &[RelationId], clause_rules: usize) -> Vec<Diagnostic> {
    let exempt = breaches(program, checks);
    let mut errors = Vec::new();
    program.for_each_dependency(&mut |head, read, _, number| {
        if !program[read].is_uncertain || program[head].is_uncertain || exempt.contains(&head) {
            return;
        }
        let rule = number.map(|number| &program.rules[number]);
        let (what, hint) = match &program[head].shape {
            _ if number.is_some_and(|number| number >= clause_rules) => (
                "an observation",
                "evidence is what was seen; a belief rule can act on `P(…)` of an uncertain predicate",
            ),
            Shape::Keyed { merge: Merge::Intervals, .. } => {
                ("an interval", "keep the times in ordinary columns")
            }
            Shape::Keyed { merge: Merge::Reduce(_), .. } => (
                "an aggregate",
                "its result would differ from world to world; a metric can sum `P(…)` over nodes",
            ),
            _ => ("a lattice", "its value would differ from world to world"),
        };
        let (label, span) = rule.map_or((format!("`{}`", program[head].name), program[head].span), |it| {
            (it.label.clone(), it.span)
        });
        let message = format!("{label} makes {what} of `{}`, whose facts are uncertain", program[read].name);
        errors.push(Diagnostic::error(span, message).with_hint(hint));
    });
    errors
}

/// A routine works on copies of relations, whose derivations are gone when it returns.
pub(super) fn check_copies(program: &Program, first_copy: usize) -> Result<(), Diagnostic> {
    let Some(copy) = program.relations[first_copy..].iter().find(|relation| relation.is_uncertain) else {
        return Ok(());
    };
    let message = format!(
        "`{}` is uncertain and needs inputs, so no block can call it and no recursion that asks it can negate it",
        copy.name
    );
    Err(Diagnostic::error(copy.span, message).with_hint("give it premises that bind all its columns"))
}
