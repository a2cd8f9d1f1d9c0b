//! The uses of uncertain facts that have no meaning, or none that can be worked out.

use bgl_base::Diagnostic;
use bgl_ir::{Merge, Premise, Program, RelationId, Rule, Shape, Subquery};

use crate::passes::probabilistic::aggregates;
use crate::passes::probabilistic::marking::breaches;

/// An error for each rule that reads an uncertain relation as if it were certain.
pub fn misuses(program: &Program, checks: &[RelationId], clause_rules: usize) -> Vec<Diagnostic> {
    let exempt = breaches(program, checks);
    let mut errors = Vec::new();
    program.for_each_dependency(&mut |head, read, _, number| {
        let is_probability = program[head].subquery == Some(Subquery::Probability);
        if !program[read].is_uncertain
            || program[head].is_uncertain
            || exempt.contains(&head)
            || is_probability
            || aggregates::lists_outcomes(&program[head])
        {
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
                "only `fn:count`, `fn:sum`, `fn:min` and `fn:max` can read uncertain facts, in a body that reads no predicate with `repeats`",
            ),
            Shape::Keyed { merge: Merge::Window(_), .. } => {
                ("an order", "it would differ from world to world; order the candidates by `P(…)` instead")
            }
            _ => ("a lattice", "its value would differ from world to world"),
        };
        let (label, span) = rule.map_or((format!("`{}`", program[head].name), program[head].span), |it| {
            (it.label.clone(), it.span)
        });
        let message = format!("{label} makes {what} of `{}`, whose facts are uncertain", program[read].name);
        errors.push(Diagnostic::error(span, message).with_hint(hint));
    });
    errors.extend(program.relations.iter().filter(|it| it.is_uncertain && it.is_indivisible()).map(|it| {
        let message =
            format!("`{}` rests on uncertain facts, so it cannot choose, subsume or limit its own", it.name);
        Diagnostic::error(it.span, message)
            .with_hint("which of its facts are kept would differ from world to world")
    }));
    errors.extend(program.rules[..clause_rules].iter().filter_map(|rule| uncertain_condition(program, rule)));
    errors
}

/// The negations have relations of their own by now, so an expression that reads uncertain facts is an `fn:if`.
fn uncertain_condition(program: &Program, rule: &Rule) -> Option<Diagnostic> {
    let mut found = None;
    for expr in rule.body.premises.iter().filter_map(Premise::expr) {
        expr.for_each_read(&mut |read, _| {
            found = found.or(Some(&program[read]).filter(|it| it.is_uncertain && it.subquery.is_some()))
        });
    }
    let error = Diagnostic::error(found?.span, "the condition of `fn:if` rests on uncertain facts");
    Some(error.with_hint("write a rule for each case, or compare a probability, as in `P(…) > 0.5`"))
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
