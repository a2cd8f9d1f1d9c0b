//! The nodes and edges of a belief graph, whether it is still in the relations of its run or is stored.

mod edits;
mod import;
mod kinds;
mod priors;
mod stored;

use bgl_eval::Interner;
use bgl_flow as inner;
use bgl_infer::{Beta, Gamma, Gaussian, NormalGamma};
use bgl_ir::beliefs::{self, EdgeType, Label, Model};
use bgl_ir::{Family, Parameters};
use serde::{Serialize, Serializer};

use crate::store::Store;
use crate::threads::Threads;
use crate::{NodeName, Value};
pub use edits::Edits;
use kinds::Kind;
pub(crate) use stored::StoredGraph;

/// A belief graph. It serializes with serde as it does within a [`Context`](crate::Context).
#[derive(Clone, Copy, Debug)]
pub struct Graph<'a> {
    name: &'a str,
    held: Held<'a>,
}

#[derive(Clone, Copy, Debug)]
enum Held<'a> {
    Live(Live<'a>),
    Stored(&'a StoredGraph),
}

/// A graph that is still in the relations of its run.
#[derive(Clone, Copy, Debug)]
struct Live<'a> {
    graph: &'a inner::Graph,
    models: &'a [Model],
    interner: &'a Interner,
    /// The threads that sort it. With none, it is read from within its run, and so on those of the run.
    threads: Option<&'a Threads>,
}

type Items<'a, T> = Box<dyn Iterator<Item = T> + 'a>;

/// An attribute that the schema gives to a label or an edge type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attribute<'a> {
    /// Its name.
    pub name: &'a str,
    /// Whether it holds a posterior, and not a [`Belief::Plain`].
    pub is_uncertain: bool,
}

/// Which edges of a type are one group, whose probabilities add up to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Competition {
    /// Those that start at one node.
    BySource,
    /// Those that point to one node.
    ByDestination,
}

/// A node and what is believed about it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node<'a> {
    /// Which node it is.
    pub name: NodeName,
    /// Its attributes by name, as the schema lists them.
    pub attributes: Vec<(&'a str, Belief)>,
}

/// An edge and what is believed about it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edge<'a> {
    /// Its type.
    pub edge_type: &'a str,
    /// Where it starts.
    pub source: NodeName,
    /// Where it points.
    pub destination: NodeName,
    /// Whether it exists: a [`Belief::Beta`], or a [`Belief::Category`] if it competes with others.
    pub existence: Belief,
    /// Its attributes by name, as the schema lists them.
    pub attributes: Vec<(&'a str, Belief)>,
}

/// What is believed about an attribute, or about whether an edge exists.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Belief {
    /// The posterior of a `Real`.
    Gaussian {
        /// Its mean.
        mean: f64,
        /// One over its variance.
        precision: f64,
    },
    /// The posterior of a `Bool` or of an independent edge.
    Beta {
        /// The weight in favour.
        alpha: f64,
        /// The weight against.
        beta: f64,
    },
    /// One category of a Dirichlet posterior.
    Category {
        /// Its concentration.
        alpha: f64,
        /// The sum of the concentrations in its group.
        total: f64,
    },
    /// An `Int` or a `String`, which is null until it is observed.
    Plain(Value),
    /// The posterior of a `Real` that is a rate.
    Gamma {
        /// The weight of the events.
        shape: f64,
        /// The weight of the exposure.
        rate: f64,
    },
    /// The posterior of a `Real` whose spread is learned too.
    NormalGamma {
        /// The expected mean.
        mean: f64,
        /// How many observations that is worth.
        count: f64,
        /// The shape of the Gamma distribution of their precision.
        shape: f64,
        /// Its rate.
        rate: f64,
    },
}

impl<'a> Graph<'a> {
    pub(crate) fn live(
        name: &'a str,
        graph: &'a inner::Graph,
        models: &'a [Model],
        store: &'a Store,
    ) -> Self {
        let live = Live { graph, models, interner: &store.interner, threads: Some(&store.threads) };
        Graph { name, held: Held::Live(live) }
    }

