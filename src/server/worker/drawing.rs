//! A stage's graph laid over that of its parent, so that each node and edge knows how it changed.

use std::sync::Arc;

use bgl_engine::internal::Staged;
use bgl_lang::paths::{Properties, Property};
use hashbrown::{HashMap, HashSet};
use serde_json::{Value as Json, json};

use crate::server::reply::without_nulls;
use crate::{Belief, NodeName, Value, output};

const NOW: usize = 0;
const BEFORE: usize = 1;

/// An edge's start with its existence, which has no name.
type Beliefs = Vec<(Arc<str>, Belief)>;

#[derive(Default)]
pub(super) struct Drawing {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    node_places: HashMap<String, usize>,
    edge_places: HashMap<(Arc<str>, [usize; 2]), usize>,
    /// How many nodes have each id.
    namesakes: HashMap<String, usize>,
    names: HashSet<Arc<str>>,
    has_parent: bool,
    has_beliefs: bool,
}

pub(super) struct Node {
    key: String,
    id: String,
    label: Arc<str>,
    pub sides: Sides,
    pub edges: Vec<usize>,
}

pub(super) struct Edge {
    name: Arc<str>,
    pub ends: [usize; 2],
    pub sides: Sides,
}

/// What is believed of it now and what was before, if it is and if it was there.
#[derive(Default)]
pub(super) struct Sides([Option<Beliefs>; 2]);

impl Drawing {
    pub fn of(now: Option<Staged<'_>>, before: Option<Staged<'_>>) -> Self {
        let mut drawing = Drawing { has_parent: before.is_some(), ..Drawing::default() };
        for (side, graph) in [(NOW, now), (BEFORE, before)] {
            match graph {
                Some(Staged::Beliefs(graph)) => drawing.add_beliefs(graph, side),
                Some(Staged::Network(network)) => drawing.add_network(network),
                None => {}
            }
        }
        drawing
    }

    fn add_beliefs(&mut self, graph: crate::Graph<'_>, side: usize) {
        self.has_beliefs = true;
        for node in graph.labels().flat_map(|label| graph.nodes(label)) {
            let place = self.named(&node.name);
            let beliefs = self.beliefs(node.attributes);
            self.nodes[place].sides.0[side] = Some(beliefs);
        }
        for edge in graph.edge_types().flat_map(|edge_type| graph.edges(edge_type)) {
            let ends = [self.named(&edge.source), self.named(&edge.destination)];
            let beliefs = self.beliefs([("", edge.existence)].into_iter().chain(edge.attributes));
            self.edge(edge.edge_type, ends).sides.0[side] = Some(beliefs);
        }
    }

    fn add_network(&mut self, network: &bgl_engine::internal::paths::Network) {
        for (name, properties) in network.nodes() {
            let place = self.plain(name);
            let beliefs = self.beliefs(plain_values(properties));
            self.nodes[place].sides.0[NOW] = Some(beliefs);
        }
        for edge in network.edges() {
            let ends = edge.ends.map(|end| self.plain(end));
            let chance = Belief::Plain(Value::Float(edge.probability));
            let beliefs = self.beliefs([("", chance)].into_iter().chain(plain_values(edge.properties)));
            self.edge(edge.id, ends).sides.0[NOW] = Some(beliefs);
        }
    }

    fn shared(&mut self, name: &str) -> Arc<str> {
        Arc::clone(self.names.get_or_insert_with(name, |name| name.into()))
    }

