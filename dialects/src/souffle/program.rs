//! Translates a program that has no components left.

use std::collections::BTreeMap;

use bgl_base::{Diagnostic, Text};
use bgl_lang::ast::{self, interface};
use hashbrown::HashSet;

use super::counters::{Counters, has_counter};
use super::dependencies::Dependencies;
use super::files::Files;
use super::relations::Descriptions;
use super::rules::Translator;
use super::syntax::{Form, Item, Literal, Rule};
use super::types::Declarations;
use super::{fault, lints, subsumption};
use crate::Fallible;

struct Translation<'t> {
    declarations: &'t Declarations<'t>,
    descriptions: Descriptions,
    tree: &'t mut ast::File,
    errors: &'t mut Vec<Diagnostic>,
}

/// A fault in a rule or a directive joins the `errors`. Any other ends the work.
pub(super) fn translate(items: &[Item], tree: &mut ast::File, errors: &mut Vec<Diagnostic>) -> Fallible<()> {
    let declarations = &Declarations::new(items)?;
    let rules = Vec::from_iter(
        items.iter().filter_map(|it| if let Item::Rule(rule) = it { Some(rule) } else { None }),
    );
    tree.interface.functors = called_functors(items, &rules, declarations)?;
    tree.interface.warnings.extend(lints::warnings(items, &rules));

    let mut translation = Translation { declarations, descriptions: Descriptions::default(), tree, errors };
    let mut files = Files::new(declarations);
    for item in items {
        let result = match item {
            Item::File(file) => files.add(file, &mut translation.descriptions, translation.tree),
            Item::SizeLimit(name, limit) => {
                declarations.relation(name).map(|_| translation.descriptions.add_size_limit(name, *limit))
            }
            _ => Ok(()),
        };
        translation.note(result);
    }
    translation.check_inline_cycles(&rules);
    translation.add_rules(&rules);
    for item in items {
        if let Item::Relation(relation) = item {
            let declaration = translation.descriptions.declaration_of(relation);
            let result = declaration.map(|declaration| translation.tree.items.push(declaration));
            translation.note(result);
        }
    }
    Ok(())
}

impl Translation<'_> {
    fn note(&mut self, result: Fallible<()>) {
        self.errors.extend(result.err().map(|error| *error));
    }

    fn check_inline_cycles(&mut self, rules: &[&Rule]) {
        let dependencies = Dependencies::among(rules, |name| self.declarations.is_inline(name));
        for rule in rules.iter().filter(|rule| dependencies.is_recursive(rule)) {
            self.note(fault(rule.span, "`inline` relations cannot be defined by each other alone"));
        }
    }

    fn add_rules(&mut self, rules: &[&Rule]) {
        let (mut counting, mut plain): (Vec<&Rule>, Vec<&Rule>) =
            rules.iter().partition(|rule| uses_counter(rule));
        let merged = self.describe_subsumptions(rules);
        let is_merged = |name: &bgl_base::Ident| merged.contains(&name.text);
        plain.retain(|rule| !rule.better.as_ref().and_then(Literal::relation).is_some_and(is_merged));
        if !counting.is_empty() {
            let dependencies = Dependencies::among(rules, |_| true);
            counting.sort_by_key(|rule| dependencies.place(rule));
            for rule in counting.extract_if(.., |rule| dependencies.is_recursive(rule)) {
                self.note(fault(rule.span, "a recursive rule cannot use `autoinc`"));
            }
        }
        let mut translator = Translator {
            declarations: self.declarations,
            counters: Counters::default(),
            items: &mut self.tree.items,
        };
        let faults = plain.into_iter().chain(counting).filter_map(|rule| translator.add(rule).err());
        self.errors.extend(faults.map(|error| *error));
    }

    /// Gives the relations whose subsumptions need no clauses.
    fn describe_subsumptions(&mut self, rules: &[&Rule]) -> HashSet<Text> {
        let mut by_relation = BTreeMap::<&Text, Vec<&Rule>>::new();
        for rule in rules {
            match [rule.heads.first(), rule.better.as_ref()].map(|atom| atom?.relation()) {
                [Some(worse), Some(better)] if worse.text == better.text => {
                    by_relation.entry(&worse.text).or_default().push(rule)
                }
                [Some(_), Some(better)] => {
                    self.note(fault(better.span, "a row is subsumed only by one of its own relation"))
                }
                _ => {}
            }
        }
        let mut merged = HashSet::new();
        for rules in by_relation.into_values() {
            let Some(name) = rules[0].heads[0].relation() else { continue };
            let Ok((relation, types)) = self.declarations.relation(name) else { continue };
            if relation.is_inline || relation.is_equivalence || !relation.domains.is_empty() {
                self.note(fault(
                    name.span,
                    format!("`{name}` is `inline`, `eqrel` or has a choice domain, so it cannot be subsumed"),
                ));
            } else if let Some(merge) = subsumption::as_merge(relation, types, &rules) {
                self.descriptions.add(name, merge);
                merged.insert(name.text.clone());
            } else if !types.is_empty() {
                self.descriptions.add_subsumption(name);
            }
        }
        merged
    }
}

fn uses_counter(rule: &Rule) -> bool {
    let mut is_used = false;
    rule.each_literal(&mut |literal| is_used |= literal.args.iter().any(has_counter));
    is_used
}

fn called_functors(
    items: &[Item],
    rules: &[&Rule],
    declarations: &Declarations<'_>,
) -> Fallible<Vec<interface::Functor>> {
    let mut called = HashSet::new();
    for rule in rules {
        rule.each_literal(&mut |literal| {
            literal.walk(&mut |term| {
                if let Form::Functor(name) = &term.form {
                    called.insert(&name.text);
                }
            })
        });
    }
    let mut functors = Vec::new();
    for item in items {
        if let Item::Functor(functor) = item
            && called.contains(&functor.name.text)
        {
            let (result, arguments) = declarations.functor(&functor.name)?;
            functors.push(interface::Functor {
                name: functor.name.clone(),
                arguments: arguments.iter().map(|own| own.kind()).collect(),
                result: result.kind(),
                is_stateful: functor.is_stateful,
            });
        }
    }
    Ok(functors)
}