    /// One that a step of a flow is working on.
    pub(crate) fn in_flow(graph: &'a inner::Graph, models: &'a [Model], interner: &'a Interner) -> Self {
        Graph { name: "", held: Held::Live(Live { graph, models, interner, threads: None }) }
    }

    pub(crate) fn stored(name: &'a str, graph: &'a StoredGraph) -> Self {
        Graph { name, held: Held::Stored(graph) }
    }

    /// The name that it was exported under. One that is given to an extension has none.
    pub fn name(self) -> &'a str {
        self.name
    }

    /// The labels of its schema, in order of name.
    pub fn labels(self) -> impl Iterator<Item = &'a str> {
        match self.held {
            Held::Live(live) => {
                Box::new(live.model().labels.iter().map(|label| label.name.as_str())) as Items<_>
            }
            Held::Stored(graph) => Box::new(graph.labels.keys().map(String::as_str)),
        }
    }

    /// The edge types of its schema, in order of name.
    pub fn edge_types(self) -> impl Iterator<Item = &'a str> {
        match self.held {
            Held::Live(live) => {
                Box::new(live.model().edge_types.iter().map(|it| it.name.as_str())) as Items<_>
            }
            Held::Stored(graph) => Box::new(graph.edge_types.keys().map(String::as_str)),
        }
    }

    /// The attributes of a label, as the schema lists them.
    pub fn node_attributes(self, label: &str) -> impl Iterator<Item = Attribute<'a>> + use<'a> {
        match self.held {
            Held::Live(live) => {
                Box::new(live.label(label).into_iter().flat_map(|it| &it.attributes).map(Attribute::of))
                    as Items<_>
            }
            Held::Stored(graph) => {
                Box::new(graph.labels.get(label).into_iter().flat_map(|table| table.attributes(0)))
            }
        }
    }

    /// The attributes of an edge type, as the schema lists them.
    pub fn edge_attributes(self, edge_type: &str) -> impl Iterator<Item = Attribute<'a>> + use<'a> {
        match self.held {
            Held::Live(live) => Box::new(
                live.edge_type(edge_type).into_iter().flat_map(|it| &it.attributes).map(Attribute::of),
            ) as Items<_>,
            Held::Stored(graph) => {
                Box::new(graph.edge_types.get(edge_type).into_iter().flat_map(|table| table.attributes(1)))
            }
        }
    }

    /// Which edges of a type compete, unless they are independent.
    pub fn competition(self, edge_type: &str) -> Option<Competition> {
        match self.held {
            Held::Live(live) => {
                stored::columns(Some(&live.edge_type(edge_type)?.kind), &[])[0].1.competition()
            }
            Held::Stored(graph) => graph.edge_types.get(edge_type)?.competition(),
        }
    }

    /// The nodes with a label, in order of id.
    pub fn nodes(self, label: &str) -> impl Iterator<Item = Node<'a>> + use<'a> {
        match self.held {
            Held::Live(live) => Box::new(live.nodes(label)) as Items<_>,
            Held::Stored(graph) => Box::new(graph.nodes(label)),
        }
    }

    /// The edges of a type, in order of source and destination.
    pub fn edges(self, edge_type: &str) -> impl Iterator<Item = Edge<'a>> + use<'a> {
        match self.held {
            Held::Live(live) => Box::new(live.edges(edge_type)) as Items<_>,
            Held::Stored(graph) => Box::new(graph.edges(edge_type)),
        }
    }

    pub(crate) fn to_stored(self) -> StoredGraph {
        match self.held {
            Held::Live(live) => StoredGraph::copy_of(self, &live.view(), live.interner),
            Held::Stored(graph) => graph.clone(),
        }
    }
}

impl Serialize for Graph<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.to_stored().serialize(out)
    }
}

impl<'a> Live<'a> {
    fn nodes(self, label: &str) -> impl Iterator<Item = Node<'a>> + use<'a> {
        let nodes = self.label(label).map(|label| self.on_threads(|| self.view().nodes_of(label)));
        let node =
            |node: inner::Node<'a>| Node { name: name(node.name), attributes: beliefs(node.attributes) };
        nodes.into_iter().flatten().map(node)
    }

