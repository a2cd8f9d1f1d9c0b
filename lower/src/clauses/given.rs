//! What is known or required to hold. Each piece becomes a relation of no columns, and has a text for messages.

use bgl_ir::{Atom, Relation, RelationId, Shape};
use bgl_lang::ast;

use super::body::{self, Owner};
use super::text;
use crate::clauses::Context;

/// Messages call it by its `role` and its text.
pub(super) fn lower(context: &mut Context<'_>, body: &ast::Body, role: &str) -> Option<(RelationId, String)> {
    lower_as(context, body, role, text::body_text(body, |_| None))
}

pub(super) fn lower_directive(
    context: &mut Context<'_>,
    evidence: &ast::Directive,
) -> Option<(RelationId, String)> {
    let alternatives = vec![vec![ast::Premise::Atom(evidence.atom.clone())]];
    let body = ast::Body { alternatives, transforms: Vec::new(), span: evidence.atom.span };
    lower_as(context, &body, "the given", evidence.text.to_string())
}

fn lower_as(
    context: &mut Context<'_>,
    body: &ast::Body,
    role: &str,
    text: String,
) -> Option<(RelationId, String)> {
    let label = format!("{role} `{text}`");
    let owner = Owner { name: "given", label: &label, sees_repeats: false, head: &[], parameters: None };
    let conjunctions = body::lower(context, body, owner)?;
    let given = Relation::new("given", Vec::new(), Shape::Set, body.span);
    let relation = context.add_relation(Relation { is_uncertain: true, ..given });
    for conjunction in conjunctions {
        conjunction.derive(context, Atom { relation, terms: Vec::new() }, &label, body.span);
    }
    Some((relation, text))
}
