//! Schemas, belief models and evidence.

use bgl_base::Span;

use super::{Binding, Body, Call, Expr, Ident, Literal, NodeLiteral};

/// `schema S { node L { a: Real } edge T { } }`
#[derive(Clone, Debug, PartialEq)]
pub struct Schema {
    /// Its name.
    pub name: Ident,
    /// Its labels and edge types, in order.
    pub elements: Vec<Element<Field>>,
    /// The whole block.
    pub span: Span,
}

/// `node L { … }` or `edge T { … }` in a schema or a model.
#[derive(Clone, Debug, PartialEq)]
pub struct Element<Member> {
    /// Which of the two it is.
    pub kind: ElementKind,
    /// The label or the edge type.
    pub name: Ident,
    /// What stands in the braces.
    pub members: Vec<Member>,
    /// From the keyword to the closing brace.
    pub span: Span,
}

/// Whether an [`Element`] describes nodes or edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ElementKind {
    /// `node`
    Node,
    /// `edge`
    Edge,
}

/// `risk: Real`
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// The attribute.
    pub name: Ident,
    /// The name of its type.
    pub type_name: Ident,
}

/// `belief_model M on S { … }`
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    /// Its name.
    pub name: Ident,
    /// The schema after `on`.
    pub schema: Ident,
    /// The labels and edge types that it gives posteriors, in order.
    pub elements: Vec<Element<Belief>>,
    /// The whole block.
    pub span: Span,
}

/// `risk ~ GaussianPosterior(prior_mean = 1)`
#[derive(Clone, Debug, PartialEq)]
pub struct Belief {
    /// The attribute, or `exist`.
    pub name: Ident,
    /// The family and its arguments.
    pub posterior: Call,
}

/// `evidence E on M { … }`
#[derive(Clone, Debug, PartialEq)]
pub struct Evidence {
    /// Its name.
    pub name: Ident,
    /// The model after `on`.
    pub model: Ident,
    /// Its statements in order, but for those in `repeats`.
    pub observations: Vec<Observation>,
    /// The rest of its statements. Only a long block has any here.
    pub repeats: Vec<Repeats>,
    /// The whole block.
    pub span: Span,
}

/// Statements whose text is that of an earlier one, except for the literals that are its ids and its value.
#[derive(Clone, Debug, PartialEq)]
pub struct Repeats {
    /// The earlier one, by its place among the block's `observations`.
    pub of: usize,
    /// Where each stands. There is at least one.
    pub spans: Vec<Span>,
    /// The literals of each in turn: one or two ids, and then the value if that is a number or a string.
    pub literals: Vec<Literal>,
}

/// An `observe` statement, in evidence or in an action. `choose`, `unchoose` and each entry of a group are one too.
#[derive(Clone, Debug, PartialEq)]
pub struct Observation {
    /// The node or edge that it is about.
    pub subject: Subject,
    /// What was seen.
    pub outcome: Outcome,
    /// What stands in the parentheses of `(weight = 2, at = T)`. Any names parse.
    pub options: Vec<Binding>,
    /// What follows `:-`; never in an action.
    pub body: Option<Box<Body>>,
    /// From `observe` to the end of the statement.
    pub span: Span,
}

impl Observation {
    /// The nodes that it writes as `Label[id]`.
    pub fn node_literals(&self) -> Vec<&NodeLiteral> {
        match &self.subject {
            Subject::Variable(_) => Vec::new(),
            Subject::Node(node) => vec![node],
            Subject::Edge(edge) => [&edge.source, &edge.target]
                .into_iter()
                .filter_map(|end| if let NodeRef::Literal(node) = end { Some(node) } else { None })
                .collect(),
        }
    }

    /// The variables that stand for whole nodes or edges in it.
    pub fn subject_variables(&self) -> Vec<&Ident> {
        match &self.subject {
            Subject::Variable(variable) => vec![variable],
            Subject::Node(_) => Vec::new(),
            Subject::Edge(edge) => [&edge.source, &edge.target]
                .into_iter()
                .filter_map(|end| if let NodeRef::Variable(name) = end { Some(name) } else { None })
                .collect(),
        }
    }

    /// The same nodes, to be changed.
    pub fn node_literals_mut(&mut self) -> Vec<&mut NodeLiteral> {
        self.subject.node_literals_mut()
    }

    /// Its ids, its value and the values of its options.
    pub fn expressions(&self) -> Vec<&Expr> {
        let mut all: Vec<&Expr> = self.node_literals().into_iter().map(|node| &node.id).collect();
        if let Outcome::Value(observed) = &self.outcome {
            all.push(&observed.value);
        }
        all.extend(self.options.iter().map(|option| &option.value));
        all
    }

    /// The same expressions, to be changed.
    pub fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        let mut all = Vec::from_iter(self.subject.node_literals_mut().into_iter().map(|node| &mut node.id));
        if let Outcome::Value(observed) = &mut self.outcome {
            all.push(&mut observed.value);
        }
        all.extend(self.options.iter_mut().map(|option| &mut option.value));
        all
    }

    /// Whether `forced` follows its value.
    pub fn forces_value(&self) -> bool {
        matches!(self.outcome, Outcome::Value(ObservedValue { forced: true, .. }))
    }
}

/// The node or edge that an observation is about.
#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    /// `A` or `ab`: a node variable or an edge variable.
    Variable(Ident),
    /// `Person["Ada"]`
    Node(NodeLiteral),
    /// `edge T(a, b)`
    Edge(Box<EdgeLiteral>),
}

impl Subject {
    fn node_literals_mut(&mut self) -> Vec<&mut NodeLiteral> {
        match self {
            Subject::Variable(_) => Vec::new(),
            Subject::Node(node) => vec![node],
            Subject::Edge(edge) => [&mut edge.source, &mut edge.target]
                .into_iter()
                .filter_map(|end| if let NodeRef::Literal(node) = end { Some(node) } else { None })
                .collect(),
        }
    }

    /// Where it stands.
    pub fn span(&self) -> Span {
        match self {
            Subject::Variable(variable) => variable.span,
            Subject::Node(node) => node.span,
            Subject::Edge(edge) => edge.span,
        }
    }
}

/// `edge T(a, b)`
#[derive(Clone, Debug, PartialEq)]
pub struct EdgeLiteral {
    /// The edge's type.
    pub edge_type: Ident,
    /// Where it starts.
    pub source: NodeRef,
    /// Where it ends.
    pub target: NodeRef,
    /// From `edge` to the closing parenthesis.
    pub span: Span,
}

/// One end of an [`EdgeLiteral`].
#[derive(Clone, Debug, PartialEq)]
pub enum NodeRef {
    /// `A`
    Variable(Ident),
    /// `Person["Ada"]`
    Literal(NodeLiteral),
}

impl NodeRef {
    /// Where it stands.
    pub fn span(&self) -> Span {
        match self {
            NodeRef::Variable(variable) => variable.span,
            NodeRef::Literal(node) => node.span,
        }
    }
}

/// What an observation saw.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// The word after an edge or a variable: `present`, `chosen` and so on. Any word parses.
    Mode(Ident),
    /// `.risk = 0.3`
    Value(ObservedValue),
    /// Nothing: an entry of a group that names a node and gives it no value.
    Mention,
}

/// `.attribute = value`, perhaps with `forced`.
#[derive(Clone, Debug, PartialEq)]
pub struct ObservedValue {
    /// The attribute.
    pub attribute: Ident,
    /// Its value.
    pub value: Expr,
    /// Whether `forced` follows.
    pub forced: bool,
}
