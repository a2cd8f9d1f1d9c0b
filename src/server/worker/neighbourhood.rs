//! Chooses as much of a graph as a browser can lay out at once.

use hashbrown::HashMap;

use super::drawing::Drawing;

const MOST_NODES: usize = 150;
const MOST_EDGES: usize = 600;
/// How many changes are taken as the focus, so that there is room left for what surrounds them.
const MOST_CHANGES: usize = 30;

/// The nodes nearest to the focus and the edges among them, in the graph's order. With no focus, that is on what has
/// changed, or else on the busiest node.
pub(super) fn choose(drawing: &Drawing, mut focus: Vec<usize>) -> (Vec<usize>, Vec<usize>) {
    let Drawing { nodes, edges, .. } = drawing;
    let fills_up = focus.is_empty() || nodes.len() <= MOST_NODES;
    if focus.is_empty() {
        let changed = (0..nodes.len()).filter(|&node| drawing.change(&nodes[node].sides).is_some());
        let ends =
            edges.iter().filter(|edge| drawing.change(&edge.sides).is_some()).flat_map(|edge| edge.ends);
        focus.extend(changed.chain(ends).take(MOST_CHANGES));
        focus.extend(
            (0..nodes.len()).rev().max_by_key(|&node| nodes[node].edges.len()).filter(|_| focus.is_empty()),
        );
    }

    let mut chosen = Chosen::default();
    chosen.extend(focus.into_iter());
    let mut next = 0;
    let mut others = (0..nodes.len()).filter(|_| fills_up);
    while chosen.order.len() < MOST_NODES {
        if let Some(&node) = chosen.order.get(next) {
            chosen.extend(nodes[node].edges.iter().flat_map(|&edge| edges[edge].ends));
            next += 1;
        } else if let Some(other) = others.next() {
            chosen.extend([other].into_iter());
        } else {
            break;
        }
    }

    // The edges at the focus come first.
    let rank = |edge: usize| {
        let [one, other] = edges[edge].ends.map(|end| chosen.ranks.get(&end));
        one.zip(other).map(|(one, other)| (*one.min(other), *one.max(other), edge))
    };
    let mut among: Vec<_> =
        chosen.order.iter().flat_map(|&node| &nodes[node].edges).filter_map(|&it| rank(it)).collect();
    among.sort_unstable();
    among.dedup();
    let mut among: Vec<usize> = among.into_iter().take(MOST_EDGES).map(|(.., edge)| edge).collect();
    among.sort_unstable();
    chosen.order.sort_unstable();
    (chosen.order, among)
}

#[derive(Default)]
struct Chosen {
    order: Vec<usize>,
    ranks: HashMap<usize, usize>,
}

impl Chosen {
    fn extend(&mut self, nodes: impl Iterator<Item = usize>) {
        for node in nodes {
            if self.order.len() == MOST_NODES {
                return;
            }
            if self.ranks.try_insert(node, self.order.len()).is_ok() {
                self.order.push(node);
            }
        }
    }
}
