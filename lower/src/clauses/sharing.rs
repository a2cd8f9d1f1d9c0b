//! Which variables a conjunction shares with the groups and the aggregates in it. Their other variables are local.

use bgl_base::Span;
use bgl_lang::ast::{self, CompareOp, Part, Premise, TermKind, Text};
use hashbrown::{HashMap, HashSet};

use super::body::{Surroundings, is_built_in};
use crate::clauses::Context;

/// A variable, and a place where it is written.
pub(super) type Mention<'a> = (&'a Text, Span);

/// The mentions of each variable in a conjunction and around it. It is empty if nothing in the conjunction is nested.
#[derive(Default)]
pub(super) struct Sharing<'a> {
    anywhere: Counts<'a>,
    /// Where the variable may get its value.
    positive: Counts<'a>,
    /// The arguments of the conjunction's own atoms and what it is given, which are sure to be bound.
    in_atoms: HashSet<&'a Text>,
    /// The variables that an equation gives the value of another kind of term.
    defined: HashSet<&'a Text>,
    inputs: Vec<&'a Text>,
}

type Counts<'a> = HashMap<&'a Text, usize>;

impl<'a> Sharing<'a> {
    pub fn of(premises: &'a [Premise], surroundings: Surroundings<'a>) -> Self {
        let parts = || premises.iter().map(Part::Premise);
        let mut is_nested = false;
        for part in parts() {
            part.walk(&mut |inner| {
                is_nested |= inner.group().is_some();
                true
            });
        }
        if !is_nested {
            return Sharing::default();
        }
        let inputs = surroundings.inputs.iter().copied();
        let readers = surroundings.readers.iter().copied().map(Part::Term);
        let atoms = premises.iter().filter(|it| !it.is_negated()).filter_map(Premise::atom);
        let arguments = atoms.filter(|atom| !is_built_in(atom)).flat_map(|atom| &atom.args);
        let given = surroundings.given.iter().map(|&(name, _)| name);
        Sharing {
            anywhere: count(parts().chain(readers).flat_map(Part::variables).chain(inputs.clone())),
            positive: count(parts().flat_map(Part::positive_variables).chain(inputs.clone())),
            in_atoms: arguments.filter_map(ast::Term::variable).chain(given).collect(),
            defined: premises.iter().filter_map(defined_variable).collect(),
            inputs: inputs.map(|(name, _)| name).collect(),
        }
    }

    /// The names that get their values in the conjunction, or from its caller.
    pub fn visible(&self, premises: &[Premise]) -> HashSet<Text> {
        if self.anywhere.is_empty() {
            return HashSet::new();
        }
        let mut names: HashSet<Text> = self.inputs.iter().copied().cloned().collect();
        for premise in premises {
            let own = match premise {
                Premise::Group(group) if !group.is_negated => self.exported(group),
                _ => Part::Premise(premise).positive_variables(),
            };
            names.extend(own.into_iter().map(|(name, _)| name.clone()));
        }
        names
    }

    /// The variables that a group without `!` shares: those that all its alternatives have, and those that are
    /// written outside it too.
    pub fn exported<'g>(&self, group: &'g ast::Group) -> Vec<Mention<'g>> {
        let positive_in = |premises: &'g Vec<Premise>| {
            count(premises.iter().map(Part::Premise).flat_map(Part::positive_variables))
        };
        let alternatives: Vec<Counts<'g>> = group.alternatives.iter().map(positive_in).collect();
        let mentions = variables_of(group);
        let own = count(mentions.iter().copied());
        let is_shared = |name: &Text| {
            let own_positive: usize = alternatives.iter().filter_map(|counts| counts.get(name)).sum();
            self.positive.get(name).is_some_and(|&all| all > own_positive)
                || own_positive > 0 && self.anywhere[name] > own[name]
                || alternatives.iter().all(|counts| counts.contains_key(name))
        };
        first_mentions(mentions, is_shared)
    }

    /// Whether a premise that is no group gives the variable its value.
    pub fn is_bound_outside_groups(&self, name: &Text) -> bool {
        self.in_atoms.contains(name) || self.defined.contains(name)
    }

    /// Whether a group without `!` reads no predicate and binds nothing.
    pub fn is_test(&self, group: &ast::Group, context: &Context<'_>) -> bool {
        let exported: HashSet<&Text> = self.exported(group).into_iter().map(|(name, _)| name).collect();
        let is_bound = |name: &Text, may_bind: bool| match may_bind {
            true => self.in_atoms.contains(name),
            false => exported.contains(name),
        };
        only_tests(group, context, &is_bound)
    }
}

/// The `X` of `X = term` or `term = X`, if the term is no variable.
fn defined_variable(premise: &Premise) -> Option<&Text> {
    let Premise::Comparison(ast::Comparison { left, op: CompareOp::Unify, right }) = premise else {
        return None;
    };
    left.variable().xor(right.variable())
}

/// Each mention of a variable in the group, at any depth.
pub(super) fn variables_of(group: &ast::Group) -> Vec<Mention<'_>> {
    group.alternatives.iter().flatten().map(Part::Premise).flat_map(Part::variables).collect()
}

/// The first mention of each name that passes the test.
pub(super) fn first_mentions(
    mut mentions: Vec<Mention<'_>>,
    test: impl Fn(&Text) -> bool,
) -> Vec<Mention<'_>> {
    let mut seen = HashSet::new();
    mentions.retain(|&(name, _)| seen.insert(name) && test(name));
    mentions
}

/// Whether a group has only comparisons and built-in predicates, on variables that have values. `is_bound` is told
/// whether the premise could bind the variable.
pub(super) fn only_tests(
    group: &ast::Group,
    context: &Context<'_>,
    is_bound: &dyn Fn(&Text, bool) -> bool,
) -> bool {
    group.alternatives.iter().flatten().all(|premise| {
        let may_bind = match premise {
            Premise::Group(inner) => return only_tests(inner, context, is_bound),
            Premise::Comparison(comparison) => comparison.op == CompareOp::Unify,
            Premise::Atom(atom) | Premise::Negated(atom) if !is_built_in(atom) || atom.timing.is_some() => {
                return false;
            }
            Premise::Atom(atom) | Premise::Negated(atom) => {
                context.catalog.function(atom.predicate.as_str()).is_some_and(|it| !it.parts.is_empty())
            }
        };
        let variables = Part::Premise(premise).variables_outside_braces();
        !premise.terms().into_iter().any(is_open)
            && variables.into_iter().all(|(name, _)| is_bound(name, may_bind))
    })
}

/// Whether it is `_` or `Label[_]`, which only a premise of its own can match.
fn is_open(term: &ast::Term) -> bool {
    match &term.kind {
        TermKind::Node(node) => is_open(&node.id),
        kind => *kind == TermKind::Wildcard,
    }
}

fn count<'a>(mentions: impl Iterator<Item = Mention<'a>>) -> Counts<'a> {
    let mut counts = Counts::new();
    mentions.for_each(|(name, _)| *counts.entry(name).or_default() += 1);
    counts
}
