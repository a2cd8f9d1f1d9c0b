//! Reads the nodes and edges out of a graph.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use bgl_eval::{Interner, Relation, Value};
use bgl_infer::Beta;
use bgl_ir::beliefs::{Attribute, Correlation, EdgeKind, EdgeType, End, Label, Model};
use bgl_ir::{Constant, Family, Parameters, RelationId};

/// Tells nodes apart within a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum NodeId<'a> {
    /// An integer.
    Int(i64),
    /// A string that does not spell an integer.
    String(&'a str),
}

/// A node's label and id. Their order is node order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeName<'a> {
    /// Its label.
    pub label: &'a str,
    /// Its id.
    pub id: NodeId<'a>,
}

/// What an attribute holds.
#[derive(Clone, Copy, Debug)]
pub enum Belief<'a> {
    /// A posterior: its family, and its parameters.
    Posterior(&'static Family, Parameters),
    /// An `Int`.
    Int(i64),
    /// A `String`.
    String(&'a str),
    /// An `Int` or a `String` that was never observed.
    Null,
}

/// A node with its attributes.
#[derive(Clone, Debug)]
pub struct Node<'a> {
    /// Which node it is.
    pub name: NodeName<'a>,
    /// Its attributes by name, as the schema lists them.
    pub attributes: Vec<(&'a str, Belief<'a>)>,
}

/// What is believed about whether an edge exists.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EdgeBelief {
    /// It has a posterior of its own.
    Independent(Beta),
    /// It is one category of a group.
    Competing {
        /// Its concentration.
        alpha: f64,
        /// The sum of its group's concentrations.
        total: f64,
    },
}

/// An edge with its attributes.
#[derive(Clone, Debug)]
pub struct Edge<'a> {
    /// Its type.
    pub edge_type: &'a str,
    /// Where it starts.
    pub source: NodeName<'a>,
    /// Where it points.
    pub destination: NodeName<'a>,
    /// Whether it exists.
    pub exist: EdgeBelief,
    /// Its attributes by name, as the schema lists them.
    pub attributes: Vec<(&'a str, Belief<'a>)>,
}

/// A prior that pooling has fitted.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    /// What the cells of its pool share, or null for all the cells.
    pub pool: Value,
    /// The prior.
    pub parameters: Parameters,
    /// How many observed cells it was fitted to.
    pub cells: u64,
}

impl Fit {
    /// Those in the contents of one of [`Model::fits`], in the order of their pools.
    pub fn all_in(relation: &Relation, interner: &Interner) -> Vec<Self> {
        let rows = relation.sorted_rows(interner);
        let fit = |row: Vec<Value>| {
            let [pool, ref parameters @ .., Value::Int(cells)] = row[..] else { return None };
            Some(Fit {
                pool,
                parameters: parameters.iter().copied().map(parameter).collect(),
                cells: cells as u64,
            })
        };
        (0..rows.len()).filter_map(|row| fit(rows.row(row).collect())).collect()
    }
}

impl<'a> NodeName<'a> {
    /// The label and id of `value`, if it is a node.
    pub fn of(value: Value, interner: &'a Interner) -> Option<Self> {
        let Value::Node(node) = value else { return None };
        let (label, id) = match interner.node_parts(node) {
            (Value::String(label), Value::Int(id)) => (label, NodeId::Int(id)),
            (Value::String(label), Value::String(id)) => (label, NodeId::String(interner.text(id))),
            _ => return None,
        };
        Some(NodeName { label: interner.text(label), id })
    }
}

/// As a program writes it: `Person["Ada"]`.
impl Display for NodeName<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{}[", self.label)?;
        match self.id {
            NodeId::Int(id) => id.fmt(out)?,
            NodeId::String(id) => Constant::write_quoted(id, out)?,
        }
        out.write_str("]")
    }
}

impl EdgeBelief {
    /// The posterior mean: how likely the edge is.
    pub fn probability(self) -> f64 {
        match self {
            EdgeBelief::Independent(posterior) => posterior.mean(),
            EdgeBelief::Competing { alpha, total } => alpha / total,
        }
    }
}

/// A graph with what it takes to read it. Only the label or edge type being read is copied, to sort it.
#[derive(Clone, Debug)]
pub struct GraphView<'a> {
    model: &'a Model,
    slots: BTreeMap<RelationId, &'a Relation>,
    interner: &'a Interner,
}

impl<'a> GraphView<'a> {
    pub(super) fn new(model: &'a Model, relations: &'a [Arc<Relation>], interner: &'a Interner) -> Self {
        let slots = model.slots().into_iter().zip(relations.iter().map(Arc::as_ref)).collect();
        GraphView { model, slots, interner }
    }

