//! A belief graph as a network.

use bgl_flow::{Belief, EdgeBelief, GraphView, NodeId};
use bgl_ir::beliefs::{EdgeKind, End};
use bgl_lang::paths::{Properties, Property};
use hashbrown::HashMap;

use super::network::{Edge, Network, Node, Posterior};

impl Network {
    /// An edge's probability is its posterior mean, and the means of attributes become properties.
    pub fn of_beliefs(graph: &GraphView<'_>) -> Self {
        let model = graph.model();
        let mut network = Network::default();
        let mut slots = HashMap::new();
        let nodes: Vec<_> = graph.nodes().collect();
        let mut uses = HashMap::<NodeId<'_>, u32>::new();
        nodes.iter().for_each(|node| *uses.entry(node.name.id).or_default() += 1);
        network.labels = model.labels.iter().map(|label| label.name.clone()).collect();
        for node in nodes {
            let id = match node.name.id {
                NodeId::Int(id) => id.to_string(),
                NodeId::String(id) => id.to_owned(),
            };
            // An id that looks like a full name could be taken for another node's.
            let is_ambiguous = uses[&node.name.id] > 1 || id.ends_with(']');
            let (name, id) = if is_ambiguous { (node.name.to_string(), Some(id.into())) } else { (id, None) };
            let label = network.labels.iter().position(|label| label == node.name.label).map(|it| it as u32);
            let slot = network.nodes.reserve(&name);
            network.nodes.replace(slot, Some(Node { label, id, properties: properties(&node.attributes) }));
            slots.insert(node.name, slot);
        }

        for (edge_type, declared) in (0..).zip(&model.edge_types) {
            network.edge_types.push(declared.name.clone());
            let mut groups = HashMap::new();
            for edge in graph.clone().edges_of(declared) {
                let ends = [edge.source, edge.destination].map(|end| slots[&end]);
                let slot = network.edges.reserve(&network.typed_name(edge.edge_type, ends));
                let mut group = None;
                if let EdgeKind::Competing(competition) = &declared.kind {
                    let shared = ends[usize::from(competition.grouped_by != End::Source)];
                    let number = *groups.entry(shared).or_insert(network.groups.len());
                    network.groups.resize(network.groups.len().max(number + 1), Vec::new());
                    network.groups[number].push(slot);
                    group = Some(number as u32);
                }
                let concentration = match edge.exist {
                    EdgeBelief::Independent(posterior) => posterior.alpha + posterior.beta,
                    EdgeBelief::Competing { total, .. } => total,
                };
                let probability = edge.exist.probability();
                let properties = properties(&edge.attributes);
                let posterior = Some(Posterior { edge_type, concentration, group });
                network.edges.replace(slot, Some(Edge { ends, probability, posterior, properties }));
            }
        }
        network
    }
}

fn properties(attributes: &[(&str, Belief<'_>)]) -> Properties {
    let property = |&(name, belief): &(&str, Belief<'_>)| {
        let value = match belief {
            Belief::Posterior(family, parameters) => Property::Float((family.mean_of)(&parameters)),
            Belief::Int(number) => Property::Int(number),
            Belief::String(text) => Property::String(text.into()),
            Belief::Null => return None,
        };
        Some((name.into(), value))
    };
    let mut all: Properties = attributes.iter().filter_map(property).collect();
    all.sort_by(|one, other| one.0.cmp(&other.0));
    all
}
