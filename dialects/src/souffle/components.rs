//! Replaces each `.init` by a copy of its component, in which every name that is declared starts with that of the instance.

use bgl_base::{Ident, Text};
use hashbrown::{HashMap, HashSet};

use super::syntax::{Applied, Component, Definition, Form, Formula, Item, Literal, Test};
use super::{DEEPEST, fault};
use crate::Fallible;

/// How many components and items may be copied in all.
const MOST_COPIES: usize = 1 << 20;

/// Each has names of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Namespace {
    Relations,
    Types,
    Branches,
}

/// What can be named at some place.
#[derive(Clone, Default)]
struct Scope<'p> {
    /// A later one hides an earlier one.
    components: Vec<&'p Component>,
    arguments: HashMap<Text, Text>,
    depth: usize,
}

#[derive(Default)]
struct Instantiation {
    copies: usize,
}

pub(super) fn flatten(items: &[Item]) -> Fallible<Vec<Item>> {
    let mut scope = Scope::default();
    scope.components.extend(defined(items));
    Instantiation::default().contents(items, &scope)
}

fn defined(items: &[Item]) -> impl Iterator<Item = &Component> {
    items
        .iter()
        .filter_map(|item| if let Item::Component(component) = item { Some(&**component) } else { None })
}

impl Scope<'_> {
    fn actual(&self, name: &Ident) -> Text {
        self.arguments.get(&name.text).unwrap_or(&name.text).clone()
    }
}

impl Instantiation {
    fn contents(&mut self, items: &[Item], scope: &Scope<'_>) -> Fallible<Vec<Item>> {
        let mut flat = Vec::new();
        for item in items {
            match item {
                Item::Component(_) | Item::Override(_) => {}
                Item::Init(name, of) => flat.extend(qualified(self.component(of, scope)?.0, name)),
                _ => each_name(flat.push_mut(item.clone()), &mut |namespace, name| {
                    if namespace == Namespace::Types {
                        name.text = scope.actual(name);
                    }
                }),
            }
        }
        Ok(flat)
    }

    /// Its items with those of its bases, and the components that it and they define.
    fn component<'p>(
        &mut self,
        of: &Applied,
        outer: &Scope<'p>,
    ) -> Fallible<(Vec<Item>, Vec<&'p Component>)> {
        let name = outer.actual(&of.name);
        let Some(&component) = outer.components.iter().rfind(|it| it.header.name.text == name) else {
            return fault(of.name.span, format!("there is no component `{name}`"));
        };
        let parameters = &component.header.arguments;
        if parameters.len() != of.arguments.len() {
            return fault(of.name.span, format!("`{name}` takes {} parameters", parameters.len()));
        }
        self.copies += 1 + component.items.len();
        if outer.depth == DEEPEST || self.copies > MOST_COPIES {
            return fault(of.name.span, format!("`{name}` contains itself, or has too many instances"));
        }
        let mut scope = Scope { depth: outer.depth + 1, ..outer.clone() };
        scope.arguments.extend(
            parameters.iter().zip(&of.arguments).map(|(own, it)| (own.text.clone(), outer.actual(it))),
        );
        let mut items = Vec::new();
        for base in &component.bases {
            let (inherited, components) = self.component(base, &scope)?;
            items.extend(inherited);
            scope.components.extend(components);
        }
        scope.components.extend(defined(&component.items));
        check_overrides(component, &items)?;
        let is_overridden = |head: &Literal| {
            let names = |item: &Item| matches!((item, &head.test), (Item::Override(it), Test::Atom(own)) if it.text == own.text);
            component.items.iter().any(names)
        };
        for item in &mut items {
            if let Item::Rule(rule) = item {
                rule.heads.retain(|head| !rule.is_overridable || !is_overridden(head));
            }
        }
        items.extend(self.contents(&component.items, &scope)?);
        Ok((items, scope.components.split_off(outer.components.len())))
    }
}

