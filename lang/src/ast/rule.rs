//! Belief rules: patterns and actions.

use bgl_base::Span;

use super::{Expr, Ident, Observation};

/// `rule R on M { pattern … where … action { … } mode: … }`
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// Its name.
    pub name: Ident,
    /// The model after `on`.
    pub model: Ident,
    /// The chains after `pattern`; there is at least one.
    pub pattern: Vec<Chain>,
    /// What follows `where`.
    pub condition: Option<Expr>,
    /// The statements of `action`; empty if that is empty or left out.
    pub actions: Vec<Action>,
    /// The word after `mode:`. Any word parses.
    pub mode: Option<Ident>,
    /// The whole block.
    pub span: Span,
}

/// `(A:L)-[e:T]->(B)<-[:T]-(C)`
#[derive(Clone, Debug, PartialEq)]
pub struct Chain {
    /// The leftmost node.
    pub first: NodePattern,
    /// Each edge, with the node to its right.
    pub hops: Vec<(EdgePattern, NodePattern)>,
    /// From the first node to the last.
    pub span: Span,
}

impl Chain {
    /// Its node and edge variables in the order written, repeats included.
    pub fn variables(&self) -> impl Iterator<Item = &Ident> {
        let rest = self.hops.iter().flat_map(|(edge, node)| edge.variable.iter().chain(&node.variable));
        self.first.variable.iter().chain(rest)
    }
}

/// `(A:L)`, `(A)`, `(:L)` or `()`
#[derive(Clone, Debug, PartialEq)]
pub struct NodePattern {
    /// The variable, unless it is left out or `_`.
    pub variable: Option<Ident>,
    /// The label.
    pub label: Option<Ident>,
    /// The parentheses.
    pub span: Span,
}

/// `-[e:T]->` or `<-[e:T]-`
#[derive(Clone, Debug, PartialEq)]
pub struct EdgePattern {
    /// The variable, unless it is left out or `_`.
    pub variable: Option<Ident>,
    /// The edge's type.
    pub edge_type: Ident,
    /// Where the arrow points.
    pub direction: Direction,
    /// The whole arrow.
    pub span: Span,
}

/// Where an [`EdgePattern`] points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// `-[…]->`: the node on the left is the source.
    Right,
    /// `<-[…]-`: the node on the right is the source.
    Left,
}

/// One statement of `action`.
#[derive(Clone, Debug, PartialEq)]
pub struct Action {
    /// What it does.
    pub kind: ActionKind,
    /// The whole statement.
    pub span: Span,
}

/// The forms of an [`Action`].
#[derive(Clone, Debug, PartialEq)]
pub enum ActionKind {
    /// `let x = value`
    Let(Binding),
    /// `set_expectation A.risk = value`
    SetExpectation(Assignment),
    /// `force_value A.risk = value`
    ForceValue(Assignment),
    /// `force_present e`
    ForcePresent(Ident),
    /// `force_absent e`
    ForceAbsent(Ident),
    /// `force_choice e`
    ForceChoice(Ident),
    /// `observe …`
    Observe(Observation),
}

/// `name = value`
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    /// The name that it binds.
    pub name: Ident,
    /// The value.
    pub value: Expr,
}

/// `variable.attribute = value`
#[derive(Clone, Debug, PartialEq)]
pub struct Assignment {
    /// A node variable or an edge variable.
    pub variable: Ident,
    /// The attribute.
    pub attribute: Ident,
    /// The value.
    pub value: Expr,
}