    fn edges(self, edge_type: &str) -> impl Iterator<Item = Edge<'a>> + use<'a> {
        let edges = self.edge_type(edge_type).map(|kind| self.on_threads(|| self.view().edges_of(kind)));
        edges.into_iter().flatten().map(|edge| Edge {
            edge_type: edge.edge_type,
            source: name(edge.source),
            destination: name(edge.destination),
            existence: match edge.exist {
                inner::EdgeBelief::Independent(Beta { alpha, beta }) => Belief::Beta { alpha, beta },
                inner::EdgeBelief::Competing { alpha, total } => Belief::Category { alpha, total },
            },
            attributes: beliefs(edge.attributes),
        })
    }

    fn on_threads<T: Send>(self, work: impl FnOnce() -> T + Send) -> T {
        match self.threads {
            Some(threads) => threads.install(work),
            None => work(),
        }
    }

    fn model(self) -> &'a Model {
        &self.models[self.graph.model()]
    }

    fn view(self) -> inner::GraphView<'a> {
        self.graph.view(self.models, self.interner)
    }

    fn label(self, name: &str) -> Option<&'a Label> {
        self.model().labels.iter().find(|label| label.name == name)
    }

    fn edge_type(self, name: &str) -> Option<&'a EdgeType> {
        self.model().edge_types.iter().find(|edge_type| edge_type.name == name)
    }
}

impl<'a> Attribute<'a> {
    fn of(attribute: &'a beliefs::Attribute) -> Self {
        let is_uncertain = attribute.kind.prior().is_some();
        Attribute { name: &attribute.name, is_uncertain }
    }
}

impl Edge<'_> {
    /// How likely it is to exist.
    pub fn probability(&self) -> f64 {
        self.existence.mean_and_variance().map_or(0.0, |(mean, _)| mean)
    }
}

impl Belief {
    pub(crate) fn of_cell(family: &Family, parameters: &[f64]) -> Self {
        // Adding zero turns -0.0 into 0.0, which it equals.
        Kind::of(family).belief(&Parameters::from_iter(parameters.iter().map(|number| number + 0.0)))
    }

    /// The mean and the variance of a posterior. A plain value has neither.
    pub fn mean_and_variance(&self) -> Option<(f64, f64)> {
        match *self {
            Belief::Gaussian { mean, precision } => Some((mean, Gaussian { mean, precision }.variance())),
            Belief::Beta { alpha, beta } => {
                Some((Beta { alpha, beta }.mean(), Beta { alpha, beta }.variance()))
            }
            Belief::Category { alpha, total } => {
                Some((alpha / total, Beta { alpha, beta: total - alpha }.variance()))
            }
            Belief::Gamma { shape, rate } => Some((shape / rate, Gamma { shape, rate }.variance())),
            Belief::NormalGamma { mean, count, shape, rate } => {
                Some((mean, NormalGamma { mean, count, shape, rate }.variance()))
            }
            Belief::Plain(_) => None,
        }
    }
}

fn name(name: inner::NodeName) -> NodeName {
    let id = match name.id {
        inner::NodeId::Int(id) => Value::Int(id),
        inner::NodeId::String(id) => Value::String(id.to_owned()),
    };
    NodeName { label: name.label.to_owned(), id }
}

fn beliefs<'a>(attributes: Vec<(&'a str, inner::Belief)>) -> Vec<(&'a str, Belief)> {
    let belief = |belief| match belief {
        inner::Belief::Posterior(family, parameters) => Belief::of_cell(family, &parameters),
        inner::Belief::Int(number) => Belief::Plain(Value::Int(number)),
        inner::Belief::String(text) => Belief::Plain(Value::String(text.to_owned())),
        inner::Belief::Null => Belief::Plain(Value::Null),
    };
    attributes.into_iter().map(|(name, held)| (name, belief(held))).collect()
}
