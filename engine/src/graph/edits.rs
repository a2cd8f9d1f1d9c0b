//! What a host's transform may do to a graph.

use bgl_ir::beliefs::{Attribute, Model};

use super::kinds::Kind;
use super::stored::{Cell, EXIST, NodeKey, StoredGraph, Table};
use crate::{Belief, Fallible, NodeName, Value};

/// The graph that a [`Transform`](crate::Transform) makes. It starts as a copy of the one that it is given.
///
/// A node or an edge that is set comes to exist, with the priors of its other attributes. Each method fails if the
/// model has no such name, or if the belief is of the wrong kind or has an improper parameter.
#[derive(Debug)]
pub struct Edits<'a> {
    graph: &'a mut StoredGraph,
    model: &'a Model,
}

impl<'a> Edits<'a> {
    pub(crate) fn new(graph: &'a mut StoredGraph, model: &'a Model) -> Self {
        Edits { graph, model }
    }

    /// Adds a node, unless it is there.
    pub fn add_node(&mut self, node: &NodeName) -> Fallible<()> {
        let label = self.model.labels.iter().find(|label| label.name == node.label);
        let priors = self.priors(&node.label, &label.ok_or_else(|| lacks("label", &node.label))?.attributes);
        self.nodes(&node.label)?.rows.entry(key(node)?).or_insert(priors);
        Ok(())
    }

    /// Sets an attribute of a node.
    pub fn set_attribute(&mut self, node: &NodeName, attribute: &str, belief: &Belief) -> Fallible<()> {
        self.add_node(node)?;
        self.nodes(&node.label)?.set(&key(node)?, attribute, belief)
    }

    /// Removes a node, if it is there. Edges whose ends are missing go when the transform has finished.
    pub fn remove_node(&mut self, node: &NodeName) -> Fallible<()> {
        self.nodes(&node.label)?.rows.remove(&key(node)?);
        Ok(())
    }

    /// Sets what is believed about whether an edge exists. The total of a [`Belief::Category`] is ignored.
    pub fn set_edge(
        &mut self,
        edge_type: &str,
        source: &NodeName,
        destination: &NodeName,
        existence: &Belief,
    ) -> Fallible<()> {
        let declared = self.model.edge_types.iter().find(|other| other.name == edge_type);
        let priors =
            self.priors(edge_type, &declared.ok_or_else(|| lacks("edge type", edge_type))?.attributes);
        let ends = (key(source)?, key(destination)?);
        let existence = self.edges(edge_type)?.checked(EXIST, existence)?.1;
        [source, destination].into_iter().try_for_each(|end| self.add_node(end))?;
        let cells = self
            .edges(edge_type)?
            .rows
            .entry(ends)
            .or_insert_with(|| [Cell::Null].into_iter().chain(priors).collect());
        cells[0] = existence;
        Ok(())
    }

    /// Sets an attribute of an edge, which must be there.
    pub fn set_edge_attribute(
        &mut self,
        edge_type: &str,
        source: &NodeName,
        destination: &NodeName,
        attribute: &str,
        belief: &Belief,
    ) -> Fallible<()> {
        self.edges(edge_type)?.set(&(key(source)?, key(destination)?), attribute, belief)
    }

    /// Removes an edge, if it is there.
    pub fn remove_edge(
        &mut self,
        edge_type: &str,
        source: &NodeName,
        destination: &NodeName,
    ) -> Fallible<()> {
        self.edges(edge_type)?.rows.remove(&(key(source)?, key(destination)?));
        Ok(())
    }

    pub(crate) fn finish(self) {
        let StoredGraph { labels, edge_types, .. } = self.graph;
        let exists = |node: &NodeKey| labels.get(&node.0).is_some_and(|table| table.rows.contains_key(node));
        for table in edge_types.values_mut() {
            table.rows.retain(|(source, destination), _| exists(source) && exists(destination));
        }
    }

    fn priors(&self, owner: &str, attributes: &[Attribute]) -> Vec<Cell> {
        attributes.iter().map(|attribute| self.graph.new_cell(owner, attribute)).collect()
    }

    fn nodes(&mut self, label: &str) -> Result<&mut Table<NodeKey>, String> {
        self.graph.labels.get_mut(label).ok_or_else(|| lacks("label", label))
    }

    fn edges(&mut self, edge_type: &str) -> Result<&mut Table<(NodeKey, NodeKey)>, String> {
        self.graph.edge_types.get_mut(edge_type).ok_or_else(|| lacks("edge type", edge_type))
    }
}

impl<Key: Ord> Table<Key> {
    fn set(&mut self, key: &Key, attribute: &str, belief: &Belief) -> Fallible<()> {
        let (place, cell) = self.checked(attribute, belief)?;
        self.rows.get_mut(key).ok_or("the graph has no such edge")?[place] = cell;
        Ok(())
    }

    /// The place of an attribute, and the belief as its cell.
    fn checked(&self, attribute: &str, belief: &Belief) -> Result<(usize, Cell), String> {
        let place = self
            .columns
            .iter()
            .position(|(name, _)| name == attribute)
            .ok_or_else(|| lacks("attribute", attribute))?;
        let kind = self.columns[place].1;
        let cell = Cell::of(belief);
        let is_of_kind = match belief {
            Belief::Plain(value) => cell != Cell::Null || *value == Value::Null,
            _ => Kind::of_belief(belief).is_none_or(|(own, _)| own == kind),
        };
        if is_of_kind && cell.is(kind) {
            Ok((place, cell))
        } else {
            Err(format!("`{attribute}` cannot hold {belief:?}"))
        }
    }
}

fn key(node: &NodeName) -> Result<NodeKey, String> {
    NodeKey::of(node).ok_or_else(|| format!("{} cannot be the id of a node", node.id))
}

fn lacks(what: &str, name: &str) -> String {
    format!("the model has no {what} `{name}`")
}
