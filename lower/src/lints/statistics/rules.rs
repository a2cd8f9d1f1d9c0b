//! Rules whose actions may not do what their author expects.

use bgl_base::{Diagnostic, Lint};
use bgl_lang::ast::{Action, ActionKind, Assignment, Binding, Expr, ExprKind, Rule};
use hashbrown::{HashMap, HashSet};

use super::{check_expression, multiple_testing, number, observations, unstable_precision};
use crate::beliefs::added_absences;

pub(super) fn check(rule: &Rule, found: &mut Vec<Diagnostic>) {
    found.extend(multiple_testing(&rule.conditions));
    rule.expressions().for_each(|expr| check_expression(expr, found));
    for action in &rule.actions {
        found.extend(explanation(action));
        match &action.kind {
            ActionKind::SoftUpdate(_, options) => {
                found.extend(options.all.iter().filter_map(unstable_option))
            }
            ActionKind::Observe(observation) => found.extend(observations::precision(observation)),
            _ => {}
        }
    }
    found.extend(repeated_nudges(rule));
    found.extend(circular_update(rule));
}

fn unstable_option(Binding { name, value }: &Binding) -> Option<Diagnostic> {
    if name.as_str() == "precision" {
        return unstable_precision(value);
    }
    let message = "this `count` is above 1e6, so it will swamp all other evidence";
    (number(value)? > 1e6).then(|| Diagnostic::warning(Lint::NumericalInstability, value.span, message))
}

fn explanation(action: &Action) -> Option<Diagnostic> {
    let (lint, keyword) = match action.kind {
        ActionKind::Delete(..) => (Lint::DeleteExplanation, "delete"),
        ActionKind::Suppress(..) => (Lint::SuppressExplanation, "suppress"),
        _ => return None,
    };
    let count = added_absences(&action.kind).ok()?;
    let message = format!(
        "`{keyword}` keeps the edge and lowers its probability; {count} observations of `present` would undo it"
    );
    Some(Diagnostic::warning(lint, action.span, message).with_hint("`prune_edges` removes edges"))
}

fn repeated_nudges(rule: &Rule) -> Vec<Diagnostic> {
    let mut nudged = HashMap::new();
    let mut found = Vec::new();
    for action in &rule.actions {
        if let ActionKind::Nudge(Assignment { variable, attribute, .. }, _)
        | ActionKind::SetExpectation(Assignment { variable, attribute, .. }) = &action.kind
            && let Some(earlier) = nudged.insert((variable.as_str(), attribute.as_str()), action.span)
        {
            let message = format!(
                "`{variable}.{attribute}` is nudged twice, so it ends with the later mean and both changes of variance"
            );
            found.push(
                Diagnostic::warning(Lint::VarianceCollapse, action.span, message)
                    .with_related(earlier, "the other is here"),
            );
        }
    }
    found
}

fn circular_update(rule: &Rule) -> Option<Diagnostic> {
    let mut lets: HashMap<&str, HashSet<&str>> = HashMap::new();
    // For each pair of a variable that is written and one that it is written from, the action.
    let mut writes = HashMap::new();
    for action in &rule.actions {
        let sources: HashSet<&str> =
            action.expressions().into_iter().flat_map(|expr| sources(expr, &lets)).collect();
        if let ActionKind::Let(binding) = &action.kind {
            lets.insert(binding.name.as_str(), sources);
            continue;
        }
        let [target] = action.targets()[..] else { continue };
        let others = || sources.iter().copied().filter(|&source| source != target.as_str());
        if let Some((source, &earlier)) =
            others().filter_map(|it| Some((it, writes.get(&(it, target.as_str()))?))).min()
        {
            let message = format!(
                "this rule writes `{target}` from `{source}`, and `{source}` from `{target}`, so the order of its matches decides the result"
            );
            return Some(
                Diagnostic::warning(Lint::CircularUpdate, action.span, message)
                    .with_related(earlier, "the other is here"),
            );
        }
        writes.extend(others().map(|source| ((target.as_str(), source), action.span)));
    }
    None
}

/// The names that an expression reads, directly or through `let`.
fn sources<'a>(expr: &'a Expr, lets: &HashMap<&'a str, HashSet<&'a str>>) -> Vec<&'a str> {
    let mut names = Vec::new();
    expr.walk(&mut |part| {
        if let ExprKind::Ident(name) = &part.kind {
            match lets.get(&**name) {
                Some(behind) => names.extend(behind),
                None => names.push(&**name),
            }
        }
    });
    names
}
