//! How a belief graph is laid out as relations.

use bgl_base::Span;

use crate::{Constant, Prior, RelationId};

/// A belief model with its schema.
///
/// Its relations are *slots*: they have no rules, and hold whichever graph is at hand. A graph is one value
/// for each of [`Model::slots`]. Every node has a cell for each attribute of its label, and every edge for
/// each attribute of its type.
#[derive(Clone, Debug)]
pub struct Model {
    /// Its name.
    pub name: String,
    /// Where it is declared.
    pub span: Span,
    /// The labels, in order of name.
    pub labels: Vec<Label>,
    /// The edge types, in order of name.
    pub edge_types: Vec<EdgeType>,
    /// The set `(Node)` of all nodes, derived from the labels. It is not a slot.
    pub all_nodes: RelationId,
}

/// A kind of node.
#[derive(Clone, Debug)]
pub struct Label {
    /// Its name.
    pub name: String,
    /// The set `(Node)`.
    pub nodes: RelationId,
    /// Its attributes, as the schema lists them.
    pub attributes: Vec<Attribute>,
}

/// A kind of edge.
#[derive(Clone, Debug)]
pub struct EdgeType {
    /// Its name.
    pub name: String,
    /// Keyed by `(Source, Destination)`; [`EdgeKind`] tells the values.
    pub edges: RelationId,
    /// What is believed about its edges.
    pub kind: EdgeKind,
    /// Its attributes, as the schema lists them.
    pub attributes: Vec<Attribute>,
}

/// What is believed about whether edges exist.
#[derive(Clone, Debug)]
pub enum EdgeKind {
    /// Each has its own Beta posterior, stored as `(Alpha, Beta)`.
    Independent {
        /// The prior's α.
        alpha: f64,
        /// The prior's β.
        beta: f64,
    },
    /// Those of one node share a Dirichlet posterior. Each stores its own concentration, `(Alpha)`.
    Competing(Competition),
}

/// The Dirichlet groups of an edge type.
#[derive(Clone, Debug)]
pub struct Competition {
    /// The end that the edges of a group share.
    pub grouped_by: End,
    /// Keyed by that node, with `(Total)`: the sum of its group's concentrations.
    pub totals: RelationId,
    /// The concentrations before any evidence.
    pub prior: GroupPrior,
    /// The ids of every group's neighbours, if the model declares them.
    pub categories: Option<Vec<Constant>>,
}

/// The concentrations that a group starts with.
#[derive(Clone, Debug, PartialEq)]
pub enum GroupPrior {
    /// The categories share a total equally.
    Uniform {
        /// The total.
        pseudo_count: f64,
    },
    /// One for each declared category or, with none declared, for each neighbour in node order.
    Listed(Vec<f64>),
}

/// One end of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Where it starts.
    Source,
    /// Where it points.
    Destination,
}

/// An attribute of a label or an edge type.
#[derive(Clone, Debug)]
pub struct Attribute {
    /// Its name.
    pub name: String,
    /// Keyed by `(Node)` or `(Source, Destination)`; [`AttributeKind`] tells the values.
    pub cells: RelationId,
    /// What it holds.
    pub kind: AttributeKind,
}

/// What an attribute holds.
#[derive(Clone, Copy, Debug)]
pub enum AttributeKind {
    /// The posterior of a number, stored in its family's columns.
    Real(Prior),
    /// The posterior of a truth value, stored in the same way.
    Bool(Prior),
    /// An integer or null, stored as `(Value)`.
    Int,
    /// A string or null, stored as `(Value)`.
    String,
}

impl AttributeKind {
    /// Its prior, unless it is a plain value.
    pub fn prior(self) -> Option<Prior> {
        match self {
            AttributeKind::Real(prior) | AttributeKind::Bool(prior) => Some(prior),
            AttributeKind::Int | AttributeKind::String => None,
        }
    }

    /// What a cell holds until it is observed.
    pub fn initial_cell(self) -> Vec<Constant> {
        self.prior().map_or(vec![Constant::Null], |prior| prior.parameters.map(Constant::float).into())
    }
}

impl Model {
    /// The relations that make up a graph, in a fixed order.
    pub fn slots(&self) -> Vec<RelationId> {
        let cells = |attribute: &Attribute| attribute.cells;
        let mut slots = Vec::new();
        for label in &self.labels {
            slots.push(label.nodes);
            slots.extend(label.attributes.iter().map(cells));
        }
        for edge_type in &self.edge_types {
            slots.push(edge_type.edges);
            if let EdgeKind::Competing(competition) = &edge_type.kind {
                slots.push(competition.totals);
            }
            slots.extend(edge_type.attributes.iter().map(cells));
        }
        slots
    }
}

/// The rules that turn observations into a graph.
#[derive(Clone, Debug)]
pub struct Evidence {
    /// The block's name, or none for all the evidence on the model together.
    pub name: Option<String>,
    /// The model, by its place in the program's list.
    pub model: usize,
    /// Whether it is added to the graph at hand, and not to the model's priors.
    pub is_update: bool,
    /// The derived relation to put in each of [`Model::slots`].
    pub relations: Vec<RelationId>,
    /// Relations of `(Text, Place)`, in which each row is a warning to give at that [`Place`](super::Place).
    pub warnings: Vec<RelationId>,
    /// If a slot is traced, a relation whose facts and derivations are its observations. Each has the slot's key
    /// and then `(Value, Precision, Forced, Place)`.
    pub traced_observations: Option<RelationId>,
}
