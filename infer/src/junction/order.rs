//! Searches for an order of elimination whose tables are small.
//!
//! What is safe to eliminate goes first. Greedy heuristics then take turns on the rest, with more and more noise, for as
//! long as that costs a small share of what the best order so far would. The seed of the run has no say in it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bgl_base::Interrupt;
use fastrand::Rng;
use hashbrown::HashSet;
use smallvec::SmallVec;

use super::tree::Scope;
use crate::random::{self, Purpose};

/// No table with more variables than this fits in any memory.
const MOST_NEIGHBOURS: usize = 40;
/// The search may test this many edges for each product of the best order.
pub(super) const EFFORT: f64 = 0.3;
pub(super) const MOST_EFFORT: f64 = 1e9;
/// Enough to tell whether a tree is worth a longer search.
pub(super) const ROUGH_EFFORT: f64 = 1e7;
/// It gives up if this many attempts find no order.
const HOPELESS: u64 = 8;

#[derive(Clone, Copy)]
enum Heuristic {
    /// The fewest new edges.
    Fill,
    /// The same, with each edge weighted by the product of the sizes of its ends.
    WeightedFill,
    /// The smallest table.
    Size,
    /// Parents before children, which suits a process that is unrolled in time.
    Topological,
}

/// The order, unless each that is tried has far more products than `most`. `sizes` are the numbers of states.
pub(super) fn search(
    sizes: &[u32],
    scopes: &[Scope],
    most: f64,
    most_effort: f64,
    interrupt: &Interrupt,
) -> Option<Vec<u32>> {
    let mut graph = Graph::new(sizes.to_vec());
    scopes.iter().for_each(|scope| _ = graph.connect(scope));
    let mut order = graph.reduce();
    let (core, nodes) = graph.remainder();
    if nodes.is_empty() {
        return Some(order);
    }
    let mut best = None::<(f64, Vec<u32>)>;
    let mut effort = 0.0;
    for attempt in 0.. {
        let limit = best.as_ref().map_or(100.0 * most, |(products, _)| *products);
        let is_enough =
            if best.is_some() { effort > most_effort.min(EFFORT * limit) } else { attempt >= HOPELESS };
        if is_enough || interrupt.is_due() {
            break;
        }
        let (heuristic, noise) = match attempt {
            0..4 => (
                [Heuristic::WeightedFill, Heuristic::Fill, Heuristic::Size, Heuristic::Topological]
                    [attempt as usize],
                0.0,
            ),
            _ => (
                [Heuristic::WeightedFill, Heuristic::Fill, Heuristic::Size][attempt as usize % 3],
                0.1 * (1 << (attempt % 4)) as f64,
            ),
        };
        let mut graph = core.clone();
        best = graph
            .eliminate_all(heuristic, noise, limit, random::stream(0, Purpose::Orders, attempt))
            .or(best);
        effort += graph.work as f64;
    }
    order.extend(best?.1.into_iter().map(|node| nodes[node as usize]));
    Some(order)
}

/// Eliminating a node joins all its neighbours.
#[derive(Clone)]
struct Graph {
    sizes: Vec<u32>,
    /// These may still list nodes that are gone, so that a hub loses a neighbour at no cost.
    neighbours: Vec<SmallVec<[u32; 6]>>,
    degrees: Vec<u32>,
    is_gone: Vec<bool>,
    edges: Edges,
    /// About how many edges have been tested.
    work: usize,
}

#[derive(Clone)]
enum Edges {
    Matrix(Vec<u64>, usize),
    Set(HashSet<(u32, u32)>),
}

impl Edges {
    fn new(count: usize) -> Self {
        const MOST_IN_A_MATRIX: usize = 2048;
        if count <= MOST_IN_A_MATRIX {
            Edges::Matrix(vec![0; (count * count).div_ceil(64)], count)
        } else {
            Edges::Set(HashSet::new())
        }
    }

    #[inline]
    fn contains(&self, one: u32, other: u32) -> bool {
        let (low, high) = (one.min(other), one.max(other));
        match self {
            Edges::Matrix(bits, count) => {
                let bit = low as usize * count + high as usize;
                bits[bit / 64] >> (bit % 64) & 1 == 1
            }
            Edges::Set(set) => set.contains(&(low, high)),
        }
    }

    fn insert(&mut self, one: u32, other: u32) {
        let (low, high) = (one.min(other), one.max(other));
        match self {
            Edges::Matrix(bits, count) => {
                let bit = low as usize * *count + high as usize;
                bits[bit / 64] |= 1 << (bit % 64);
            }
            Edges::Set(set) => _ = set.insert((low, high)),
        }
    }
}

/// Each pair of the nodes, once.
fn pairs(nodes: &[u32]) -> impl Iterator<Item = (u32, u32)> {
    nodes.iter().enumerate().flat_map(|(place, &one)| nodes[..place].iter().map(move |&other| (one, other)))
}

impl Graph {
    fn new(sizes: Vec<u32>) -> Self {
        let count = sizes.len();
        Graph {
            sizes,
            neighbours: vec![SmallVec::new(); count],
            degrees: vec![0; count],
            is_gone: vec![false; count],
            edges: Edges::new(count),
            work: 0,
        }
    }

    /// Joins each pair of the nodes, and gives the edges that are new.
    fn connect(&mut self, nodes: &[u32]) -> SmallVec<[(u32, u32); 8]> {
        let new = SmallVec::from_iter(pairs(nodes).filter(|&(one, other)| !self.edges.contains(one, other)));
        for &(one, other) in &new {
            self.edges.insert(one, other);
            for (from, to) in [(one, other), (other, one)] {
                self.neighbours[from as usize].push(to);
                self.degrees[from as usize] += 1;
            }
        }
        new
    }

