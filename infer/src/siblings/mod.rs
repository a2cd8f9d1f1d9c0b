//! Lets edges that share a source or a destination inform each other.
//!
//! Each node has a hidden bit as a source and another as a destination, each 1 with the prior's mean. An edge takes one
//! of its two bits, with equal chance, as one more observation before its own. So the bits form a pairwise Markov
//! random field, with a factor for each edge. Each connected part of it is solved by `elimination` if it is narrow
//! enough, and otherwise by `propagation`.

mod elimination;
mod order;
mod propagation;
#[cfg(test)]
mod tests;

use bgl_base::Interrupt;

use crate::groups::Groups;

pub use propagation::MOST_ROUNDS;

/// An edge, as a factor on two bits.
#[derive(Clone, Copy, Debug)]
pub struct Sibling {
    /// The numbers of the bits of its source and its destination. No two edges have the same pair.
    pub bits: [u32; 2],
    /// The mean of its posterior.
    pub mean: f64,
}

/// How a solution was found.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Convergence {
    /// The most rounds of messages that any part took. It is 0 if all were solved exactly.
    pub rounds: usize,
    /// The most that any message moved in its last round.
    pub last_change: f64,
    /// How many edges have a sibling.
    pub connected: usize,
}

/// The likelihood of an edge's observations if the bit that it takes is 0, and if it is 1.
#[derive(Clone, Copy)]
struct Factor {
    bits: [u32; 2],
    likelihoods: [f64; 2],
}

/// A connected set of bits, numbered from 0.
struct Field {
    bit_count: usize,
    factors: Vec<Factor>,
    /// The chance that a bit is 1, before any edge is seen.
    prior: f64,
}

impl Convergence {
    /// Whether the messages came to rest.
    pub fn has_converged(self) -> bool {
        self.last_change < propagation::TOLERANCE
    }
}

impl Factor {
    /// The chance that the edge took a 1, given the joint posterior of its bits in any scale.
    fn chance_of_one(&self, [[none, second], [first, both]]: [[f64; 2]; 2]) -> f64 {
        let [zero, one] = self.likelihoods;
        (both + (first + second) * one / (zero + one)) / (none + first + second + both)
    }
}

/// For each edge that has a sibling, the chance that the bit which it took is 1. Gives nothing if it is interrupted.
pub fn infer_siblings(
    edges: &[Sibling],
    prior: f64,
    convergence: &mut Convergence,
    interrupt: &Interrupt,
) -> Option<Vec<Option<f64>>> {
    let bit_count = edges.iter().flat_map(|edge| edge.bits).max().map_or(0, |last| last as usize + 1);
    let parts = parts(edges, bit_count);
    let mut sizes = vec![0; bit_count];
    let numbers = Vec::from_iter(parts.iter().map(|&part| {
        sizes[part as usize] += 1;
        sizes[part as usize] - 1
    }));
    let part_of = |&edge: &usize| parts[edges[edge].bits[0] as usize];
    let mut places = Vec::from_iter(0..edges.len());
    places.sort_by_key(part_of);

    let mut chances = vec![None; edges.len()];
    for places in places.chunk_by(|one, other| part_of(one) == part_of(other)).filter(|part| part.len() > 1) {
        let factor = |&place: &usize| {
            let Sibling { bits, mean } = edges[place];
            Factor {
                bits: bits.map(|bit| numbers[bit as usize]),
                likelihoods: [(1.0 - mean) / (1.0 - prior), mean / prior],
            }
        };
        let bit_count = sizes[part_of(&places[0]) as usize] as usize;
        let field = Field { bit_count, factors: places.iter().map(factor).collect(), prior };
        let solved = match order::cliques(&field) {
            Some(cliques) => elimination::solve(&field, &cliques, interrupt)?,
            None => propagation::solve(&field, convergence, interrupt)?,
        };
        convergence.connected += places.len();
        places.iter().zip(solved).for_each(|(&place, chance)| chances[place] = Some(chance));
    }
    Some(chances)
}

/// For each bit, the least one that edges connect it to.
fn parts(edges: &[Sibling], bit_count: usize) -> Vec<u32> {
    let mut parts = Groups::new(bit_count);
    edges.iter().for_each(|edge| parts.unite(edge.bits[0], edge.bits[1]));
    parts.into_leaders()
}
