//! Sums of products, whose value is the probability of the evidence.

mod reading;
mod weight;

pub(super) use reading::{DRAWS, read, read_with};
pub(super) use weight::{Dual, Weight, Wide};

use crate::boolean::RandomVariable;

/// The node whose value is 1.
pub(super) const ONE: u32 = 0;

/// After [`ONE`] come its inputs: two for each random variable and then two for each query, for no and for yes. Those
/// of a query multiply the worlds in which it fails and those in which it holds, so their derivatives are the two
/// probabilities.
#[derive(Debug)]
pub(super) struct Circuit {
    pub variables: Vec<RandomVariable>,
    pub query_count: usize,
    pub root: u32,
    size: u32,
    /// Each adds the product of two nodes to a third, after all that is added to those two.
    steps: Vec<[u32; 3]>,
}

impl Circuit {
    pub fn new(variables: Vec<RandomVariable>, query_count: usize) -> Self {
        let size = 1 + 2 * (variables.len() + query_count) as u32;
        Circuit { variables, query_count, root: ONE, size, steps: Vec::new() }
    }

    pub fn variable_input(&self, variable: usize, is_yes: bool) -> u32 {
        1 + 2 * variable as u32 + u32::from(is_yes)
    }

    pub fn query_input(&self, query: usize, is_yes: bool) -> u32 {
        self.variable_input(self.variables.len() + query, is_yes)
    }

    /// A new node, whose value is 0 until something is added to it.
    pub fn node(&mut self) -> u32 {
        self.size += 1;
        self.size - 1
    }

    #[inline]
    pub fn add_product(&mut self, sum: u32, [one, other]: [u32; 2]) {
        self.steps.push([sum, one, other]);
    }

    /// A new node for the product of two.
    pub fn product(&mut self, factors: [u32; 2]) -> u32 {
        match factors {
            [ONE, only] | [only, ONE] => only,
            _ => {
                let node = self.node();
                self.add_product(node, factors);
                node
            }
        }
    }

    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    pub fn steps(&self) -> &[[u32; 3]] {
        &self.steps
    }

    pub fn node_count(&self) -> usize {
        self.size as usize
    }

    /// Drops the steps that never reach the root, and numbers the remaining nodes densely.
    pub fn trim(&mut self) {
        let mut is_used = vec![false; self.size as usize];
        is_used[..self.query_input(self.query_count, false) as usize].fill(true);
        is_used[self.root as usize] = true;
        for &[sum, one, other] in self.steps.iter().rev() {
            let is_live = is_used[sum as usize];
            [one, other].into_iter().for_each(|factor| is_used[factor as usize] |= is_live);
        }
        self.size = 0;
        let numbers: Vec<u32> =
            is_used.iter().map(|&is_used| if is_used { self.node() } else { ONE }).collect();
        self.steps.retain(|step| is_used[step[0] as usize]);
        self.steps
            .iter_mut()
            .flatten()
            .chain([&mut self.root])
            .for_each(|node| *node = numbers[*node as usize]);
    }

    /// The value of each node, for `LANES` sets of inputs at once.
    pub fn values<W: Weight, const LANES: usize>(
        &self,
        inputs: impl Iterator<Item = [W; LANES]>,
    ) -> Vec<[W; LANES]> {
        let mut values = Vec::new();
        self.fill_values(inputs, &mut values);
        values
    }

    fn fill_values<W: Weight, const LANES: usize>(
        &self,
        inputs: impl Iterator<Item = [W; LANES]>,
        values: &mut Vec<[W; LANES]>,
    ) {
        values.clear();
        values.reserve_exact(self.size as usize);
        values.extend([[W::of(1.0); LANES]].into_iter().chain(inputs));
        values.resize(self.size as usize, [W::of(0.0); LANES]);
        for [sum, one, other] in self.steps.iter().map(|step| step.map(|node| node as usize)) {
            let one = values[one];
            let other = values[other];
            add(&mut values[sum], one, other);
        }
    }

    /// The root's value, and its derivative in each node, likewise.
    pub fn evaluate<W: Weight, const LANES: usize>(
        &self,
        inputs: impl Iterator<Item = [W; LANES]>,
    ) -> ([W; LANES], Vec<[W; LANES]>) {
        let mut scratch = Scratch::default();
        (self.evaluate_in(&mut scratch, inputs), scratch.derivatives)
    }

    /// The same, leaving the derivatives in memory that the next reading can use again.
    pub fn evaluate_in<W: Weight, const LANES: usize>(
        &self,
        Scratch { values, derivatives }: &mut Scratch<W, LANES>,
        inputs: impl Iterator<Item = [W; LANES]>,
    ) -> [W; LANES] {
        self.fill_values(inputs, values);
        derivatives.clear();
        derivatives.resize(values.len(), [W::of(0.0); LANES]);
        derivatives[self.root as usize] = [W::of(1.0); LANES];
        for [sum, one, other] in self.steps.iter().rev().map(|step| step.map(|node| node as usize)) {
            let above = derivatives[sum];
            add(&mut derivatives[one], above, values[other]);
            add(&mut derivatives[other], above, values[one]);
        }
        values[self.root as usize]
    }
}

/// What one reading of a circuit has found for each node.
pub(super) struct Scratch<W, const LANES: usize> {
    values: Vec<[W; LANES]>,
    pub derivatives: Vec<[W; LANES]>,
}

impl<W, const LANES: usize> Default for Scratch<W, LANES> {
    fn default() -> Self {
        Scratch { values: Vec::new(), derivatives: Vec::new() }
    }
}

#[inline(always)]
fn add<W: Weight, const LANES: usize>(sum: &mut [W; LANES], one: [W; LANES], other: [W; LANES]) {
    for lane in 0..LANES {
        sum[lane].add_product(one[lane], other[lane]);
    }
}
