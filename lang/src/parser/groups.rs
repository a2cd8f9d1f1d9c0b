//! What the grammar's actions call to build observations, their groups and `nodes(L) |> …`.

use bgl_base::{Diagnostic, Span};

use super::builder::Builder;
use crate::ast::{
    Argument, Binding, Body, Call, EdgeLiteral, Expr, ExprKind, Ident, Literal, NodeLiteral, NodeQuery,
    NodeRef, Observation, ObservedValue, Outcome, Subject, Text,
};

/// `a { level: 2 (precision = 4), heat: -1 }`
pub(crate) struct NodeEntry {
    pub id: Expr,
    pub values: Vec<(ObservedValue, Vec<Binding>, Span)>,
    pub span: Span,
}

/// `a -> b`
pub(crate) struct EdgeEntry {
    pub ids: [Expr; 2],
    pub mode: Ident,
    pub options: Vec<Binding>,
    pub span: Span,
}

/// A step of `nodes(L) |> …` other than its last.
pub(crate) enum NodeStep {
    Where(Expr),
    OrderBy(Argument),
}

/// Adds an observation for each value in a group of nodes, and a mention of each node that has none.
pub(crate) fn with_nodes(
    mut list: Vec<Observation>,
    label: &Ident,
    entries: Vec<NodeEntry>,
) -> Vec<Observation> {
    for NodeEntry { id, values, span } in entries {
        let about_node = |outcome, options, span| {
            let subject = Subject::Node(node(label, id.clone()));
            Observation { subject, outcome, options, body: None, span }
        };
        list.extend(values.is_empty().then(|| about_node(Outcome::Mention, Vec::new(), span)));
        list.extend(
            values.into_iter().map(|(seen, options, span)| about_node(Outcome::Value(seen), options, span)),
        );
    }
    list
}

/// Adds an observation for each entry in a group of edges, whose ends have these labels.
pub(crate) fn with_edges(
    mut list: Vec<Observation>,
    edge_type: &Ident,
    [source_label, target_label]: [&Ident; 2],
    entries: Vec<EdgeEntry>,
) -> Vec<Observation> {
    list.extend(entries.into_iter().map(|EdgeEntry { ids: [source, target], mode, options, span }| {
        let source = NodeRef::Literal(node(source_label, source));
        let target = NodeRef::Literal(node(target_label, target));
        let edge = EdgeLiteral { edge_type: edge_type.clone(), source, target, span };
        Observation {
            subject: Subject::Edge(Box::new(edge)),
            outcome: Outcome::Mode(mode),
            options,
            body: None,
            span,
        }
    }));
    list
}

fn node(label: &Ident, id: Expr) -> NodeLiteral {
    NodeLiteral { label: label.clone(), span: id.span, id }
}

impl Builder<'_> {
    pub fn observation(
        &self,
        subject: Subject,
        (outcome, options): (Outcome, Option<Vec<Binding>>),
        start: u32,
        end: u32,
    ) -> Observation {
        let options = options.unwrap_or_default();
        Observation { subject, outcome, options, body: None, span: self.span(start, end) }
    }

    pub fn with_body(&self, observation: Observation, body: Box<Body>, span: Span) -> Observation {
        let variables: Vec<_> = body.parts().flat_map(|part| part.variables()).collect();
        let is_bound = |word: &Text| variables.iter().any(|(variable, _)| *variable == word);
        let observation = self.with_variables(observation, is_bound);
        Observation { body: Some(body), span, ..observation }
    }

    /// Makes a variable of each bound word that stands as an id in `Label(word)`.
    pub fn with_variables(
        &self,
        mut observation: Observation,
        is_bound: impl Fn(&Text) -> bool,
    ) -> Observation {
        for NodeLiteral { id, span, .. } in observation.node_literals_mut() {
            let spelling = self.slice(id.span.start, id.span.end);
            let is_word = spelling.starts_with(|first: char| first.is_alphabetic() || first == '_');
            if let ExprKind::Literal(Literal::String(word)) = &id.kind
                && self.slice(span.start, span.end).ends_with(')')
                && is_word
                && is_bound(word)
            {
                id.kind = ExprKind::Ident(word.clone());
            }
        }
        observation
    }

    pub fn quoted_id(&mut self, start: u32, end: u32) -> Expr {
        let text = self.string(start, end);
        self.id(text, start, end)
    }

    pub fn bare_id(&mut self, start: u32, end: u32) -> Expr {
        let text = self.text(start, end);
        self.id(text, start, end)
    }

    fn id(&mut self, text: Text, start: u32, end: u32) -> Expr {
        self.has_newer_syntax = true;
        self.expr(start, ExprKind::Literal(Literal::String(text)), end)
    }

    pub fn node_query(&mut self, label: Ident, steps: Vec<NodeStep>, last: Call) -> ExprKind {
        let mut query = NodeQuery { label, conditions: Vec::new(), order_by: None, last };
        for step in steps {
            match step {
                NodeStep::Where(condition) => query.conditions.push(condition),
                NodeStep::OrderBy(key) if query.order_by.is_none() => query.order_by = Some(key),
                NodeStep::OrderBy(key) => {
                    self.refuse(Diagnostic::error(key.value.span, "these nodes are ordered twice"));
                }
            }
        }
        ExprKind::NodeQuery(Box::new(query))
    }
}
