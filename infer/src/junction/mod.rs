//! All the marginals of a Bayesian network, from one pass up a junction tree and one down.
//!
//! `order` searches for an order in which to eliminate the variables, and `tree` turns that into products of two tables
//! at a time. `dense` runs those on tables of floats, with the loops of `kernel`: the pass up gives the probability of the
//! evidence, and the pass down its derivative in each table. `record` writes the same products down as a circuit, which
//! can be read again with other chances. `likeliest` runs them with maxima in place of sums.

mod dense;
mod kernel;
mod likeliest;
mod order;
mod record;
mod tree;

use std::time::Instant;

use crate::draws::Posteriors;
use crate::network::{Event, Network};
use crate::{Ground, InferenceError, Marginal, Method, Settings, Wanted, circuit};
use tree::Tree;

/// This many products of dense tables, up and down, take about as long as one step of the budget.
const PRODUCTS_FOR_A_STEP: f64 = 24.0;
/// A tree whose floats may have underflowed is read again as a circuit, which has wider numbers, if it is this small.
const MOST_REREAD: f64 = 2e7;

/// What every junction tree of one problem works from.
pub(super) struct Junction<'j> {
    pub ground: &'j Ground,
    pub network: &'j Network,
    pub wanted: Wanted,
    pub settings: &'j Settings,
    pub posteriors: Option<&'j Posteriors>,
}

/// A junction tree for some variables, among which are the parents of each.
pub(super) struct Plan {
    /// In order.
    variables: Vec<u32>,
    tree: Tree,
    /// An estimate of what running it costs.
    pub steps: f64,
    pub bytes: f64,
}

impl Junction<'_> {
    /// None, if no order that it tries fits the budget.
    pub fn plan(&self, variables: Vec<u32>) -> Option<Plan> {
        self.plan_within(variables, order::MOST_EFFORT)
    }

    /// The same after a short search. Also tells whether a longer one would have gone no further.
    pub fn rough_plan(&self, variables: Vec<u32>) -> (Option<Plan>, bool) {
        let plan = self.plan_within(variables, order::ROUGH_EFFORT);
        let is_final =
            plan.as_ref().is_some_and(|it| order::EFFORT * it.tree.products <= order::ROUGH_EFFORT);
        (plan, is_final)
    }

    fn plan_within(&self, variables: Vec<u32>, effort: f64) -> Option<Plan> {
        let place = |variable: &u32| variables.partition_point(|other| other < variable) as u32;
        let sizes = Vec::from_iter(variables.iter().map(|&variable| self.network.state_count(variable)));
        let scope = |(own, &variable): (u32, &u32)| {
            let parents = self.network.variables[variable as usize].parents.iter().map(place);
            parents.chain((sizes[own as usize] > 1).then_some(own)).collect()
        };
        let scopes = Vec::from_iter((0..).zip(&variables).map(scope));
        let order = order::search(&sizes, &scopes, self.most_products(), effort, &self.settings.interrupt)?;
        let tree = Tree::new(sizes, scopes, &order);
        let (steps, bytes) = match self.needs_circuit() {
            true => (tree.products, 0.0),
            false => (tree.products / PRODUCTS_FOR_A_STEP, tree.bytes()),
        };
        let fits = tree.products <= self.most_products() && bytes <= self.settings.memory();
        fits.then_some(Plan { variables, tree, steps, bytes })
    }

    /// What is found of each query, all of which are about the plan's variables.
    pub fn run(&self, plan: &Plan, queries: &[Event]) -> Result<Vec<Marginal>, InferenceError> {
        let start = Instant::now();
        let found =
            if self.needs_circuit() { self.by_circuit(plan, queries) } else { self.by_tables(plan, queries) };
        self.settings.note(Method::JunctionTree, start, plan.tree.products, Some(plan.tree.width));
        found
    }

    fn by_tables(&self, plan: &Plan, queries: &[Event]) -> Result<Vec<Marginal>, InferenceError> {
        let passes = dense::Passes::up(self, plan, queries)?;
        if passes.may_have_underflowed && plan.tree.products <= MOST_REREAD {
            return self.by_circuit(plan, queries);
        }
        let probabilities = passes.down(queries)?;
        Ok(probabilities
            .into_iter()
            .map(|probability| Marginal { probability, ..Marginal::default() })
            .collect())
    }

    fn by_circuit(&self, plan: &Plan, queries: &[Event]) -> Result<Vec<Marginal>, InferenceError> {
        circuit::read(record::circuit(self, plan, queries)?, self.wanted, self.posteriors, self.settings)
    }

    fn needs_circuit(&self) -> bool {
        self.wanted.gradient || self.wanted.draws || self.wanted.circuit.is_some()
    }

    fn most_products(&self) -> f64 {
        let Settings { budget, is_budget_chosen, .. } = *self.settings;
        match (self.needs_circuit(), is_budget_chosen) {
            (true, _) => budget as f64,
            (false, true) => budget as f64 * PRODUCTS_FOR_A_STEP,
            // No tree with more fits in the memory, unless its variables have dozens of states.
            (false, false) => self.settings.memory() * 4.0,
        }
    }
}

impl Plan {
    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    /// The table of a variable has the same number as its place here.
    pub fn place(&self, variable: u32) -> Option<usize> {
        self.variables.binary_search(&variable).ok()
    }

    /// Visits each entry of the table at a place with its cell, its state and the place of its chance.
    fn each_entry(&self, network: &Network, place: usize, mut visit: impl FnMut(usize, u32, usize)) {
        let variable = &network.variables[self.variables[place] as usize];
        let stride = |variable: u32| self.place(variable).map_or(0, |it| self.tree.stride(place, it as u32));
        let strides =
            smallvec::SmallVec::<[usize; 8]>::from_iter(variable.parents.iter().rev().copied().map(stride));
        let own_stride = self.tree.stride(place, place as u32);
        for entries in variable.entries.chunk_by(|one, other| one.row == other.row) {
            let states = network.parent_states(variable, entries[0].row);
            let first: usize = states.zip(&strides).map(|((_, state), stride)| state as usize * stride).sum();
            entries
                .iter()
                .for_each(|it| visit(first + it.state as usize * own_stride, it.state, it.chance as usize));
        }
    }
}
