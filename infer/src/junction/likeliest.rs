//! The likeliest states of a network: the pass up with maxima of logarithms, and then a trace back from the root.

use super::kernel::{Axis, each_cell};
use super::{Junction, Plan};
use crate::InferenceError;
use crate::network::Event;

impl Junction<'_> {
    /// The logarithm of the greatest product, and the place of the chance that each variable has in it. Each of the
    /// `factors` is the logarithm of a further one, for the states in which its event holds.
    pub fn likeliest(
        &self,
        plan: &Plan,
        factors: &[(Event, f64)],
    ) -> Result<(f64, Vec<usize>), InferenceError> {
        let tree = &plan.tree;
        let mut by_state =
            Vec::from_iter(plan.variables.iter().map(|&it| vec![0.0; self.network.state_count(it) as usize]));
        for (event, factor) in factors {
            let states = (0..).zip(&mut by_state[plan.place(event.variable).unwrap_or_default()]);
            states.filter(|&(state, _)| event.admits(state)).for_each(|(_, sum)| *sum += factor);
        }
        let own_table = |place: usize| {
            let mut table = vec![f64::NEG_INFINITY; tree.cell_count(place)];
            plan.each_entry(self.network, place, |cell, state, chance| {
                table[cell] =
                    table[cell].max(self.ground.chances[chance].ln() + by_state[place][state as usize]);
            });
            table
        };
        let mut tables = Vec::from_iter((0..tree.unit()).map(own_table).chain([vec![0.0]]));
        for &[one, other] in &tree.joins {
            self.settings.check_interrupt()?;
            let own = tables.len();
            let mut table = vec![f64::NEG_INFINITY; tree.cell_count(own)];
            each_cell(&tree.axes([one, other], [own, one, other]), [0; 3], |[cell, first, second]| {
                table[cell] = table[cell].max(tables[one][first] + tables[other][second]);
            });
            tables.push(table);
        }
        let greatest = tables[tables.len() - 1][0];
        if greatest == f64::NEG_INFINITY {
            return Err(InferenceError::ImpossibleEvidence);
        }
        let cells = best_cells(plan, &tables);
        let best_chance = |place: usize| {
            let mut best = None;
            plan.each_entry(self.network, place, |cell, _, chance| {
                let is_better =
                    best.is_none_or(|other: usize| self.ground.chances[chance] > self.ground.chances[other]);
                if cell == cells[place] && is_better {
                    best = Some(chance);
                }
            });
            best
        };
        Ok((greatest, (0..tree.unit()).filter_map(best_chance).collect()))
    }
}

/// For each table, the cell that the greatest product takes from it. Of equal ones it is the first.
fn best_cells(plan: &Plan, tables: &[Vec<f64>]) -> Vec<usize> {
    let tree = &plan.tree;
    let mut cells = vec![0; tables.len()];
    for (own, &[one, other]) in (tree.unit() + 1..tables.len()).zip(&tree.joins).rev() {
        let axes = tree.axes([one, other], [own, one, other]);
        let (kept, summed): (Vec<Axis>, Vec<Axis>) = axes.into_iter().partition(|axis| axis.strides[0] > 0);
        let offset = |table: usize| {
            kept.iter().map(|axis| cells[own] / axis.strides[0] % axis.size * axis.strides[table]).sum()
        };
        let mut best = (f64::NEG_INFINITY, 0, 0);
        each_cell(&summed, [0, offset(1), offset(2)], |[_, first, second]| {
            let product = tables[one][first] + tables[other][second];
            if product > best.0 {
                best = (product, first, second);
            }
        });
        (_, cells[one], cells[other]) = best;
    }
    cells
}
