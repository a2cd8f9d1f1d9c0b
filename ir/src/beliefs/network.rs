//! How a network without a model is laid out as relations.

use bgl_base::Span;

use crate::{Program, Relation, RelationId, Shape};

/// The sets that hold a network which has no model. They have no rules.
#[derive(Clone, Copy, Debug)]
pub struct NetworkSlots {
    /// `(Node, Label, Id)`
    pub nodes: RelationId,
    /// `(Node, Name, Value)`
    pub properties: RelationId,
    /// `(Source, Type, Destination, Probability, Choice, Concentration)`. The edges of one choice compete.
    pub edges: RelationId,
}

impl NetworkSlots {
    /// Its nodes, properties and edges.
    pub fn all(self) -> [RelationId; 3] {
        [self.nodes, self.properties, self.edges]
    }

    /// Adds the three sets to a program.
    pub fn new(program: &mut Program, span: Span) -> Self {
        let mut set = |name: &str, columns: &[&str]| {
            program.add_relation(Relation::new(
                name,
                columns.iter().map(|&it| it.to_owned()).collect(),
                Shape::Set,
                span,
            ))
        };
        NetworkSlots {
            nodes: set("network.nodes", &["Node", "Label", "Id"]),
            properties: set("network.properties", &["Node", "Name", "Value"]),
            edges: set(
                "network.edges",
                &["Source", "Type", "Destination", "Probability", "Choice", "Concentration"],
            ),
        }
    }
}
