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
    /// The chains of all its patterns; there is at least one.
    pub pattern: Vec<Chain>,
    /// What follows each `where`.
    pub conditions: Vec<Expr>,
    /// The statements of each `action` and `=>`, in the order written.
    pub actions: Vec<Action>,
    /// The word after `mode:`. Any word parses.
    pub mode: Option<Ident>,
    /// The whole block.
    pub span: Span,
}

impl Rule {
    /// The outermost expressions of its conditions and its actions.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.conditions.iter().chain(self.actions.iter().flat_map(Action::expressions))
    }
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

impl Action {
    /// Its outermost expressions, in the order written. The words and numbers of its [`options`](Self::options) are
    /// not among them.
    pub fn expressions(&self) -> Vec<&Expr> {
        use ActionKind::*;
        match &self.kind {
            Let(binding) => vec![&binding.value],
            SetExpectation(to) | ForceValue(to) | Nudge(to, _) | SoftUpdate(to, _) => vec![&to.value],
            Observe(observation) => observation.expressions(),
            ForcePresent(_) | ForceAbsent(_) | ForceChoice(_) | Delete(..) | Suppress(..) => Vec::new(),
        }
    }

    /// The same expressions, to be changed.
    pub fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        use ActionKind::*;
        match &mut self.kind {
            Let(binding) => vec![&mut binding.value],
            SetExpectation(to) | ForceValue(to) | Nudge(to, _) | SoftUpdate(to, _) => vec![&mut to.value],
            Observe(observation) => observation.expressions_mut(),
            ForcePresent(_) | ForceAbsent(_) | ForceChoice(_) | Delete(..) | Suppress(..) => Vec::new(),
        }
    }

    /// The variables whose node or edge it changes.
    pub fn targets(&self) -> Vec<&Ident> {
        use ActionKind::*;
        match &self.kind {
            Let(_) => Vec::new(),
            SetExpectation(to) | ForceValue(to) | Nudge(to, _) | SoftUpdate(to, _) => vec![&to.variable],
            Observe(observation) => observation.subject_variables(),
            ForcePresent(edge) | ForceAbsent(edge) | ForceChoice(edge) => vec![edge],
            Delete(edge, _) | Suppress(edge, _) => vec![edge],
        }
    }

    /// Its options, if it is one of Grafial's actions.
    pub fn options(&self) -> Option<&ActionOptions> {
        use ActionKind::*;
        match &self.kind {
            Nudge(_, options) | SoftUpdate(_, options) | Delete(_, options) | Suppress(_, options) => {
                Some(options)
            }
            _ => None,
        }
    }
}

/// `precision=2 count=3` or `(precision=2, count=3)`
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ActionOptions {
    /// Each in turn. Any names parse.
    pub all: Vec<Binding>,
    /// Each pair of parentheses.
    pub parentheses: Vec<Span>,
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
    /// `non_bayesian_nudge A.risk to value`
    Nudge(Assignment, ActionOptions),
    /// `A.risk ~= value`
    SoftUpdate(Assignment, ActionOptions),
    /// `delete e`
    Delete(Ident, ActionOptions),
    /// `suppress e`
    Suppress(Ident, ActionOptions),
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
