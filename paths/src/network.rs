//! Nodes and edges, by name.

use std::borrow::Cow;
use std::sync::OnceLock;

use bgl_base::Diagnostic;
use bgl_flow::NodeId;
use bgl_ir::Constant;
use bgl_lang::paths::{EdgeName, NodeName, Properties, is_bare};

use super::index::Index;
use super::slots::Slots;

/// The label of the nodes that no schema describes.
const PLAIN_LABEL: &str = "Node";

pub(super) type Checked<T> = Result<T, Box<Diagnostic>>;

/// A directed graph in which each edge is up with some probability.
#[derive(Clone, Default)]
pub struct Network {
    pub(super) nodes: Slots<Node>,
    pub(super) edges: Slots<Edge>,
    /// Those of the belief graph that it was made from, if it was.
    pub(super) labels: Vec<String>,
    pub(super) edge_types: Vec<String>,
    /// The edges that each competing group started with.
    pub(super) groups: Vec<Vec<u32>>,
    /// For each node, at least the edges that touch it. Only deletions need it.
    pub(super) touching: Option<Vec<Vec<u32>>>,
    pub(super) index: OnceLock<Index>,
}

/// A node is named by its id or, where several share that, as `Label["id"]`.
#[derive(Clone, Default)]
pub(super) struct Node {
    pub label: Option<u32>,
    /// Its id, if that is not its name.
    pub id: Option<Box<str>>,
    pub properties: Properties,
}

#[derive(Clone)]
pub(super) struct Edge {
    pub ends: [u32; 2],
    pub probability: f64,
    pub posterior: Option<Posterior>,
    pub properties: Properties,
}

#[derive(Clone, Copy)]
pub(super) struct Posterior {
    pub edge_type: u32,
    /// The sum of its parameters.
    pub concentration: f64,
    pub group: Option<u32>,
}

/// An edge, by the names of its ends.
pub struct EdgeRecord<'n> {
    /// Its id.
    pub id: &'n str,
    /// Its source and its destination.
    pub ends: [&'n str; 2],
    /// How likely it is to be up.
    pub probability: f64,
    /// What else is recorded of it.
    pub properties: &'n Properties,
}

impl Network {
    /// How many nodes and how many edges it has.
    pub fn size(&self) -> [usize; 2] {
        [self.nodes.iter().count(), self.edges.iter().count()]
    }

    /// Whether it was made from a belief graph.
    pub fn has_posteriors(&self) -> bool {
        !self.labels.is_empty()
    }

    /// Whether some of its edges exclude each other.
    pub fn has_groups(&self) -> bool {
        !self.groups.is_empty()
    }

    /// The name and the properties of each node, in node order.
    pub fn nodes(&self) -> impl Iterator<Item = (&str, &Properties)> {
        self.index().slots.iter().map(|&slot| (self.nodes.name(slot), &self.nodes[slot].properties))
    }

    /// Its edges, by source, destination and id.
    pub fn edges(&self) -> impl Iterator<Item = EdgeRecord<'_>> {
        self.index().links.iter().map(|link| {
            let Edge { ends, probability, ref properties, .. } = self.edges[link.slot];
            let ends = ends.map(|end| self.nodes.name(end));
            EdgeRecord { id: self.edges.name(link.slot), ends, probability, properties }
        })
    }

    pub(super) fn index(&self) -> &Index {
        // Not `get_or_init`: a thread that waits within the sort could take up a job that asks for it again.
        if self.index.get().is_none() {
            _ = self.index.set(Index::new(self));
        }
        self.index.wait()
    }

    /// Their order is node order.
    pub(super) fn label_and_id(&self, slot: u32) -> (&str, NodeId<'_>) {
        let Node { label, id, .. } = &self.nodes[slot];
        let id = id.as_deref().unwrap_or(self.nodes.name(slot));
        (label.map_or(PLAIN_LABEL, |label| &self.labels[label as usize]), node_id(id))
    }

    pub(super) fn find_node(&self, NodeName { label, id }: &NodeName<'_>) -> Checked<u32> {
        let has_label = |&slot: &u32| label.is_none_or(|label| self.label_and_id(slot).0 == label);
        let in_full = |label: &str| bgl_flow::NodeName { label, id: node_id(&id.text) }.to_string();
        let found =
            self.nodes.find(&id.text).filter(has_label).or_else(|| self.nodes.find(&in_full((*label)?)));
        found.ok_or_else(|| {
            let mut namesakes =
                self.labels.iter().map(|label| in_full(label)).filter(|it| self.nodes.find(it).is_some());
            let written = label.map_or(id.text.to_string(), in_full);
            Box::new(match (label, namesakes.next(), namesakes.next()) {
                (None, Some(one), Some(other)) => {
                    Diagnostic::error(id.span, format!("several nodes have the id `{written}`"))
                        .with_hint(format!("give its label, as in `{one}` or `{other}`"))
                }
                _ => Diagnostic::error(id.span, format!("there is no node `{written}`"))
                    .with_suggestion(&id.text, self.nodes.names()),
            })
        })
    }

    pub(super) fn find_ends(&self, [from, to]: &[NodeName<'_>; 2]) -> Checked<[u32; 2]> {
        Ok([self.find_node(from)?, self.find_node(to)?])
    }

    pub(super) fn find_edge(&self, EdgeName { name, ends }: &EdgeName<'_>) -> Checked<u32> {
        let id = match ends {
            Some(ends) => Cow::Owned(self.typed_name(&name.text, self.find_ends(ends)?)),
            None => Cow::Borrowed(&*name.text),
        };
        let missing = || Diagnostic::error(name.span, format!("there is no edge `{id}`"));
        self.edges.find(&id).ok_or_else(|| missing().with_suggestion(&id, self.edges.names()).into())
    }

    /// The id of an edge of a belief graph, as a query would write it.
    pub(super) fn typed_name(&self, edge_type: &str, ends: [u32; 2]) -> String {
        let [from, to] = ends.map(|end| match self.nodes.name(end) {
            name if name.ends_with(']') || is_bare(name) => Cow::Borrowed(name),
            name => Cow::Owned(Constant::string(name).to_string()),
        });
        format!("{edge_type}({from}, {to})")
    }
}

/// Text that spells an integer in the usual way is that integer.
fn node_id(id: &str) -> NodeId<'_> {
    let is_usual = id == "0" || id.trim_start_matches('-').starts_with(|digit| matches!(digit, '1'..='9'));
    id.parse().ok().filter(|_| is_usual).map_or(NodeId::String(id), NodeId::Int)
}
