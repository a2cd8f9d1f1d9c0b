//! Every body of a program, with what it belongs to.

use std::borrow::Cow;

use bgl_lang::ast::{self, Item, Part};

use crate::Options;

pub(super) struct OwnedBody<'a> {
    pub body: Cow<'a, ast::Body>,
    pub owner: Owner<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Owner<'a> {
    /// A clause, with or without a probability.
    Clause(&'a Item),
    Observation(&'a ast::Observation),
    /// A query or a given, all of whose variables are results.
    Query,
    /// Premises in braces or in parentheses, within another of these bodies.
    Nested,
}

impl<'a> Owner<'a> {
    pub fn heads(self) -> impl Iterator<Item = &'a ast::Atom> {
        let clause = if let Owner::Clause(item) = self { Some(item) } else { None };
        clause.into_iter().flat_map(Item::heads)
    }
}

pub(super) fn all<'a>(items: &[&'a Item], options: &'a Options) -> Vec<OwnedBody<'a>> {
    let borrowed = |body: &'a ast::Body, owner| OwnedBody { body: Cow::Borrowed(body), owner };
    let of_observation =
        |it: &'a ast::Observation| Some(borrowed(it.body.as_deref()?, Owner::Observation(it)));
    let asks_own_queries = options.queries.is_empty() && !options.is_interactive;
    let mut bodies = Vec::new();
    for &item in items {
        match item {
            Item::Clause(ast::Clause { body, .. }) | Item::Choice(ast::Choice { body, .. }) => {
                bodies.extend(body.as_deref().map(|body| borrowed(body, Owner::Clause(item))));
            }
            Item::Evidence(evidence) => {
                bodies.extend(evidence.observations.iter().filter_map(of_observation))
            }
            Item::Query(atom) if asks_own_queries => {
                let alternatives = vec![vec![ast::Premise::Atom(atom.clone())]];
                let body = ast::Body { alternatives, transforms: Vec::new(), span: atom.span };
                bodies.push(OwnedBody { body: Cow::Owned(body), owner: Owner::Query });
            }
            _ => {}
        }
    }
    bodies.extend(options.queries.iter().chain(&options.given).map(|body| borrowed(body, Owner::Query)));
    let nested: Vec<_> = bodies.iter().flat_map(nested_in).collect();
    bodies.extend(nested);
    bodies
}

fn nested_in<'a>(OwnedBody { body, owner }: &OwnedBody<'_>) -> Vec<OwnedBody<'a>> {
    let mut found = Vec::new();
    for part in body.parts().chain(owner.heads().flat_map(ast::Atom::terms).map(Part::Term)) {
        part.walk(&mut |inner| {
            if let Some(ast::Group { alternatives, span, .. }) = inner.group() {
                let body =
                    ast::Body { alternatives: alternatives.clone(), transforms: Vec::new(), span: *span };
                found.push(OwnedBody { body: Cow::Owned(body), owner: Owner::Nested });
            }
            true
        });
    }
    found
}
