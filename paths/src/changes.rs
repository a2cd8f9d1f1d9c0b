//! `CREATE` and `DELETE`, and taking them back.

use std::collections::BTreeSet;

use bgl_base::Diagnostic;
use bgl_infer::mass_without;
use bgl_lang::paths::{Change, Name};

use super::network::{Checked, Edge, Network, Node, Posterior};

/// What some changes have replaced.
#[derive(Default)]
pub struct Journal(Vec<Replaced>);

enum Replaced {
    Node(u32, Option<Node>),
    Edge(u32, Option<Edge>),
}

impl Journal {
    /// Makes the changes so far final.
    pub fn clear(&mut self) {
        self.0.clear();
    }
}

impl Network {
    /// Makes a change, and notes it in the journal. One that fails may be half made, until that is reverted.
    pub fn apply(&mut self, change: Change<'_>, journal: &mut Journal) -> Result<(), Box<Diagnostic>> {
        self.index.take();
        match change {
            Change::CreateNodes(ids, properties) => {
                for id in ids {
                    let slot = self.nodes.reserve(&id.text);
                    vacancy(self.nodes.get(slot), "a node", &id)?;
                    self.set_node(
                        slot,
                        Some(Node { properties: properties.clone(), ..Node::default() }),
                        journal,
                    );
                }
            }
            Change::CreateEdge(id, ends, probability, properties) => {
                let ends = self.find_ends(&ends)?;
                let slot = self.edges.reserve(&id.text);
                vacancy(self.edges.get(slot), "an edge", &id)?;
                self.set_edge(slot, Some(Edge { ends, probability, posterior: None, properties }), journal);
            }
            Change::DeleteNodes(names) => {
                for name in &names {
                    let node = self.find_node(name)?;
                    let edges = self.edges_at(node);
                    self.delete_edges(&edges, journal);
                    self.set_node(node, None, journal);
                }
            }
            Change::DeleteEdge(name) => self.delete_edges(&[self.find_edge(&name)?], journal),
            Change::DeleteEdgesBetween(names) => {
                let ends = self.find_ends(&names)?;
                let [from, to] = names.map(|name| name.id);
                let quieter = ends[usize::from(self.touching(ends[1]).len() < self.touching(ends[0]).len())];
                let mut edges = self.edges_at(quieter);
                edges.retain(|&edge| self.edges[edge].ends == ends);
                if edges.is_empty() {
                    let message = format!("there is no edge from `{}` to `{}`", from.text, to.text);
                    return Err(Diagnostic::error(from.span.to(to.span), message).into());
                }
                self.delete_edges(&edges, journal);
            }
        }
        Ok(())
    }

    /// Takes back the changes in a journal, which must be the last that were made.
    pub fn revert(&mut self, journal: Journal) {
        (self.index, self.touching) = Default::default();
        for replaced in journal.0.into_iter().rev() {
            match replaced {
                Replaced::Node(slot, node) => drop(self.nodes.replace(slot, node)),
                Replaced::Edge(slot, edge) => drop(self.edges.replace(slot, edge)),
            }
        }
    }

    /// The edges that are still in a competing group.
    pub(super) fn members(&self, group: u32) -> impl Iterator<Item = u32> + Clone {
        let is_member = move |&slot: &u32| self.edges.get(slot).and_then(Edge::group) == Some(group);
        self.groups[group as usize].iter().copied().filter(is_member)
    }

    /// Their rivals share out their chances. The slots are in order.
    fn delete_edges(&mut self, slots: &[u32], journal: &mut Journal) {
        let groups: BTreeSet<u32> = slots.iter().filter_map(|&slot| self.edges[slot].group()).collect();
        for group in groups {
            let members: Vec<(u32, bool)> =
                self.members(group).map(|it| (it, slots.binary_search(&it).is_ok())).collect();
            let mass = mass_without(
                members.iter().map(|&(member, is_out)| (self.edges[member].probability, is_out)),
            );
            for (rival, _) in members.into_iter().filter(|&(_, is_out)| !is_out && mass > 0.0) {
                let mut edge = self.edges[rival].clone();
                edge.probability /= mass;
                edge.posterior =
                    edge.posterior.map(|it| Posterior { concentration: it.concentration * mass, ..it });
                journal.0.push(Replaced::Edge(rival, self.edges.replace(rival, Some(edge))));
            }
        }
        slots.iter().for_each(|&slot| self.set_edge(slot, None, journal));
    }

    fn set_node(&mut self, slot: u32, node: Option<Node>, journal: &mut Journal) {
        journal.0.push(Replaced::Node(slot, self.nodes.replace(slot, node)));
        self.touching.iter_mut().for_each(|touching| touching.resize(self.nodes.slot_count(), Vec::new()));
    }

    fn set_edge(&mut self, slot: u32, edge: Option<Edge>, journal: &mut Journal) {
        if let (Some(touching), Some(edge)) = (&mut self.touching, &edge) {
            edge.ends.into_iter().for_each(|end| touching[end as usize].push(slot));
        }
        journal.0.push(Replaced::Edge(slot, self.edges.replace(slot, edge)));
    }

    fn edges_at(&mut self, node: u32) -> Vec<u32> {
        let mut edges = std::mem::take(self.touching(node));
        edges.retain(|&slot| self.edges.get(slot).is_some_and(|edge| edge.ends.contains(&node)));
        edges.sort_unstable();
        edges.dedup();
        self.touching(node).clone_from(&edges);
        edges
    }

    fn touching(&mut self, node: u32) -> &mut Vec<u32> {
        let touching = self.touching.get_or_insert_with(|| {
            let mut touching = vec![Vec::new(); self.nodes.slot_count()];
            for (slot, edge) in self.edges.iter() {
                edge.ends.into_iter().for_each(|end| touching[end as usize].push(slot));
            }
            touching
        });
        &mut touching[node as usize]
    }
}

impl Edge {
    pub(super) fn group(&self) -> Option<u32> {
        self.posterior?.group
    }
}

fn vacancy<T>(holder: Option<&T>, what: &str, id: &Name<'_>) -> Checked<()> {
    holder.map_or(Ok(()), |_| {
        Err(Diagnostic::error(id.span, format!("there is already {what} `{}`", id.text)).into())
    })
}
