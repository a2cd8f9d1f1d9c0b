//! Clauses as their author wrote them, for explanations and for a session that edits them.

use std::borrow::Borrow;

use bgl_base::Diagnostic;
use bgl_ir::{Catalog, Constant, Predicate};
use bgl_lang::ast::{self, CompareOp, Part, Premise, Rename, Term, TermKind, Text};
use hashbrown::HashMap;

pub use super::notation::unpacks_record;
use super::term;
use super::written::{Written, written_alternatives, written_call, written_premise};
use crate::clauses::Context;

/// The value of a term that has no variable and no call.
pub fn constant(term: &Term) -> Option<Constant> {
    term::constant(term)
}

/// The clauses for a predicate, with every name in them given in full.
pub fn clauses_for(files: &[impl Borrow<ast::File>], name: &str, catalog: &dyn Catalog) -> Vec<ast::Clause> {
    let files: Vec<&ast::File> = files.iter().map(Borrow::borrow).collect();
    let mut files = super::qualify(&mut Context::new(catalog), &files);
    super::expand_reflections(&mut files);
    let clause = |item: &ast::Item| match item {
        ast::Item::Clause(clause) if clause.head.predicate.as_str() == name => Some(clause.clone()),
        _ => None,
    };
    files.iter().flat_map(|file| &file.items).filter_map(clause).collect()
}

/// The row that a fact of constants states, with the ends of any interval that it has.
pub fn stated_row(clause: &ast::Clause) -> Option<Vec<Constant>> {
    super::rule::stated_fact(&clause.head, clause.head.timing.is_some()).filter(|_| clause.body.is_none())
}

/// The row that a fact would add to its predicate, or else why it would add none.
pub fn row_for(
    predicate: &Predicate,
    fact: &ast::Atom,
    catalog: &dyn Catalog,
) -> Result<Vec<Constant>, Diagnostic> {
    let name = &predicate.name;
    let refuse = |message: String| Diagnostic::error(fact.span, message);
    if fact.args.len() != predicate.arity() {
        let columns = predicate.columns[..predicate.arity()].join(", ");
        return Err(refuse(format!(
            "`{name}` has the columns ({columns}), but this fact has {}",
            fact.args.len()
        )));
    }
    if fact.timing.as_ref().is_some_and(|timing| !predicate.is_temporal || timing.operator.is_some()) {
        let why =
            if predicate.is_temporal { "a fact takes no operator of time" } else { "it is not temporal" };
        return Err(refuse(format!("this cannot be a fact of `{name}`: {why}")));
    }
    let row = super::rule::ground_fact(fact, predicate.is_temporal, Some(catalog)).ok_or_else(|| {
        let interval =
            if predicate.is_temporal { ", and an interval that starts no later than it ends" } else { "" };
        refuse(format!("a fact has only constants{interval}"))
    })?;
    super::bounds::check_fact(predicate, &row, fact).map_or(Ok(row), Err)
}

/// Whether the clause is a fact of constants that the predicate is sure to accept.
pub fn is_plain_fact_of(clause: &ast::Clause, predicate: &Predicate) -> bool {
    let fits = |fact: Vec<Constant>| fact.len() == predicate.columns.len() && predicate.admits(&fact);
    !predicate.is_temporal && clause.head.timing.is_none() && stated_row(clause).is_some_and(fits)
}

/// Puts whatever the function has in place of each variable.
struct Substitution<F>(F);

impl<F: FnMut(&Text) -> Option<String>> Rename for Substitution<F> {
    fn variable(&mut self, name: &mut Text) {
        *name = self.0(name).map_or(name.clone(), Text::from);
    }
}

/// A premise as source text, with whatever `value_of` has in place of each variable.
pub fn premise_text(premise: &Premise, value_of: impl FnMut(&Text) -> Option<String>) -> String {
    let mut premise = premise.clone();
    Substitution(value_of).in_premise(&mut premise);
    written_premise(&premise)
}

/// A body as source text, with whatever `value_of` has in place of each variable.
pub fn body_text(body: &ast::Body, value_of: impl FnMut(&Text) -> Option<String>) -> String {
    let mut body = body.clone();
    let mut substitution = Substitution(value_of);
    substitution.in_body(&mut body);
    let mut text = written_alternatives(&body.alternatives);
    for transform in &mut body.transforms {
        transform.lets.iter_mut().for_each(|binding| substitution.variable(&mut binding.variable.text));
        let calls = transform.calls.iter().map(|call| written_call(&call.function, &call.args));
        let lets = transform.lets.iter().map(|it| format!("let {} = {}", it.variable, Written(&it.value)));
        let keyword = if transform.calls.is_empty() { "" } else { "do " };
        text += &format!(" |> {keyword}{}", Vec::from_iter(calls.chain(lets)).join(", "));
    }
    text
}

/// A text that two clauses, or two choices, share just if they differ only in layout and in the names of their
/// variables. The names of the heads are left out.
pub fn canonical(item: &ast::Item) -> String {
    let mut numbers = HashMap::new();
    let mut number = |name: &Text| {
        let next = numbers.len();
        Some(format!("V{}", numbers.entry(name.clone()).or_insert(next)))
    };
    let (chances, body) = match item {
        ast::Item::Clause(clause) => (&[][..], &clause.body),
        ast::Item::Choice(choice) => (&choice.heads[..], &choice.body),
        _ => return String::new(),
    };
    let mut text = String::new();
    for (place, head) in item.heads().enumerate() {
        let nameless =
            ast::Ident { text: if chances.is_empty() { "" } else { "::" }.into(), span: head.span };
        let args = chances.get(place).map(|it| &it.chance).into_iter().chain(&head.args).cloned().collect();
        text += &premise_text(
            &Premise::Atom(ast::Atom { predicate: nameless, args, ..head.clone() }),
            &mut number,
        );
    }
    body.iter().fold(text, |heads, body| format!("{heads} :- {}", body_text(body, &mut number)))
}

/// Each mention of a variable, in order.
pub fn variables(premise: &Premise) -> Vec<Text> {
    Part::Premise(premise).variables().into_iter().map(|(name, _)| name.clone()).collect()
}

/// `let X = term` as the premise `X = term`.
pub(super) fn as_equation(binding: &ast::TermBinding) -> Premise {
    let left = Term { kind: TermKind::Variable(binding.variable.text.clone()), span: binding.variable.span };
    Premise::Comparison(ast::Comparison { left, op: CompareOp::Unify, right: binding.value.clone() })
}
