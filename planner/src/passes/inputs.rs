//! Separation of extensional from intensional facts. The rows that no rule derives get a relation of their own, so that
//! a predicate is just the union of its rules.
//!
//! ```text
//! Before: p(1).         p(Y) :- p(X), e(X, Y).
//! After:  p.input(1).   p(Y) :- p(X), e(X, Y).   p(X) :- p.input(X).
//! ```

use bgl_ir::{Atom, Body, Predicate, Premise, Program, Relation, Rule, Shape, Term, Variables};

/// Moves the stated facts of a set and the rows of its file, if it has either, and gives the place of the rule
/// that copies them back.
pub(super) fn set_apart(program: &mut Program, predicate: &mut Predicate) -> Option<usize> {
    let Predicate { relation, span, .. } = *predicate;
    if predicate.input != relation || !(predicate.has_facts || predicate.file.is_some()) {
        return None;
    }
    let facts = std::mem::take(&mut program[relation].facts);
    let input =
        Relation::new(format!("{}.input", predicate.name), predicate.columns.clone(), Shape::Set, span);
    predicate.input = program.add_relation(Relation { facts, ..input });

    let mut variables = Variables::default();
    let terms: Vec<Term> = predicate.columns.iter().map(|name| Term::Var(variables.hidden(name))).collect();
    let premises = vec![Premise::Atom(Atom { relation: predicate.input, terms: terms.clone() })];
    program.rules.push(Rule {
        label: format!("`{}`", predicate.name),
        span,
        variables,
        head: Atom { relation, terms },
        body: Body { premises, ordered: false },
        written: None,
    });
    Some(program.rules.len() - 1)
}
