//! A k-d tree over points whose coordinates are ranks. It covers the points in a box with a few whole nodes.

use std::ops::Range;

/// A node with no more points than this is a leaf.
const LEAF: usize = 8;

pub(super) struct SearchTree {
    dimensions: usize,
    /// The coordinates of each point in turn.
    coordinates: Vec<u32>,
    /// The points, so that those of each node lie together.
    order: Vec<u32>,
    /// The root comes first, and each node before its children.
    nodes: Vec<Node>,
    /// For each node in turn, the least and the greatest coordinate in each dimension.
    boxes: Vec<(u32, u32)>,
}

struct Node {
    points: Range<usize>,
    children: Option<[usize; 2]>,
}

/// A share of the points.
#[derive(Clone, Copy)]
pub(super) enum Piece {
    Point(usize),
    Node(usize),
}

impl SearchTree {
    /// There must be at least one point.
    pub fn new(dimensions: usize, coordinates: Vec<u32>) -> Self {
        let order = Vec::from_iter(0..(coordinates.len() / dimensions) as u32);
        let mut tree = SearchTree { dimensions, coordinates, order, nodes: Vec::new(), boxes: Vec::new() };
        tree.add_node(0..tree.order.len(), 0);
        tree
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// What a node is made of. Its children have greater numbers than it has.
    pub fn parts(&self, node: usize) -> impl Iterator<Item = Piece> {
        let Node { points, children } = &self.nodes[node];
        let points = if children.is_some() { &[] } else { &self.order[points.clone()] };
        children
            .iter()
            .flatten()
            .copied()
            .map(Piece::Node)
            .chain(points.iter().map(|&it| Piece::Point(it as usize)))
    }

    /// Adds pieces that together have exactly those points of a node whose coordinates are in these ranges.
    pub fn cover(&self, node: usize, ranges: &[Range<u32>], pieces: &mut Vec<Piece>) {
        let sides = || self.boxes[node * self.dimensions..].iter().zip(ranges);
        if sides().any(|(&(least, greatest), range)| greatest < range.start || least >= range.end) {
            return;
        }
        if sides().all(|(&(least, greatest), range)| range.start <= least && greatest < range.end) {
            return pieces.push(Piece::Node(node));
        }
        for part in self.parts(node) {
            match part {
                Piece::Node(child) => self.cover(child, ranges, pieces),
                Piece::Point(point) => {
                    let mut coordinates = self.coordinates[point * self.dimensions..].iter().zip(ranges);
                    pieces.extend(coordinates.all(|(it, range)| range.contains(it)).then_some(part));
                }
            }
        }
    }

    fn add_node(&mut self, points: Range<usize>, depth: usize) -> usize {
        let node = self.nodes.len();
        let dimensions = self.dimensions;
        let coordinate =
            |point: u32, dimension: usize| self.coordinates[point as usize * dimensions + dimension];
        let own = &mut self.order[points.clone()];
        self.boxes.extend((0..dimensions).map(|dimension| {
            let all = own.iter().map(|&point| coordinate(point, dimension));
            all.fold((u32::MAX, 0), |(least, greatest), next| (least.min(next), greatest.max(next)))
        }));
        self.nodes.push(Node { points: points.clone(), children: None });
        if own.len() > LEAF {
            let half = own.len() / 2;
            own.select_nth_unstable_by_key(half, |&point| coordinate(point, depth % dimensions));
            let halves = [points.start..points.start + half, points.start + half..points.end];
            self.nodes[node].children = Some(halves.map(|half| self.add_node(half, depth + 1)));
        }
        node
    }
}
