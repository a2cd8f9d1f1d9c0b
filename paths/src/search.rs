//! The likeliest way on to a target. The cost of a link is minus the logarithm of its chance.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::{HashMap, HashSet};

use super::scope::Scope;

/// Costs that differ by no more than this share differ only by rounding.
pub(super) fn slack(cost: f64) -> f64 {
    1e-12 * cost.max(1.0)
}

/// The least cost first. The bits of floats that are not negative are in the order of the floats.
type Queue = BinaryHeap<Reverse<(u64, u32)>>;

pub(super) struct Search<'s> {
    scope: &'s Scope<'s>,
    target: u32,
    /// For each node, the cost of its best path to the target.
    pub distances: Vec<f64>,
}

pub(super) enum Found {
    /// The links of the best path, which of equals is the first in node order.
    Path(Vec<u32>),
    /// The search ran out of steps, having shown that no path costs less than this.
    AtLeast(f64),
    Nothing,
}

impl<'s> Search<'s> {
    /// Runs Dijkstra's algorithm backwards. With a `source`, it leaves out the nodes that are farther than that.
    pub fn towards(target: u32, source: Option<u32>, scope: &'s Scope<'s>) -> Self {
        let mut search = Search { scope, target, distances: vec![f64::INFINITY; scope.index.slots.len()] };
        search.distances[target as usize] = 0.0;
        let mut queue = Queue::from([Reverse((0, target))]);
        while let Some((distance, node)) = pop(&mut queue) {
            if source.is_some_and(|source| distance > search.distances[source as usize] + slack(distance)) {
                break;
            }
            if distance > search.distances[node as usize] {
                continue;
            }
            for &link in &scope.index.incoming[node] {
                let from = scope.index[link].from;
                // Testing this first saves half of the logarithms.
                if search.distances[from as usize] > distance {
                    let through = distance + search.cost(link);
                    if through < search.distances[from as usize] {
                        search.distances[from as usize] = through;
                        queue.push(Reverse((through.to_bits(), from)));
                    }
                }
            }
        }
        search
    }

    #[inline]
    pub fn cost(&self, link: u32) -> f64 {
        (-libm::log(self.scope.chance(link))).max(0.0) + 0.0
    }

    /// The cost of the best path that starts with this link, if all links were allowed after it.
    #[inline]
    pub fn cost_through(&self, link: u32) -> f64 {
        self.cost(link) + self.distances[self.scope.index[link].to as usize]
    }

    /// The best path from a node over the allowed links, in about so many steps at most.
    pub fn onwards(&self, start: u32, is_allowed: &dyn Fn(u32) -> bool, steps: usize) -> Found {
        let index = self.scope.index;
        let firsts = index.outgoing(start).filter(|&link| is_allowed(link));
        let best = firsts.map(|link| self.cost_through(link)).fold(f64::INFINITY, f64::min);
        if start != self.target && best == f64::INFINITY {
            return Found::Nothing;
        }
        // Most often, nothing is in the way of a path that is best in the whole graph.
        let left = |node: u32| if node == start { best } else { self.distances[node as usize] };
        let is_on_course = |link: u32| self.cost_through(link) <= left(index[link].from) + slack(best);
        if let Some(links) = self.first_path(start, |link| is_allowed(link) && is_on_course(link)) {
            return Found::Path(links);
        }

        // Otherwise A*, until every node of every best path has its cost.
        let mut costs = HashMap::<_, _>::from([(start, 0.0)]);
        let mut queue = Queue::from([Reverse((0, start))]);
        let mut least = f64::INFINITY;
        let mut settled = HashSet::new();
        while let Some((estimate, node)) =
            pop(&mut queue).filter(|&(estimate, _)| estimate <= least + slack(least))
        {
            if settled.len() > steps && least == f64::INFINITY {
                return Found::AtLeast(estimate);
            }
            if node == self.target {
                least = least.min(estimate);
            } else if settled.insert(node) {
                for link in index.outgoing(node).filter(|&link| is_allowed(link)) {
                    let to = index[link].to;
                    let cost = costs[&node] + self.cost(link);
                    let estimate = cost + self.distances[to as usize];
                    if estimate < f64::INFINITY && costs.get(&to).is_none_or(|&known| cost < known) {
                        costs.insert(to, cost);
                        queue.push(Reverse((estimate.to_bits(), to)));
                    }
                }
            }
        }
        let is_tight = |link: u32| {
            let through = costs[&index[link].from] + self.cost(link);
            costs.get(&index[link].to).is_some_and(|&cost| through <= cost + slack(cost))
        };
        self.first_path(start, |link| is_allowed(link) && is_tight(link)).map_or(Found::Nothing, Found::Path)
    }

    /// Of the paths over usable links, the first in node order.
    fn first_path(&self, start: u32, is_usable: impl Fn(u32) -> bool) -> Option<Vec<u32>> {
        let index = self.scope.index;
        let mut seen = HashSet::<_>::from([start]);
        let mut links = Vec::new();
        let mut untried = index.outgoing(start);
        let mut node = start;
        while node != self.target {
            if let Some(link) = untried.find(|&link| is_usable(link) && seen.insert(index[link].to)) {
                links.push(link);
                node = index[link].to;
                untried = index.outgoing(index[link].to);
            } else {
                let link = links.pop()?;
                node = index[link].from;
                untried = link + 1..index.outgoing(index[link].from).end;
            }
        }
        Some(links)
    }
}

fn pop(queue: &mut Queue) -> Option<(f64, u32)> {
    queue.pop().map(|Reverse((bits, node))| (f64::from_bits(bits), node))
}
