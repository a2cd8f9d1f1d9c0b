//! The nodes and edges of a graph: whatever the evidence mentions exists.

use std::collections::BTreeSet;

use bgl_ir::beliefs::{EdgeKind, EdgeType, Label};
use bgl_ir::{Constant, RelationId, Term};

use super::builder::Builder;

impl Builder<'_> {
    /// Fills every slot of the model.
    pub fn build_graph(&mut self) {
        let model = self.model;
        let nodes: Vec<RelationId> = model.labels.iter().map(|label| self.build_label(label)).collect();
        for edge_type in &model.edge_types {
            let edges = self.build_edge_type(edge_type);
            for end in 0..2 {
                let labels = self.labels_at(edge_type, end);
                for &label in &labels {
                    let only = (labels.len() > 1).then_some(&model.labels[label]);
                    self.mention_end(edges, end, nodes[label], only);
                }
            }
        }
    }

    fn build_label(&mut self, label: &Label) -> RelationId {
        let nodes = self.add_contents(label.nodes);
        self.observations(label.nodes).into_iter().for_each(|mention| self.record(nodes, mention, &[]));
        for attribute in &label.attributes {
            if let Some(observed) = self.build_attribute(nodes, attribute) {
                let (draft, node) = self.read(observed, 0);
                self.derive(nodes, node, draft);
            }
        }
        nodes
    }

    fn build_edge_type(&mut self, edge_type: &EdgeType) -> RelationId {
        let (mentions, edges, inputs) = match &edge_type.kind {
            &EdgeKind::Independent(prior) => {
                let (edges, inputs) = self.build_independent(edge_type.edges, prior);
                (edges, edges, Some(inputs))
            }
            EdgeKind::Competing(competition) => {
                let (mentions, edges) = self.build_competing(edge_type.edges, competition);
                (mentions, edges, None)
            }
        };
        for attribute in &edge_type.attributes {
            let Some(observed) = self.build_attribute(edges, attribute) else { continue };
            let first = self.observations(attribute.cells)[0];
            let of_choice = || vec![Term::Constant(Constant::name("/mentioned")), first.place.clone()];
            let inputs = inputs.clone().unwrap_or_else(of_choice);
            let (draft, ends) = self.read(observed, 0);
            self.derive_at(first.span, mentions, [&ends[..], &inputs].concat(), draft);
        }
        edges
    }

    /// The labels that the nodes at one end of an edge type may have.
    fn labels_at(&self, edge_type: &EdgeType, end: usize) -> BTreeSet<usize> {
        if self.is_update && matches!(edge_type.kind, EdgeKind::Competing(_)) {
            return (0..self.model.labels.len()).collect();
        }
        let slots = edge_type.attributes.iter().map(|attribute| attribute.cells).chain([edge_type.edges]);
        let named =
            slots.flat_map(|slot| self.observations(slot)).map(|observation| observation.end_labels[end]);
        named.collect::<Option<_>>().unwrap_or_else(|| (0..self.model.labels.len()).collect())
    }

    /// Adds one end of each edge to `nodes`, or only those ends that have the label `only`.
    fn mention_end(&mut self, edges: RelationId, end: usize, nodes: RelationId, only: Option<&Label>) {
        let (mut draft, ends) = self.read(edges, 0);
        let node = ends[end].clone();
        if let Some(label) = only {
            draft.test_label(&node, &label.name, self.span);
        }
        self.derive(nodes, vec![node], draft);
    }
}