fn check_overrides(component: &Component, inherited: &[Item]) -> Fallible<()> {
    // Soufflé does not ask for `overridable` in a base that is a parameter.
    let is_parameter = |base: &Applied| component.header.arguments.iter().any(|it| it.text == base.name.text);
    let is_lenient = component.bases.iter().any(is_parameter);
    for item in &component.items {
        let Item::Override(name) = item else { continue };
        let declares = |item: &Item| matches!(item, Item::Relation(it) if it.name.text == name.text && (it.is_overridable || is_lenient));
        if !inherited.iter().any(declares) {
            return fault(
                name.span,
                format!("no base of `{}` declares `{name}` as `overridable`", component.header.name),
            );
        }
    }
    Ok(())
}

fn qualified(mut items: Vec<Item>, instance: &Ident) -> Vec<Item> {
    let mut declared = HashSet::new();
    for item in &mut items {
        match item {
            Item::Rule(rule) => rule.is_overridable = false,
            Item::Relation(relation) => {
                _ = declared.insert((Namespace::Relations, relation.name.text.clone()))
            }
            Item::Type(name, definition) => {
                declared.insert((Namespace::Types, name.text.clone()));
                if let Definition::Branches(branches) = definition {
                    declared
                        .extend(branches.iter().map(|(name, _)| (Namespace::Branches, name.text.clone())));
                }
            }
            _ => {}
        }
    }
    let mut qualify = |namespace: Namespace, name: &mut Ident| {
        if declared.contains(&(namespace, name.text.clone())) {
            name.text = format!("{instance}.{name}").into();
        }
    };
    items.iter_mut().for_each(|item| each_name(item, &mut qualify));
    items
}

type Visit<'v> = &'v mut dyn FnMut(Namespace, &mut Ident);

fn each_name(item: &mut Item, visit: Visit<'_>) {
    let mut types = Vec::new();
    match item {
        Item::Type(name, definition) => {
            types.push(name);
            match definition {
                Definition::Subtype(base) => types.push(base),
                Definition::Union(parts) => types.extend(parts),
                Definition::Record(fields) => types.extend(fields.iter_mut().map(|it| &mut it.type_name)),
                Definition::Branches(branches) => {
                    for (name, fields) in branches {
                        visit(Namespace::Branches, name);
                        types.extend(fields.iter_mut().map(|it| &mut it.type_name));
                    }
                }
            }
        }
        Item::Relation(relation) => {
            visit(Namespace::Relations, &mut relation.name);
            types.extend(relation.columns.iter_mut().map(|it| &mut it.type_name));
        }
        Item::Rule(rule) => {
            rule.heads.iter_mut().chain(&mut rule.better).for_each(|head| in_literal(head, visit));
            in_formula(&mut rule.body, visit);
        }
        Item::File(file) => visit(Namespace::Relations, &mut file.relation),
        Item::SizeLimit(relation, _) => visit(Namespace::Relations, relation),
        Item::Functor(_) | Item::Component(_) | Item::Init(..) | Item::Override(_) => {}
    }
    types.into_iter().for_each(|name| visit(Namespace::Types, name));
}

fn in_formula(formula: &mut Formula, visit: Visit<'_>) {
    match formula {
        Formula::Literal(literal) => in_literal(literal, visit),
        Formula::And(parts) | Formula::Or(parts) => parts.iter_mut().for_each(|part| in_formula(part, visit)),
    }
}

fn in_literal(Literal { test, args, .. }: &mut Literal, visit: Visit<'_>) {
    in_test(test, visit);
    for term in args {
        term.walk_mut(&mut |term| match &mut term.form {
            Form::Branch(name) => visit(Namespace::Branches, name),
            Form::Cast(name) => visit(Namespace::Types, name),
            Form::Aggregate(aggregate) => {
                aggregate.body.iter_mut().for_each(|it| in_test(&mut it.test, visit))
            }
            _ => {}
        });
    }
}

fn in_test(test: &mut Test, visit: Visit<'_>) {
    if let Test::Atom(name) = test {
        visit(Namespace::Relations, name);
    }
}
