//! The warnings about a program's text.

use bgl_base::{Diagnostic, Lint, Span, Text};
use hashbrown::{HashMap, HashSet};

use super::syntax::{Direction, Item, Literal, Rule};

pub(super) fn warnings(items: &[Item], rules: &[&Rule]) -> Vec<Diagnostic> {
    let mut warnings = Vec::from_iter(rules.iter().flat_map(|rule| singletons(rule)));
    warnings.extend(unfilled(items, rules));
    warnings
}

/// As in Soufflé, a name that starts with `_` may stand alone.
fn singletons(rule: &Rule) -> Vec<Diagnostic> {
    let mut places = HashMap::<&Text, Vec<Span>>::new();
    rule.each_literal(&mut |literal| {
        literal.walk(&mut |term| {
            term.variable().into_iter().for_each(|name| places.entry(name).or_default().push(term.span))
        })
    });
    let alone = places.into_iter().filter(|(name, places)| places.len() == 1 && !name.starts_with('_'));
    let warn = |(name, places): (&Text, Vec<Span>)| {
        Diagnostic::warning(
            Lint::SingletonVariable,
            places[0],
            format!("`{name}` occurs only once in this rule"),
        )
        .with_hint(format!("if it stands for any value, write `_` or `_{name}`"))
    };
    alone.map(warn).collect()
}

/// Of the relations that a component does not declare, as a component's may be left empty by some of its instances.
fn unfilled(items: &[Item], rules: &[&Rule]) -> Vec<Diagnostic> {
    let heads = rules.iter().filter(|rule| rule.better.is_none()).flat_map(|rule| &rule.heads);
    let mut filled: HashSet<&Text> = heads.filter_map(Literal::relation).map(|name| &name.text).collect();
    for item in items {
        if let Item::File(file) = item
            && file.direction == Direction::Input
        {
            filled.insert(&file.relation.text);
        }
    }
    let warn = |item: &Item| {
        let Item::Relation(relation) = item else { return None };
        let name =
            Some(&relation.name).filter(|name| !filled.contains(&name.text) && !name.text.contains('.'))?;
        let message = format!("`{name}` is empty: it has no facts, no rules and no `.input`");
        Some(Diagnostic::warning(Lint::EmptyPredicate, name.span, message))
    };
    items.iter().filter_map(warn).collect()
}
