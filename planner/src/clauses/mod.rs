//! Lowers declarations, clauses and queries.

use bgl_lang::ast;
use hashbrown::HashMap;

use crate::compile::{Context, Options, Predicate, Query};
use crate::ir::{Body, RelationId, Var, Variables};

/// One conjunction of a body, ready to be given a head.
#[derive(Clone, Debug)]
pub(crate) struct Alternative {
    /// The variables of `body`.
    pub variables: Variables,
    /// The premises, in which every variable can be bound.
    pub body: Body,
    /// The variables that a head may use, by name.
    pub scope: HashMap<ast::Text, Var>,
}

/// A relation through which clauses see the graph at hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GraphRelation {
    /// `bg:node(Node, Label, Id)`
    Node,
    /// `bg:attr(Node, Name, Mean, Variance)`
    Attribute,
    /// `bg:edge(Source, Type, Destination, Probability)`
    Edge,
}

#[derive(Default)]
pub(crate) struct Predicates;

impl Predicates {
    pub fn contains(&self, _: &str) -> bool {
        false
    }
    pub fn graph_relation(&self, _: GraphRelation) -> Option<RelationId> {
        None
    }
    pub fn into_sorted(self) -> Vec<Predicate> {
        Vec::new()
    }
}

pub(crate) fn lower(_: &mut Context<'_>, _: &[ast::File], _: &Options) -> Vec<Query> {
    Vec::new()
}

pub(crate) fn relation_of(context: &mut Context<'_>, name: &ast::Ident, _: usize) -> Option<RelationId> {
    context.error(name.span, format!("unknown predicate `{name}`"));
    None
}

pub(crate) fn lower_observe_body(context: &mut Context<'_>, body: &ast::Body) -> Option<Vec<Alternative>> {
    context.error(body.span, "this build does not lower clause bodies");
    None
}