    /// Its neighbours, unless they are too many for it to be eliminated.
    fn around(&mut self, node: u32) -> Option<SmallVec<[u32; 16]>> {
        (self.degrees[node as usize] as usize <= MOST_NEIGHBOURS).then_some(())?;
        let neighbours = &mut self.neighbours[node as usize];
        if neighbours.len() > self.degrees[node as usize] as usize {
            neighbours.retain(|other| !self.is_gone[*other as usize]);
        }
        Some(SmallVec::from_slice(neighbours))
    }

    /// Gives the edges that are new.
    fn eliminate(&mut self, node: u32, around: &[u32]) -> SmallVec<[(u32, u32); 8]> {
        self.is_gone[node as usize] = true;
        around.iter().for_each(|&other| self.degrees[other as usize] -= 1);
        self.connect(around)
    }

    /// Eliminates what no order could eliminate at less cost: a node whose neighbours are all joined, and a link of a chain
    /// that is no smaller than one of its two neighbours.
    fn reduce(&mut self) -> Vec<u32> {
        let mut order = Vec::new();
        let mut waiting = Vec::from_iter(0..self.sizes.len() as u32);
        while let Some(node) = waiting.pop() {
            let Some(around) = self.around(node).filter(|_| !self.is_gone[node as usize]) else { continue };
            let is_link = around.len() == 2
                && around.iter().any(|&it| self.sizes[it as usize] <= self.sizes[node as usize]);
            if is_link || pairs(&around).all(|(one, other)| self.edges.contains(one, other)) {
                self.eliminate(node, &around);
                order.push(node);
                waiting.extend(around);
            }
        }
        order
    }

    /// The graph of the nodes that are left, and the number that each has here.
    fn remainder(&self) -> (Graph, Vec<u32>) {
        let nodes = Vec::from_iter((0..self.sizes.len() as u32).filter(|&node| !self.is_gone[node as usize]));
        let mut core = Graph::new(nodes.iter().map(|&node| self.sizes[node as usize]).collect());
        for (new, &node) in (0..).zip(&nodes) {
            for other in self.neighbours[node as usize].iter().filter_map(|it| nodes.binary_search(it).ok()) {
                core.connect(&[new, other as u32]);
            }
        }
        (core, nodes)
    }

    fn table_size(&self, node: u32, around: &[u32]) -> f64 {
        around.iter().chain([&node]).map(|&it| f64::from(self.sizes[it as usize])).product()
    }

    /// The lower, the sooner it goes. The bits of positive floats are in the order of the floats.
    fn rank(&mut self, node: u32, heuristic: Heuristic, factor: f64) -> Option<[u64; 2]> {
        let around = self.around(node)?;
        let size = self.table_size(node, &around);
        let missing = pairs(&around).filter(|&(one, other)| !self.edges.contains(one, other));
        let weight = |(one, other): (u32, u32)| {
            f64::from(self.sizes[one as usize]) * f64::from(self.sizes[other as usize])
        };
        let score = match heuristic {
            Heuristic::Fill => missing.count() as f64,
            Heuristic::WeightedFill => missing.map(weight).fold(0.0, |sum, it| sum + it),
            Heuristic::Size => missing.take(1).count() as f64 * size,
            Heuristic::Topological => missing.take(1).count() as f64 * f64::from(node + 1),
        };
        self.work += 40 + around.len().pow(2) / 2;
        Some([score * factor, size].map(f64::to_bits))
    }

    /// About how many products a greedy order has, and that order, unless they pass the limit.
    fn eliminate_all(
        &mut self,
        heuristic: Heuristic,
        noise: f64,
        limit: f64,
        mut random: Rng,
    ) -> Option<(f64, Vec<u32>)> {
        let count = self.sizes.len();
        let mut rank = |graph: &mut Graph, node: u32| graph.rank(node, heuristic, 1.0 + noise * random.f64());
        let mut ranks = Vec::from_iter((0..count as u32).map(|node| rank(self, node)));
        let mut waiting =
            BinaryHeap::from_iter((0..).zip(&ranks).filter_map(|(node, &it)| Some(Reverse((it?, node)))));
        let mut order = Vec::new();
        let mut products = 0.0;
        let mut touched = Vec::new();
        while let Some(Reverse((queued, node))) = waiting.pop() {
            if ranks[node as usize].take_if(|latest| *latest == queued).is_none() {
                continue;
            }
            let around = self.around(node)?;
            products += self.table_size(node, &around);
            (products < limit).then_some(())?;
            order.push(node);
            for (one, other) in self.eliminate(node, &around) {
                // A new edge lowers the fill of whatever has both its ends as neighbours.
                let [few, many] = if self.degrees[one as usize] < self.degrees[other as usize] {
                    [one, other]
                } else {
                    [other, one]
                };
                let candidates = self.around(few).unwrap_or_default();
                self.work += candidates.len();
                touched
                    .extend(candidates.into_iter().filter(|&it| it != many && self.edges.contains(it, many)));
            }
            touched.extend(around);
            touched.sort_unstable();
            touched.dedup();
            for other in touched.drain(..) {
                ranks[other as usize] = rank(self, other);
                waiting.extend(ranks[other as usize].map(|it| Reverse((it, other))));
            }
        }
        (order.len() == count).then_some((products, order))
    }
}
