//! A graph as plain data. Its serde form is part of the snapshot format, so a change to it needs a new version.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use bgl_eval::Interner;
use bgl_flow::GraphView;
use bgl_ir::beliefs::{self, AttributeKind, EdgeKind, End, Model};
use bgl_stdlib::ExactSum;
use serde::{Deserialize, Serialize};

use super::kinds::{Kind, is_weight};
use super::priors::{self, StoredCorrelation, StoredFit};
use crate::{Attribute, Belief, Competition, Edge, Graph, Node, NodeName, Value};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredGraph {
    /// The model whose priors it keeps.
    pub model: String,
    pub labels: BTreeMap<String, Table<NodeKey>>,
    pub edge_types: BTreeMap<String, Table<(NodeKey, NodeKey)>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub correlations: Vec<StoredCorrelation>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fits: Vec<StoredFit>,
}

/// The nodes of a label or the edges of a type.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(
    deny_unknown_fields,
    bound(serialize = "Key: Serialize", deserialize = "Key: Deserialize<'de> + Ord")
)]
pub(crate) struct Table<Key> {
    /// The attributes, and for edges first `exist`.
    pub columns: Vec<(String, Kind)>,
    #[serde(with = "pairs")]
    pub rows: BTreeMap<Key, Vec<Cell>>,
}

/// A label and an id. Their order is node order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct NodeKey(pub String, pub NodeId);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum NodeId {
    Int(i64),
    String(String),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Cell {
    /// Such as a mean and a precision, or α and β.
    Parameters([f64; 2]),
    FourParameters([f64; 4]),
    Concentration([f64; 1]),
    Int(i64),
    String(String),
    Null,
}

pub(super) const EXIST: &str = "exist";

impl StoredGraph {
    pub(super) fn copy_of(graph: Graph<'_>, view: &GraphView<'_>, interner: &Interner) -> Self {
        let cells = |beliefs: Vec<(&str, Belief)>| {
            beliefs.iter().map(|(_, belief)| Cell::of(belief)).collect::<Vec<_>>()
        };
        let key = |name: &NodeName| NodeKey::of(name).expect("the nodes of a graph have proper ids");
        let mut copy = StoredGraph {
            model: view.origin().name.clone(),
            correlations: priors::correlations(view),
            fits: priors::fits(view, interner),
            ..Self::empty(view.model())
        };
        for (label, table) in &mut copy.labels {
            table.rows = graph.nodes(label).map(|node| (key(&node.name), cells(node.attributes))).collect();
        }
        let row = |mut edge: Edge<'_>| {
            edge.attributes.insert(0, (EXIST, edge.existence));
            ((key(&edge.source), key(&edge.destination)), cells(edge.attributes))
        };
        for (edge_type, table) in &mut copy.edge_types {
            table.rows = graph.edges(edge_type).map(row).collect();
        }
        copy
    }

    pub fn empty(model: &Model) -> Self {
        let nodes = |it: &beliefs::Label| {
            (it.name.clone(), Table { columns: columns(None, &it.attributes), rows: BTreeMap::new() })
        };
        let edges = |it: &beliefs::EdgeType| {
            (
                it.name.clone(),
                Table { columns: columns(Some(&it.kind), &it.attributes), rows: BTreeMap::new() },
            )
        };
        let labels = model.labels.iter().map(nodes);
        let edge_types = model.edge_types.iter().map(edges);
        StoredGraph {
            model: model.name.clone(),
            labels: labels.collect(),
            edge_types: edge_types.collect(),
            correlations: Vec::new(),
            fits: Vec::new(),
        }
    }

    /// Whether a snapshot of format 1 can hold it.
    pub fn is_in_first_format(&self) -> bool {
        let of_nodes = self.labels.values().flat_map(|table| &table.columns);
        let mut columns = of_nodes.chain(self.edge_types.values().flat_map(|table| &table.columns));
        self.correlations.is_empty()
            && self.fits.is_empty()
            && columns.all(|(_, kind)| kind.is_in_first_format())
    }

    /// What a new node or edge holds for an attribute: the prior that was fitted to all its cells, or else the model's.
    pub(super) fn new_cell(&self, owner: &str, attribute: &beliefs::Attribute) -> Cell {
        let is_it = |fit: &&StoredFit| {
            fit.owner == owner && fit.attribute == attribute.name && fit.pool == Value::Null
        };
        self.fits
            .iter()
            .find(is_it)
            .map_or_else(|| prior(attribute.kind).1, |fit| Cell::of_parameters(&fit.parameters))
    }

    pub fn nodes<'a>(&'a self, label: &str) -> impl Iterator<Item = Node<'a>> + use<'a> {
        self.labels.get(label).into_iter().flat_map(|table| {
            table.rows.iter().map(|(key, cells)| Node {
                name: key.name(),
                attributes: table.beliefs(cells, 0.0).collect(),
            })
        })
    }

    pub fn edges<'a>(&'a self, edge_type: &str) -> impl Iterator<Item = Edge<'a>> + use<'a> {
        self.edge_types.get_key_value(edge_type).into_iter().flat_map(|(edge_type, table)| {
            let totals = table.totals();
            table.rows.iter().filter_map(move |(ends, cells)| {
                let total = table.group(ends).and_then(|group| totals.get(group).copied());
                let mut beliefs = table.beliefs(cells, total.unwrap_or_default());
                let source = ends.0.name();
                let destination = ends.1.name();
                let existence = beliefs.next()?.1;
                Some(Edge { edge_type, source, destination, existence, attributes: beliefs.collect() })
            })
        })
    }
}

