//! The order in which to eliminate bits: always one with the fewest neighbours, and of those the first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::Field;

/// The most neighbours that a bit may have when it is eliminated.
const WIDEST: u32 = 12;

/// A bit, and the neighbours that it has when it is eliminated.
pub(super) struct Clique {
    pub bit: u32,
    pub separator: SmallVec<[u32; 4]>,
}

/// The cliques in the order of elimination, unless one would be too wide.
pub(super) fn cliques(field: &Field) -> Option<Vec<Clique>> {
    // Each elimination takes away at most that many links.
    if field.factors.len() > WIDEST as usize * field.bit_count {
        return None;
    }
    let mut graph = Graph::new(field.bit_count);
    field.factors.iter().for_each(|factor| graph.link(factor.bits));
    let narrow = |bit: u32, degree: u32| (degree <= WIDEST).then_some(Reverse((degree, bit)));
    let mut queue =
        BinaryHeap::from_iter((0..).zip(&graph.degrees).filter_map(|(bit, &degree)| narrow(bit, degree)));
    let mut cliques = Vec::with_capacity(field.bit_count);
    while let Some(Reverse((degree, bit))) = queue.pop() {
        if !graph.is_gone[bit as usize] && graph.degrees[bit as usize] == degree {
            let separator = graph.eliminate(bit);
            queue.extend(separator.iter().filter_map(|&other| narrow(other, graph.degrees[other as usize])));
            cliques.push(Clique { bit, separator });
        }
    }
    (cliques.len() == field.bit_count).then_some(cliques)
}

struct Graph {
    /// Those that are gone stay listed, so that a hub need not be searched.
    neighbours: Vec<SmallVec<[u32; 4]>>,
    degrees: Vec<u32>,
    is_gone: Vec<bool>,
    links: HashSet<[u32; 2]>,
}

impl Graph {
    fn new(bit_count: usize) -> Self {
        Graph {
            neighbours: vec![SmallVec::new(); bit_count],
            degrees: vec![0; bit_count],
            is_gone: vec![false; bit_count],
            links: HashSet::new(),
        }
    }

    fn link(&mut self, [one, other]: [u32; 2]) {
        if self.links.insert([one.min(other), one.max(other)]) {
            for (bit, neighbour) in [(one, other), (other, one)] {
                self.neighbours[bit as usize].push(neighbour);
                self.degrees[bit as usize] += 1;
            }
        }
    }

    /// Removes a bit and links its neighbours, which it gives.
    fn eliminate(&mut self, bit: u32) -> SmallVec<[u32; 4]> {
        self.is_gone[bit as usize] = true;
        let mut separator = std::mem::take(&mut self.neighbours[bit as usize]);
        separator.retain(|other| !self.is_gone[*other as usize]);
        separator.shrink_to_fit();
        for (place, &one) in separator.iter().enumerate() {
            self.degrees[one as usize] -= 1;
            separator[..place].iter().for_each(|&other| self.link([one, other]));
        }
        separator
    }
}
