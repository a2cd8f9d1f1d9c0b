//! How well the priors and the edges of one candidate explain some data.

use bgl_infer::distributions::ln_gamma_rise;
use bgl_ir::beliefs::Criterion;

use crate::ExactSum;

/// One outcome of a cell: its prior concentration, and the weight of its observations.
#[derive(Clone, Copy, Default)]
pub(super) struct Category {
    pub prior: f64,
    pub count: f64,
}

/// The sums over the cells so far.
#[derive(Default)]
pub(super) struct Scores {
    log_marginal: ExactSum,
    log_likelihood: ExactSum,
    free_parameters: usize,
    observations: ExactSum,
}

impl Scores {
    /// Adds a cell, whose categories share one Dirichlet prior.
    pub fn add_cell(&mut self, categories: &[Category]) {
        let total = merged(categories);
        if total.count == 0.0 {
            return;
        }
        self.observations.add(total.count);
        self.free_parameters += categories.len() - 1;
        self.log_marginal.add(-ln_gamma_rise(total.prior, total.count));
        for Category { prior, count } in categories.iter().filter(|category| category.count > 0.0) {
            self.log_marginal.add(ln_gamma_rise(*prior, *count));
            self.log_likelihood.add(count * (count / total.count).ln());
        }
    }

    /// Adds a group of competing edges. The `lacking` ones are one category, and equally likely within it.
    pub fn add_group(&mut self, mut categories: Vec<Category>, lacking: &[Category]) {
        if !lacking.is_empty() {
            let rest = merged(lacking);
            categories.push(rest);
            for sum in [&mut self.log_marginal, &mut self.log_likelihood] {
                sum.add(-rest.count * (lacking.len() as f64).ln());
            }
        }
        self.add_cell(&categories);
    }

    /// Whether no cell had any observation.
    pub fn is_empty(&self) -> bool {
        total(&self.observations) == 0.0
    }

    pub fn by(&self, criterion: Criterion) -> f64 {
        let penalty = match criterion {
            Criterion::MarginalLikelihood => return -2.0 * total(&self.log_marginal),
            Criterion::Aic => 2.0,
            Criterion::Bic => total(&self.observations).ln(),
        };
        penalty * self.free_parameters as f64 - 2.0 * total(&self.log_likelihood)
    }
}

fn merged(categories: &[Category]) -> Category {
    let add =
        |sum: Category, it: &Category| Category { prior: sum.prior + it.prior, count: sum.count + it.count };
    categories.iter().fold(Category::default(), add)
}

fn total(sum: &ExactSum) -> f64 {
    sum.total().unwrap_or(f64::NAN)
}