pub(crate) fn columns(edge: Option<&EdgeKind>, attributes: &[beliefs::Attribute]) -> Vec<(String, Kind)> {
    let existence = edge.map(|kind| match kind {
        EdgeKind::Independent(_) => Kind::Beta,
        EdgeKind::Competing(competition) if competition.grouped_by == End::Source => Kind::ChoiceOfSource,
        EdgeKind::Competing(_) => Kind::ChoiceOfDestination,
    });
    let column = |attribute: &beliefs::Attribute| (attribute.name.clone(), prior(attribute.kind).0);
    existence.map(|kind| (EXIST.to_owned(), kind)).into_iter().chain(attributes.iter().map(column)).collect()
}

/// An attribute's kind, and what it holds until it is observed.
pub(super) fn prior(kind: AttributeKind) -> (Kind, Cell) {
    match kind {
        AttributeKind::Real(prior) | AttributeKind::Bool(prior) => {
            (Kind::of(prior.family), Cell::of_parameters(&prior.parameters))
        }
        AttributeKind::Int => (Kind::Int, Cell::Null),
        AttributeKind::String => (Kind::String, Cell::Null),
    }
}

impl<Key> Table<Key> {
    /// Its columns after the first `skipped`.
    pub fn attributes(&self, skipped: usize) -> impl Iterator<Item = Attribute<'_>> {
        let columns = self.columns.iter().skip(skipped);
        columns
            .map(|(name, kind)| Attribute { name, is_uncertain: !matches!(kind, Kind::Int | Kind::String) })
    }

    fn beliefs<'a>(&'a self, cells: &'a [Cell], total: f64) -> impl Iterator<Item = (&'a str, Belief)> {
        self.columns.iter().zip(cells).map(move |((name, kind), cell)| {
            let belief = match *cell {
                Cell::Parameters(parameters) => kind.belief(&parameters),
                Cell::FourParameters(parameters) => kind.belief(&parameters),
                Cell::Concentration([alpha]) => Belief::Category { alpha, total },
                Cell::Int(number) => Belief::Plain(number.into()),
                Cell::String(ref text) => Belief::Plain(text.as_str().into()),
                Cell::Null => Belief::Plain(Value::Null),
            };
            (name.as_str(), belief)
        })
    }
}

