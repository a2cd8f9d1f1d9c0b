//! Orders in which to eliminate atoms, from the graph that joins those which share a leaf.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use hashbrown::HashSet;

use crate::frontier::outline::{Outline, WIDEST};

/// Eliminating a node joins all its neighbours.
#[derive(Clone)]
pub(super) struct Graph {
    /// The atom of each node.
    atoms: Vec<u32>,
    neighbours: Vec<HashSet<u32>>,
}

impl Graph {
    pub fn new(atom_count: usize, outlines: impl Iterator<Item = Outline>) -> Self {
        let mut neighbours = vec![HashSet::new(); atom_count];
        for outline in outlines {
            for one in &outline {
                let others = outline.iter().map(|other| other.atom).filter(|&other| other != one.atom);
                neighbours[one.atom as usize].extend(others);
            }
        }
        Graph { atoms: (0..atom_count as u32).collect(), neighbours }
    }

    pub fn is_empty(&self) -> bool {
        self.atoms.is_empty()
    }

    /// Eliminates what has two neighbours at most, until nothing has. That takes away trees, and links in series and in
    /// parallel. Gives the atoms in that order, and the graph that is left.
    pub fn reduce(mut self) -> (Vec<u32>, Graph) {
        let mut order = Vec::new();
        let mut is_gone = vec![false; self.atoms.len()];
        // The last atoms go first, so that they are eliminated in order as long as no other can be.
        let mut waiting: Vec<u32> = (0..self.atoms.len() as u32).rev().collect();
        while let Some(node) = waiting.pop() {
            if !is_gone[node as usize] && self.neighbours[node as usize].len() <= 2 {
                is_gone[node as usize] = true;
                order.push(self.atoms[node as usize]);
                waiting.extend(self.eliminate(node));
            }
        }
        let left: Vec<usize> = (0..self.atoms.len()).filter(|&node| !is_gone[node]).collect();
        let renumbered = |old: &u32| left.partition_point(|&node| node < *old as usize) as u32;
        let neighbours =
            left.iter().map(|&node| self.neighbours[node].iter().map(renumbered).collect()).collect();
        (order, Graph { atoms: left.iter().map(|&node| self.atoms[node]).collect(), neighbours })
    }

    /// Each time takes the node that adds the fewest edges, give or take `noise`. It suits a network like a tree.
    pub fn least_fill(&self, noise: u32, random: &mut Rng) -> Option<Vec<u32>> {
        let mut graph = self.clone();
        let mut rank =
            |graph: &Graph, node: u32| Some((2 * graph.fill(node)? + random.u32(..=noise), random.u32(..)));
        let mut ranks: Vec<_> = (0..self.atoms.len() as u32).map(|node| rank(&graph, node)).collect();
        let mut waiting: BinaryHeap<_> =
            (0..).zip(&ranks).filter_map(|(node, &it)| Some(Reverse((it?, node)))).collect();
        let mut order = Vec::new();
        while let Some(Reverse((queued, node))) = waiting.pop() {
            if ranks[node as usize].take_if(|latest| *latest == queued).is_some() {
                order.push(self.atoms[node as usize]);
                for neighbour in graph.eliminate(node) {
                    ranks[neighbour as usize] = rank(&graph, neighbour);
                    waiting.extend(ranks[neighbour as usize].map(|it| Reverse((it, neighbour))));
                }
            }
        }
        (order.len() == self.atoms.len()).then_some(order)
    }

    /// Moves one frontier across the graph, each time past the node that brings it the fewest new ones. It suits a
    /// mesh.
    pub fn sweep(&self, random: &mut Rng) -> Option<Vec<u32>> {
        let count = self.atoms.len();
        let mut order = Vec::new();
        let mut is_met = vec![false; count];
        let mut frontier = Vec::new();
        let first = self.outlying(random);
        let prefers_oldest = random.bool();
        for start in (first..count).chain(0..first) {
            frontier.extend((!std::mem::replace(&mut is_met[start], true)).then_some(start as u32));
            while !frontier.is_empty() {
                let unmet = |node: u32| {
                    self.neighbours[node as usize].iter().copied().filter(|&it| !is_met[it as usize])
                };
                let growth = |&place: &usize| {
                    (
                        unmet(frontier[place]).take(WIDEST).count(),
                        if prefers_oldest { 0 } else { random.u32(..) },
                    )
                };
                let node = frontier.remove((0..frontier.len()).min_by_key(growth)?);
                let mut new: Vec<u32> = unmet(node).collect();
                new.sort_unstable();
                new.iter().for_each(|&met| is_met[met as usize] = true);
                frontier.extend(new);
                order.push(self.atoms[node as usize]);
                (frontier.len() < WIDEST).then_some(())?;
            }
        }
        Some(order)
    }

    /// One of the nodes that are farthest from a random one.
    fn outlying(&self, random: &mut Rng) -> usize {
        let mut layer = vec![random.u32(..self.atoms.len() as u32)];
        let mut seen: HashSet<u32> = layer.iter().copied().collect();
        loop {
            let around = layer.iter().flat_map(|&node| &self.neighbours[node as usize]);
            let next: Vec<u32> = around.copied().filter(|&node| seen.insert(node)).collect();
            if next.is_empty() {
                layer.sort_unstable();
                return layer[random.u32(..layer.len() as u32) as usize] as usize;
            }
            layer = next;
        }
    }

    /// How many edges eliminating it would add, unless it has too many neighbours.
    fn fill(&self, node: u32) -> Option<u32> {
        let around = Some(&self.neighbours[node as usize]).filter(|around| around.len() < WIDEST)?;
        let strangers = |&one: &u32| {
            around
                .iter()
                .filter(|&&other| one < other && !self.neighbours[one as usize].contains(&other))
                .count()
        };
        Some(around.iter().map(strangers).sum::<usize>() as u32)
    }

    /// Gives its neighbours, in order.
    fn eliminate(&mut self, node: u32) -> Vec<u32> {
        let mut around = Vec::from_iter(std::mem::take(&mut self.neighbours[node as usize]));
        around.sort_unstable();
        for &one in &around {
            self.neighbours[one as usize].remove(&node);
            self.neighbours[one as usize].extend(around.iter().filter(|&&other| other != one));
        }
        around
    }
}
