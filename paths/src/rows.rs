//! A network as the rows behind the `bg:` relations.

use std::sync::Arc;

use bgl_eval::{Database, Relation, Value};
use bgl_flow::NodeId;
use bgl_ir::beliefs::NetworkSlots;
use bgl_lang::paths::Property;

use super::Network;

impl Network {
    /// The contents of each of the slots, in their order. An edge that has no type has its id in place of one.
    pub fn relations(&self, slots: NetworkSlots, database: &Database) -> [Arc<Relation>; 3] {
        let interner = database.interner();
        let mut values = vec![Value::Null; self.nodes.slot_count()];
        let mut nodes = Vec::new();
        let mut properties = Vec::new();
        let mut edges = Vec::new();
        for (slot, node) in self.nodes.iter() {
            let (label, id) = match self.label_and_id(slot) {
                (label, NodeId::Int(id)) => (interner.string(label), Value::Int(id)),
                (label, NodeId::String(id)) => (interner.string(label), interner.string(id)),
            };
            values[slot as usize] = interner.node(label, id).unwrap_or(Value::Null);
            nodes.extend([values[slot as usize], label, id]);
            for (name, property) in &node.properties {
                let value = match property {
                    Property::Int(number) => Value::Int(*number),
                    Property::Float(number) => Value::Float(*number + 0.0),
                    Property::String(text) => interner.string(text),
                    Property::Bool(truth) => Value::Bool(*truth),
                };
                properties.extend([values[slot as usize], interner.string(name), value]);
            }
        }
        for (number, link) in (0..).zip(&self.index().links) {
            let edge = &self.edges[link.slot];
            let [from, to] = edge.ends.map(|end| values[end as usize]);
            let kind = edge
                .posterior
                .map_or(self.edges.name(link.slot), |it| &self.edge_types[it.edge_type as usize]);
            let choice = Value::Int(edge.group().map_or(number, |group| !i64::from(group)));
            let concentration = edge.posterior.map_or(Value::Null, |it| Value::Float(it.concentration));
            edges.extend([
                from,
                interner.string(kind),
                to,
                Value::Float(edge.probability),
                choice,
                concentration,
            ]);
        }
        let mut rows = [nodes, properties, edges].into_iter();
        slots.all().map(|slot| database.build(slot, &rows.next().unwrap_or_default()))
    }
}
