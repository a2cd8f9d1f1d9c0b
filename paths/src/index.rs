//! A network laid out for searching. Its numbers follow node order, so nothing depends on how it was built up.

use std::ops::Range;

use bgl_infer::Lists;
use rayon::prelude::*;

use super::Network;

#[derive(Clone)]
pub(super) struct Index {
    /// The slot of each node, and the node in each slot.
    pub slots: Vec<u32>,
    pub numbers: Vec<u32>,
    /// By source, destination and id.
    pub links: Vec<Link>,
    starts: Vec<u32>,
    pub incoming: Lists<u32>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    pub from: u32,
    pub to: u32,
    pub slot: u32,
    pub probability: f64,
}

impl Index {
    pub fn new(network: &Network) -> Self {
        let mut named: Vec<_> =
            network.nodes.iter().map(|(slot, _)| (network.label_and_id(slot), slot)).collect();
        if network.has_posteriors() {
            named.par_sort_unstable();
        } else {
            named.par_sort_unstable_by_key(|&((_, id), _)| id);
        }
        let slots: Vec<u32> = named.into_iter().map(|(_, slot)| slot).collect();
        let mut numbers = vec![0; network.nodes.slot_count()];
        (0..).zip(&slots).for_each(|(number, &slot)| numbers[slot as usize] = number);

        let links = network.edges.iter().map(|(slot, edge)| {
            let [from, to] = edge.ends.map(|end| numbers[end as usize]);
            (from, Link { from, to, slot, probability: edge.probability })
        });
        let (starts, mut links) = Lists::new(slots.len(), links).into_parts();
        let id = |link: &Link| network.edges.name(link.slot);
        links.par_chunk_by_mut(|one, other| one.from == other.from).for_each(|leaving| {
            leaving.sort_unstable_by(|one, other| one.to.cmp(&other.to).then_with(|| id(one).cmp(id(other))));
        });
        let incoming = Lists::new(slots.len(), links.iter().map(|link| link.to).zip(0..));
        Index { slots, numbers, links, starts, incoming }
    }

    #[inline]
    pub fn outgoing(&self, node: u32) -> Range<u32> {
        self.starts[node as usize]..self.starts[node as usize + 1]
    }

    /// The link of the edge in a slot.
    pub fn link_of(&self, slot: u32, network: &Network) -> u32 {
        let ends = network.edges[slot].ends.map(|end| self.numbers[end as usize]);
        let id = network.edges.name(slot);
        self.links.partition_point(|link| ([link.from, link.to], network.edges.name(link.slot)) < (ends, id))
            as u32
    }
}

impl std::ops::Index<u32> for Index {
    type Output = Link;

    #[inline]
    fn index(&self, link: u32) -> &Link {
        &self.links[link as usize]
    }
}
