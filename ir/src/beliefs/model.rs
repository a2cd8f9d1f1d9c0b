//! How a belief graph is laid out as relations.

use std::collections::BTreeMap;

use bgl_base::{Lint, Span};

use super::End;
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
    /// The name of its schema.
    pub schema: String,
    /// The labels, in order of name.
    pub labels: Vec<Label>,
    /// The edge types, in order of name.
    pub edge_types: Vec<EdgeType>,
    /// The set `(Node)` of all nodes, derived from the labels. It is not a slot.
    pub all_nodes: RelationId,
    /// For each slot whose prior is fitted by pooling, the slot of its fits. That is keyed by `(Pool)`, which is null
    /// for the whole, and has the columns of a cell and then `(Cells)`: how many observed cells were fitted.
    pub fits: BTreeMap<RelationId, RelationId>,
    /// The other models whose graphs its flows can hold, if there are any.
    pub peers: Option<Peers>,
}

/// Models on one schema that have the same slots in the same order, and differ only in their priors.
#[derive(Clone, Debug)]
pub struct Peers {
    /// The scalar slot with the name of the model whose priors a graph keeps.
    pub origin: RelationId,
    /// The others. Their own lists of peers are empty.
    pub models: Vec<Model>,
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
    /// The sets of those that are correlated.
    pub joints: Vec<JointNormal>,
}

/// Gaussian attributes that share one posterior. Each keeps its own mean and precision in its own cells.
#[derive(Clone, Debug)]
pub struct JointNormal {
    /// Their places among the label's attributes, in order of name.
    pub members: Vec<usize>,
    /// One for each pair of members: (1, 0), (2, 0), (2, 1), (3, 0) and so on.
    pub correlations: Vec<Correlation>,
}

/// The correlation of two attributes of a node.
#[derive(Clone, Debug)]
pub struct Correlation {
    /// Their places among the label's attributes, in order of name.
    pub attributes: [usize; 2],
    /// Keyed by `(Node)`, with `(Correlation)`.
    pub cells: RelationId,
    /// What it is before any evidence.
    pub prior: f64,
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
    Independent(Prior),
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
    /// The ids that a neighbour can have, if the model declares them.
    pub categories: Option<Vec<Constant>>,
    /// Whether a group has only those of the `categories` that are mentioned for it, as in Grafial.
    pub has_only_mentioned: bool,
    /// The age, in nanoseconds, at which a dated observation has lost half its weight.
    pub half_life: Option<i64>,
}

impl Competition {
    /// The ids of the neighbours that every group has, if the model fixes them.
    pub fn fixed_categories(&self) -> Option<&[Constant]> {
        self.categories.as_deref().filter(|_| !self.has_only_mentioned)
    }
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
        self.prior().map_or(vec![Constant::Null], |prior| prior.parameters.constants())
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
        slots.extend(self.labels.iter().flat_map(Label::correlations).map(|pair| pair.cells));
        slots.extend(self.fits.values());
        slots.extend(self.peers.as_ref().map(|peers| peers.origin));
        slots
    }

    /// Each slot whose cells have a posterior of their own, in the order of [`slots`](Self::slots).
    pub fn posteriors(&self) -> impl Iterator<Item = PosteriorSlot<'_>> {
        let of_nodes =
            self.labels.iter().flat_map(|it| PosteriorSlot::of_attributes(&it.name, &it.attributes));
        let of_edges = self.edge_types.iter().flat_map(|EdgeType { name, edges, kind, attributes }| {
            let prior = if let EdgeKind::Independent(prior) = kind { Some(*prior) } else { None };
            let exist =
                |prior| PosteriorSlot { cells: *edges, prior, owner: name, name: "exist", attributes };
            prior.map(exist).into_iter().chain(PosteriorSlot::of_attributes(name, attributes))
        });
        of_nodes.chain(of_edges)
    }

    /// The one of those that has these cells.
    pub fn posterior(&self, cells: RelationId) -> Option<PosteriorSlot<'_>> {
        self.posteriors().find(|posterior| posterior.cells == cells)
    }

    /// The half-life, in nanoseconds, of the observations of a slot.
    pub fn half_life(&self, slot: RelationId) -> Option<i64> {
        match self
            .edge_types
            .iter()
            .find(|edge_type| edge_type.edges == slot)
            .map(|edge_type| &edge_type.kind)
        {
            Some(EdgeKind::Competing(competition)) => competition.half_life,
            _ => self.posterior(slot)?.prior.half_life,
        }
    }

    /// The peers, if any.
    pub fn peer_models(&self) -> &[Model] {
        self.peers.as_ref().map_or(&[], |peers| &peers.models)
    }
}

impl Label {
    /// The correlations of all its joint normals.
    pub fn correlations(&self) -> impl Iterator<Item = &Correlation> {
        self.joints.iter().flat_map(|joint| &joint.correlations)
    }

    /// The joint normal that has the attribute with these cells, and that attribute's place among its members.
    pub fn joint_of(&self, cells: RelationId) -> Option<(&JointNormal, usize)> {
        let is_it = |&member: &usize| self.attributes[member].cells == cells;
        self.joints.iter().find_map(|joint| Some((joint, joint.members.iter().position(is_it)?)))
    }
}

/// A `Real`, a `Bool`, or whether independent edges exist.
#[derive(Clone, Copy, Debug)]
pub struct PosteriorSlot<'a> {
    /// The slot.
    pub cells: RelationId,
    /// Its prior.
    pub prior: Prior,
    /// The label or the edge type.
    pub owner: &'a str,
    /// The attribute, or `exist`.
    pub name: &'a str,
    /// All the attributes of its owner.
    pub attributes: &'a [Attribute],
}

impl<'a> PosteriorSlot<'a> {
    fn of_attributes(owner: &'a str, attributes: &'a [Attribute]) -> impl Iterator<Item = Self> {
        attributes.iter().filter_map(move |Attribute { name, cells, kind }| {
            Some(PosteriorSlot { cells: *cells, prior: kind.prior()?, owner, name, attributes })
        })
    }
}

/// A relation of `(Text, Place)`, in which each row with a text is a warning to give at that [`Place`](super::Place).
#[derive(Clone, Copy, Debug)]
pub struct Warnings {
    /// Their kind.
    pub lint: Lint,
    /// The relation.
    pub relation: RelationId,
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
    /// What it may warn of.
    pub warnings: Vec<Warnings>,
    /// If the program selects among models, a relation for each edge type that is keyed by `(Source, Destination)`. It
    /// has the weight of the unforced observations for an edge, and then that of those against it.
    pub edge_counts: Vec<RelationId>,
    /// If a slot is traced, a relation whose facts and derivations are its observations. Each has the slot's key
    /// and then `(Value, Scale, Weight, Forced, Place, Attribute)`. The last names a correlated attribute that
    /// was observed in place of the slot's own, or is null.
    pub traced_observations: Option<RelationId>,
}

impl Evidence {
    /// Each slot whose prior it fits, with the relation that derives the fits. Evidence that is added fits none.
    pub fn new_fits(&self, models: &[Model]) -> Vec<(RelationId, RelationId)> {
        let model = &models[self.model];
        let contents: BTreeMap<_, _> = model.slots().into_iter().zip(&self.relations).collect();
        model.fits.iter().filter(|_| !self.is_update).map(|(&slot, fits)| (slot, *contents[fits])).collect()
    }
}
