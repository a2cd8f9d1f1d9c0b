//! Runs a junction tree on tables of floats.
//!
//! A marginal is a ratio of the cells of one table, so any table can be scaled by a power of two. That keeps evidence
//! from making them all underflow.

use super::kernel::{add_products, exponents};
use super::{Junction, Plan};
use crate::InferenceError;
use crate::network::Event;

/// A table is scaled if the exponent of its greatest cell is farther from 0 than this.
const DRIFT: i32 = 32;
/// A product with a lower exponent than this may have lost digits.
const FAINTEST: i32 = -1000;

pub(super) struct Passes<'p> {
    junction: &'p Junction<'p>,
    plan: &'p Plan,
    /// Those that the pass down has no use for are emptied.
    tables: Vec<Vec<f64>>,
    /// For each table, whether it is, or is made from, that of a variable which is asked about.
    is_asked: Vec<bool>,
    is_impossible: bool,
    /// Whether the cells of some table were too far apart for floats.
    pub may_have_underflowed: bool,
}

/// Brings the greatest cell near 1. Gives the exponent of the least that is not 0, if any is not.
fn scale(table: &mut [f64]) -> Option<i32> {
    let [least, greatest] = exponents(table)?;
    if greatest.abs() <= DRIFT {
        return Some(least);
    }
    let factor = libm::scalbn(1.0, -greatest);
    table.iter_mut().for_each(|cell| *cell *= factor);
    Some(least - greatest)
}

impl<'p> Passes<'p> {
    pub fn up(junction: &'p Junction<'p>, plan: &'p Plan, queries: &[Event]) -> Result<Self, InferenceError> {
        let tree = &plan.tree;
        let own_table = |place: usize| {
            let mut table = vec![0.0; tree.cell_count(place)];
            plan.each_entry(junction.network, place, |cell, _, chance| {
                table[cell] += junction.ground.chances[chance]
            });
            table
        };
        let mut tables = Vec::from_iter((0..tree.unit()).map(own_table).chain([vec![1.0]]));
        let mut least = Vec::from_iter(tables.iter_mut().map(|table| scale(table)));
        let mut is_asked = vec![false; tables.len()];
        queries
            .iter()
            .filter_map(|query| plan.place(query.variable))
            .for_each(|place| is_asked[place] = true);
        let mut may_have_underflowed = false;
        for &[one, other] in &tree.joins {
            junction.settings.check_interrupt()?;
            let own = tables.len();
            let mut table = vec![0.0; tree.cell_count(own)];
            add_products(
                &mut table,
                [&tables[one], &tables[other]],
                &tree.axes([one, other], [own, one, other]),
            );
            may_have_underflowed |=
                least[one].zip(least[other]).is_some_and(|(one, other)| one + other < FAINTEST);
            least.push(scale(&mut table));
            tables.push(table);
            is_asked.push(is_asked[one] || is_asked[other]);
            for (operand, partner) in [(one, other), (other, one)] {
                if operand > tree.unit() && !is_asked[partner] {
                    tables[operand] = Vec::new();
                }
            }
        }
        Ok(Passes {
            junction,
            plan,
            tables,
            is_asked,
            is_impossible: least.contains(&None),
            may_have_underflowed,
        })
    }

    /// The probability of each query.
    pub fn down(mut self, queries: &[Event]) -> Result<Vec<f64>, InferenceError> {
        if self.is_impossible {
            return Err(InferenceError::ImpossibleEvidence);
        }
        let tree = &self.plan.tree;
        let mut derivatives = vec![Vec::new(); tree.table_count()];
        derivatives[tree.table_count() - 1] = vec![1.0];
        for (own, &[one, other]) in (tree.unit() + 1..tree.table_count()).zip(&tree.joins).rev() {
            self.junction.settings.check_interrupt()?;
            let above = std::mem::take(&mut derivatives[own]);
            let derivative = |operand: usize, partner: usize| {
                let mut table = vec![0.0; if self.is_asked[operand] { tree.cell_count(operand) } else { 0 }];
                if self.is_asked[operand] {
                    add_products(
                        &mut table,
                        [&above, &self.tables[partner]],
                        &tree.axes([one, other], [operand, own, partner]),
                    );
                    scale(&mut table);
                }
                table
            };
            // The derivative of a small table cannot be split among threads, but it can be found beside the other.
            (derivatives[one], derivatives[other]) = match above.len() > 1 << 14 {
                true => rayon::join(|| derivative(one, other), || derivative(other, one)),
                false => (derivative(one, other), derivative(other, one)),
            };
            [one, other]
                .into_iter()
                .filter(|&it| it > tree.unit())
                .for_each(|it| self.tables[it] = Vec::new());
        }
        let weights = Vec::from_iter((0..tree.unit()).map(|place| self.weights(place, &derivatives[place])));
        let probability = |query: &Event| {
            let weights = &weights[self.plan.place(query.variable).unwrap_or_default()];
            let [no, yes] = [false, true].map(|side| {
                (0..)
                    .zip(weights)
                    .filter(|&(state, _)| query.admits(state) == side)
                    .fold(0.0, |sum, (_, it)| sum + it)
            });
            yes / (no + yes)
        };
        Ok(queries.iter().map(probability).collect())
    }

    /// For each state of the variable at a place, a multiple of its probability.
    fn weights(&self, place: usize, derivatives: &[f64]) -> Vec<f64> {
        let count = self.junction.network.state_count(self.plan.variables[place]) as usize;
        let mut weights = vec![0.0; count];
        let run = self.plan.tree.stride(place, place as u32).max(1);
        let runs = self.tables[place].chunks(run).zip(derivatives.chunks(run));
        for ((cells, derivatives), state) in runs.zip((0..count).cycle()) {
            weights[state] +=
                cells.iter().zip(derivatives).map(|(cell, derivative)| cell * derivative).sum::<f64>();
        }
        weights
    }
}
