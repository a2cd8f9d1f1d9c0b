//! A `_` in the body of a rule that has a probability. As in ProbLog, each of its values is a random choice of its
//! own, so the head grows likelier with every row that matches.

use bgl_base::{Diagnostic, Lint};
use bgl_ir::Constant;
use bgl_lang::ast::{self, Item, Premise, TermKind};

use crate::clauses::{Context, GraphRelation, text};

pub(super) fn wildcard_warning(context: &Context<'_>, item: &Item) -> Option<Diagnostic> {
    let Item::Choice(choice) = item else { return None };
    let body = choice.body.as_deref()?;
    // A group is one grounding, however many rows it has.
    if body.transforms.iter().any(|transform| transform.grouping().is_some())
        || choice.heads.iter().all(is_certain)
    {
        return None;
    }
    let mut atoms = body.alternatives.iter().flatten().filter_map(|premise| match premise {
        Premise::Atom(atom) => Some(atom),
        _ => None,
    });
    let (atom, wildcard) = atoms.find_map(|atom| Some((atom, free_wildcard(context, atom)?)))?;
    let head = &choice.heads[0].atom.predicate;
    let message = format!(
        "each value of this `_` is a separate random choice, so `{head}` grows likelier with every row of `{}`",
        atom.predicate
    );
    let hint = "for one choice, move the body into a rule without a probability, whose head leaves this column out; \
                for one choice per value, name it, as in `_Each`";
    Some(Diagnostic::warning(Lint::WildcardChoice, wildcard.span, message).with_hint(hint))
}

fn is_certain(head: &ast::Possibility) -> bool {
    let chance = text::constant(&head.chance);
    head.chance.kind == TermKind::Decision
        || chance.is_some_and(|it| {
            matches!(it, Constant::Int(_)) || it == Constant::float(0.0) || it == Constant::float(1.0)
        })
}

/// The first `_` of the atom that can have several values when the other arguments are fixed.
fn free_wildcard<'a>(context: &Context<'_>, atom: &'a ast::Atom) -> Option<&'a ast::Term> {
    let name = atom.predicate.as_str();
    let is_key = |column: usize| match (GraphRelation::named(name), context.predicates.get(name)) {
        (Some(GraphRelation::Node), _) => column == 0 && is_wildcard(&atom.args[2]),
        (Some(GraphRelation::Attribute | GraphRelation::Belief), _) => column < 2,
        (Some(GraphRelation::Edge | GraphRelation::Link | GraphRelation::EdgeBelief), _) => column < 3,
        (None, Some(predicate)) => {
            let stored = &context.ir[predicate.stored];
            stored.columns[..stored.key_count()].contains(&predicate.columns[column])
        }
        (None, None) => name == ":list:member",
    };
    let mut found = None;
    for (_, term) in atom.args.iter().enumerate().filter(|&(column, _)| is_key(column)) {
        term.walk(&mut |part| found = found.or(is_wildcard(part).then_some(part)));
    }
    found
}

fn is_wildcard(term: &ast::Term) -> bool {
    matches!(term.kind, TermKind::Wildcard)
}
