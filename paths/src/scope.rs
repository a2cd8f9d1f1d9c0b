//! A network under the conditions of a query.

use std::collections::{BTreeMap, BTreeSet};

use bgl_base::Diagnostic;
use bgl_infer::mass_without;
use bgl_lang::paths::{Condition, Ends};
use hashbrown::HashMap;

use super::index::Index;
use super::network::{Checked, Network};

/// Nodes and links go by their numbers in the index.
#[derive(Clone)]
pub(super) struct Scope<'n> {
    pub network: &'n Network,
    pub index: &'n Index,
    /// What the conditions say of each node and link that they name.
    nodes: BTreeMap<u32, bool>,
    links: BTreeMap<u32, bool>,
    /// The links that are sure to be up or down as a result.
    forced: HashMap<u32, bool>,
    /// For each group that has lost links, the share of its chance that is left.
    masses: HashMap<u32, f64>,
}

impl<'n> Scope<'n> {
    pub fn whole(network: &'n Network) -> Self {
        Scope {
            network,
            index: network.index(),
            nodes: Default::default(),
            links: Default::default(),
            forced: Default::default(),
            masses: Default::default(),
        }
    }

    pub fn given(&self, conditions: &[Condition<'_>]) -> Checked<Self> {
        let network = self.network;
        let index = self.index;
        let mut scope =
            Scope { nodes: self.nodes.clone(), links: self.links.clone(), ..Scope::whole(network) };
        for condition in conditions {
            let (said, number, is_active, span, name) = match condition {
                Condition::Node(node, is_active) => {
                    let slot = network.find_node(node)?;
                    (
                        &mut scope.nodes,
                        index.numbers[slot as usize],
                        *is_active,
                        node.id.span,
                        network.nodes.name(slot),
                    )
                }
                Condition::Edge(edge, is_active) => {
                    let slot = network.find_edge(edge)?;
                    (
                        &mut scope.links,
                        index.link_of(slot, network),
                        *is_active,
                        edge.name.span,
                        network.edges.name(slot),
                    )
                }
            };
            let impossible =
                |why: String| Diagnostic::error(span, format!("what is given is impossible: {why}"));
            if said.insert(number, is_active) == Some(!is_active) {
                return Err(impossible(format!("`{name}` cannot be both active and inactive")).into());
            }
            let group =
                (is_active && matches!(condition, Condition::Edge(..))).then(|| self.group(number)).flatten();
            let mut rivals =
                group.into_iter().flat_map(|group| self.members(group)).filter(|&it| it != number);
            if let Some(rival) = rivals.find(|rival| scope.links.get(rival) == Some(&true)) {
                return Err(impossible(format!("`{name}` competes with `{}`", self.edge_name(rival))).into());
            }
        }
        scope.draw_consequences();
        Ok(scope)
    }

    fn draw_consequences(&mut self) {
        let mut forced: HashMap<u32, bool> = self.links.iter().map(|(&link, &is_up)| (link, is_up)).collect();
        for (&link, _) in self.links.iter().filter(|&(_, &is_active)| is_active) {
            let group = self.group(link).into_iter().flat_map(|group| self.members(group));
            forced.extend(group.map(|member| (member, member == link)));
        }
        for (&node, _) in self.nodes.iter().filter(|&(_, &is_active)| !is_active) {
            let touching = self.index.outgoing(node).chain(self.index.incoming[node].iter().copied());
            forced.extend(touching.map(|link| (link, false)));
        }
        let groups: BTreeSet<u32> = forced.keys().filter_map(|&link| self.group(link)).collect();
        let outcome = |link: u32| (self.index[link].probability, forced.contains_key(&link));
        self.masses =
            groups.into_iter().map(|group| (group, mass_without(self.members(group).map(outcome)))).collect();
        self.forced = forced;
    }

    pub fn ends(&self, names: &Ends<'_>) -> Checked<[u32; 2]> {
        Ok(self.network.find_ends(names)?.map(|slot| self.index.numbers[slot as usize]))
    }

    pub fn has_node(&self, node: u32) -> bool {
        self.nodes.get(&node) != Some(&false)
    }

    /// Whether the conditions turn the link on or off, if they do either.
    #[inline]
    pub fn forced(&self, link: u32) -> Option<bool> {
        self.forced.get(&link).copied()
    }

    /// How likely the link is to be up.
    #[inline]
    pub fn chance(&self, link: u32) -> f64 {
        let own = self.index[link].probability;
        if self.forced.is_empty() {
            return own;
        }
        let mass = || self.group(link).and_then(|group| self.masses.get(&group)).filter(|&&mass| mass > 0.0);
        self.forced(link).map_or_else(|| own / mass().unwrap_or(&1.0), f64::from)
    }

    pub fn group(&self, link: u32) -> Option<u32> {
        self.network.has_groups().then(|| self.network.edges[self.index[link].slot].group())?
    }

    /// The links of a competing group, in order.
    pub fn members(&self, group: u32) -> impl Iterator<Item = u32> + use<'n> {
        let network = self.network;
        let index = self.index;
        network.members(group).map(|slot| index.link_of(slot, network))
    }

    pub fn node_name(&self, node: u32) -> &'n str {
        self.network.nodes.name(self.index.slots[node as usize])
    }

    pub fn edge_name(&self, link: u32) -> &'n str {
        self.network.edges.name(self.index[link].slot)
    }
}