impl Table<(NodeKey, NodeKey)> {
    pub fn competition(&self) -> Option<Competition> {
        self.columns.first()?.1.competition()
    }

    fn group<'k>(&self, (source, destination): &'k (NodeKey, NodeKey)) -> Option<&'k NodeKey> {
        match self.columns.first()?.1 {
            Kind::ChoiceOfSource => Some(source),
            Kind::ChoiceOfDestination => Some(destination),
            _ => None,
        }
    }

    /// The sum of the concentrations in each group of competing edges.
    pub(super) fn totals(&self) -> BTreeMap<&NodeKey, f64> {
        let mut sums = BTreeMap::<_, ExactSum>::new();
        for (ends, cells) in &self.rows {
            if let (Some(group), Some(&Cell::Concentration([alpha]))) = (self.group(ends), cells.first()) {
                sums.entry(group).or_default().add(alpha);
            }
        }
        sums.into_iter().map(|(group, sum)| (group, sum.total().unwrap_or(f64::INFINITY))).collect()
    }
}

impl Cell {
    pub(super) fn of(belief: &Belief) -> Self {
        match *belief {
            Belief::Category { alpha, .. } => Cell::Concentration([alpha]),
            Belief::Plain(Value::Int(number)) => Cell::Int(number),
            Belief::Plain(Value::String(ref text)) => Cell::String(text.clone()),
            _ => {
                Kind::of_belief(belief).map_or(Cell::Null, |(_, parameters)| Cell::of_parameters(&parameters))
            }
        }
    }

    fn of_parameters(parameters: &[f64]) -> Self {
        let four = || parameters.try_into().map_or(Cell::Null, Cell::FourParameters);
        parameters.try_into().map_or_else(|_| four(), Cell::Parameters)
    }

    /// Whether a column of that kind can hold it.
    pub(super) fn is(&self, kind: Kind) -> bool {
        match (self, kind) {
            (Cell::Parameters(parameters), _) => kind.admits(parameters),
            (Cell::FourParameters(parameters), _) => kind.admits(parameters),
            (&Cell::Concentration([alpha]), Kind::ChoiceOfSource | Kind::ChoiceOfDestination) => {
                is_weight(alpha)
            }
            (Cell::Int(_) | Cell::Null, Kind::Int) | (Cell::String(_) | Cell::Null, Kind::String) => true,
            _ => false,
        }
    }
}

impl NodeKey {
    /// None, if the id is neither an integer nor a string.
    pub(super) fn of(name: &NodeName) -> Option<Self> {
        let id = match &name.id {
            Value::Int(id) => NodeId::Int(*id),
            Value::String(id) => {
                bgl_base::plain_integer(id).map_or_else(|| NodeId::String(id.clone()), NodeId::Int)
            }
            _ => return None,
        };
        Some(NodeKey(name.label.clone(), id))
    }

    pub(super) fn name(&self) -> NodeName {
        match &self.1 {
            NodeId::Int(id) => NodeName::new(&self.0, *id),
            NodeId::String(id) => NodeName::new(&self.0, id.as_str()),
        }
    }
}

impl Display for NodeKey {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.name().fmt(out)
    }
}

/// A map as a sequence of pairs, since JSON has only strings for keys.
mod pairs {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::{BTreeMap, Cell};

    pub fn serialize<Key: Serialize, S: Serializer>(
        rows: &BTreeMap<Key, Vec<Cell>>,
        out: S,
    ) -> Result<S::Ok, S::Error> {
        out.collect_seq(rows)
    }

    pub fn deserialize<'de, Key: Deserialize<'de> + Ord, D: Deserializer<'de>>(
        input: D,
    ) -> Result<BTreeMap<Key, Vec<Cell>>, D::Error> {
        let pairs = Vec::<(Key, Vec<Cell>)>::deserialize(input)?;
        let count = pairs.len();
        let rows = BTreeMap::from_iter(pairs);
        if rows.len() == count {
            Ok(rows)
        } else {
            Err(D::Error::custom("a node or an edge is listed twice"))
        }
    }
}
