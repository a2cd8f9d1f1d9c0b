//! Probabilistic clauses. The oracle's `worlds` checks the numbers of random ones.

mod aggregates;
mod calibration;
mod causes;
mod clauses;
mod decisions;
mod learning;
mod width;

use bgl::Options;

use crate::support::try_run;

/// The probability of each fact that answers a query.
#[track_caller]
fn chances(text: &str, options: Options) -> Vec<f64> {
    try_run(text, &options).unwrap().answers()[0].chances().map(|chance| chance.probability).collect()
}