    /// The graph's model.
    pub fn model(&self) -> &'a Model {
        self.model
    }

    /// The model whose priors it keeps: its own, or a peer.
    pub fn origin(&self) -> &'a Model {
        let name =
            self.model.peers.as_ref().and_then(|peers| self.slots[&peers.origin].cell(&[], self.interner));
        let is_named = |peer: &&Model| name.as_deref() == Some(&[self.interner.string(&peer.name)]);
        self.model.peer_models().iter().find(is_named).unwrap_or(self.model)
    }

    /// The value of a plain attribute, or null if the graph lacks its node or edge.
    pub fn plain(&self, attribute: &Attribute, key: &[Value]) -> Value {
        self.slots[&attribute.cells].cell(key, self.interner).map_or(Value::Null, |cell| cell[0])
    }

    /// The priors that were fitted for one of its slots.
    pub fn fits(&self, slot: RelationId) -> Vec<Fit> {
        self.model.fits.get(&slot).map_or(Vec::new(), |fits| Fit::all_in(self.slots[fits], self.interner))
    }

    /// A correlation of each node of its label, in node order.
    pub fn correlations(&self, pair: &Correlation) -> impl Iterator<Item = (NodeName<'a>, f64)> {
        self.rows(pair.cells).map(|row| (self.node_name(row[0]), parameter(row[1])))
    }

    /// Every node, in node order.
    pub fn nodes(&self) -> impl Iterator<Item = Node<'a>> {
        self.model.labels.iter().flat_map(|label| self.clone().nodes_of(label))
    }

    /// Every edge, by type, source and destination.
    pub fn edges(&self) -> impl Iterator<Item = Edge<'a>> {
        self.model.edge_types.iter().flat_map(|edge_type| self.clone().edges_of(edge_type))
    }

    /// The nodes of one of the model's labels, in order.
    pub fn nodes_of(self, label: &'a Label) -> impl Iterator<Item = Node<'a>> {
        self.rows(label.nodes).map(move |row| Node {
            name: self.node_name(row[0]),
            attributes: self.attributes(&label.attributes, &row),
        })
    }

    /// The edges of one of the model's types, by source and destination.
    pub fn edges_of(self, edge_type: &'a EdgeType) -> impl Iterator<Item = Edge<'a>> {
        self.rows(edge_type.edges).map(move |row| Edge {
            edge_type: &edge_type.name,
            source: self.node_name(row[0]),
            destination: self.node_name(row[1]),
            exist: self.edge_belief(&edge_type.kind, &row),
            attributes: self.attributes(&edge_type.attributes, &row[..2]),
        })
    }

    fn rows(&self, slot: RelationId) -> impl Iterator<Item = smallvec::SmallVec<[Value; 4]>> + use<> {
        let rows = self.slots[&slot].sorted_rows(self.interner);
        (0..rows.len()).map(move |row| rows.row(row).collect())
    }

    fn node_name(&self, node: Value) -> NodeName<'a> {
        NodeName::of(node, self.interner).expect("the keys of a slot are nodes")
    }

    fn cell(&self, slot: RelationId, key: &[Value]) -> Vec<Value> {
        self.slots[&slot].cell(key, self.interner).expect("a graph has every cell of its nodes and edges")
    }

    fn edge_belief(&self, kind: &EdgeKind, row: &[Value]) -> EdgeBelief {
        match kind {
            EdgeKind::Independent(_) => EdgeBelief::Independent(beta(&row[2..])),
            EdgeKind::Competing(competition) => {
                let group = if competition.grouped_by == End::Source { row[0] } else { row[1] };
                let total = parameter(self.cell(competition.totals, &[group])[0]);
                EdgeBelief::Competing { alpha: parameter(row[2]), total }
            }
        }
    }

    fn attributes(&self, attributes: &'a [Attribute], key: &[Value]) -> Vec<(&'a str, Belief<'a>)> {
        attributes.iter().map(|attribute| (attribute.name.as_str(), self.belief(attribute, key))).collect()
    }

    fn belief(&self, attribute: &Attribute, key: &[Value]) -> Belief<'a> {
        let cell = self.cell(attribute.cells, key);
        match (attribute.kind.prior(), cell[0]) {
            (Some(prior), _) => Belief::Posterior(prior.family, cell.into_iter().map(parameter).collect()),
            (_, Value::Int(number)) => Belief::Int(number),
            (_, Value::String(text)) => Belief::String(self.interner.text(text)),
            _ => Belief::Null,
        }
    }
}

fn beta(cell: &[Value]) -> Beta {
    Beta { alpha: parameter(cell[0]), beta: parameter(cell[1]) }
}

fn parameter(value: Value) -> f64 {
    value.as_f64().expect("the parameters of a posterior are numbers")
}