    fn beliefs<'a>(&mut self, all: impl IntoIterator<Item = (&'a str, Belief)>) -> Beliefs {
        all.into_iter().map(|(name, belief)| (self.shared(name), belief)).collect()
    }

    fn named(&mut self, name: &NodeName) -> usize {
        let id = || if let Value::String(id) = &name.id { id.clone() } else { name.id.to_string() };
        self.node(name.to_string(), &name.label, id)
    }

    /// Clauses see a network's nodes by their ids alone.
    fn plain(&mut self, name: &str) -> usize {
        self.node(name.to_owned(), "Node", || name.to_owned())
    }

    fn node(&mut self, key: String, label: &str, id: impl FnOnce() -> String) -> usize {
        if let Some(&place) = self.node_places.get(&key) {
            return place;
        }
        let id = id();
        let label = self.shared(label);
        *self.namesakes.entry_ref(&id).or_default() += 1;
        self.node_places.insert(key.clone(), self.nodes.len());
        self.nodes.push(Node { key, id, label, sides: Sides::default(), edges: Vec::new() });
        self.nodes.len() - 1
    }

    fn edge(&mut self, name: &str, ends: [usize; 2]) -> &mut Edge {
        let name = self.shared(name);
        let place = *self.edge_places.entry((Arc::clone(&name), ends)).or_insert(self.edges.len());
        if place == self.edges.len() {
            self.edges.push(Edge { name, ends, sides: Sides::default() });
            ends[..1 + usize::from(ends[0] != ends[1])]
                .iter()
                .for_each(|&end| self.nodes[end].edges.push(place));
        }
        &mut self.edges[place]
    }

    /// A node by its key or its id.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.node_places.get(name).copied().or_else(|| self.nodes.iter().position(|node| node.id == name))
    }

    pub fn change(&self, Sides(sides): &Sides) -> Option<&'static str> {
        match sides {
            [None, _] => Some("removed"),
            [_, None] => self.has_parent.then_some("added"),
            [now, before] => (now != before).then_some("changed"),
        }
    }

    /// Those nodes and edges, as a `GraphView` of `web/src/protocol.ts`.
    pub fn view(&self, nodes: &[usize], edges: &[usize]) -> Json {
        let shown: HashSet<usize> = edges.iter().copied().collect();
        let node = |&place: &usize| {
            let Node { key, id, label, sides, edges } = &self.nodes[place];
            let name = if self.namesakes[id] > 1 || id.ends_with(']') { key } else { id };
            let hidden = edges.iter().filter(|edge| !shown.contains(*edge)).count();
            let change = self.change(sides);
            let properties = self.properties(sides, key);
            without_nulls(json!({
                "key": key, "name": name, "label": label, "properties": properties, "change": change, "hidden_edges": hidden,
            }))
        };
        let edge = |&place: &usize| {
            let Edge { name, ends, sides } = &self.edges[place];
            let [source, target] = ends.map(|end| &self.nodes[end].key);
            let key = format!("edge {name}({source}, {target})");
            let mut properties = self.properties(sides, &key);
            let existence = properties.remove(0);
            let change = self.change(sides);
            without_nulls(json!({
                "key": key, "name": name, "source": source, "target": target, "existence": existence,
                "properties": properties, "change": change,
            }))
        };
        let all =
            || self.nodes.iter().map(|node| &node.sides).chain(self.edges.iter().map(|edge| &edge.sides));
        let count = |change| all().filter(|sides| self.change(sides) == Some(change)).count();
        json!({
            "nodes": nodes.iter().map(node).collect::<Json>(),
            "edges": edges.iter().map(edge).collect::<Json>(),
            "total_nodes": self.nodes.iter().filter(|node| node.sides.0[NOW].is_some()).count(),
            "total_edges": self.edges.iter().filter(|edge| edge.sides.0[NOW].is_some()).count(),
            "changes": {"added": count("added"), "changed": count("changed"), "removed": count("removed")},
        })
    }

    fn properties(&self, Sides([now, before]): &Sides, subject: &str) -> Vec<Json> {
        let property = |(place, (name, belief)): (usize, &(Arc<str>, Belief))| {
            let before =
                before.as_ref().and_then(|all| all.get(place)).map(|(_, it)| it).filter(|it| *it != belief);
            let (name, question) = if name.is_empty() {
                ("exist", subject.to_owned())
            } else {
                (&**name, format!("{subject}.{name}"))
            };
            without_nulls(json!({
                "name": name, "belief": output::Json(belief), "before": before.map(output::Json),
                "question": self.has_beliefs.then_some(question),
            }))
        };
        now.as_ref().or(before.as_ref()).into_iter().flatten().enumerate().map(property).collect()
    }
}

fn plain_values(properties: &Properties) -> impl Iterator<Item = (&str, Belief)> {
    properties.iter().map(|(name, property)| {
        let value = match property {
            Property::Int(number) => Value::Int(*number),
            Property::Float(number) => Value::Float(*number),
            Property::String(text) => Value::String(text.to_string()),
            Property::Bool(truth) => Value::Bool(*truth),
        };
        (&**name, Belief::Plain(value))
    })
}
