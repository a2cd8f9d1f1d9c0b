//! The probabilities of the atoms of a ground program, by weighted model counting or by sampling.
//!
//! Clauses and path queries both build a [`Problem`]. What has no cycles is read as a Bayesian `network`, which
//! `junction` solves with tables. The rest, and whatever is cheaper so, is put in terms of `boolean` random variables:
//! `simplify` cuts that down, `gates` puts it in the form that is run, and `frontier` compiles it. `exact` chooses between
//! the two, and `sample` estimates instead. Derivatives, and the `draws` for credible intervals, are read off a `circuit`.
//!
//! The crate also has the mathematics of belief graphs: their `distributions`, the `pooling` that fits a prior, and the
//! inference among `siblings`.

mod advice;
mod boolean;
mod choice;
mod circuit;
pub mod distributions;
mod draws;
mod error;
mod exact;
mod frontier;
mod gates;
mod ground;
mod groups;
mod junction;
mod lists;
mod methods;
mod network;
pub mod pooling;
mod random;
mod rules;
mod sample;
pub mod siblings;
mod simplify;
#[cfg(test)]
mod tests;

use std::time::Instant;

use bgl_base::Interrupt;

pub use advice::Advice;
pub use choice::{AnnotatedDisjunction, Gradient, ROUNDING, mass_without};
pub use distributions::{Beta, Gamma, Gaussian, NormalGamma};
pub use draws::Draws;
pub use error::InferenceError;
pub use ground::{Ground, Problem};
pub use lists::Lists;
pub use methods::{MethodLog, Work};
pub use rules::Literal;
pub use sample::{Effort, Sample};

use boolean::{BooleanGround, BooleanProblem};
use methods::Method;

/// How the probabilities of a run are worked out.
#[derive(Clone, Debug)]
pub struct Settings {
    /// Decides every random draw.
    pub seed: u64,
    /// How much to sample. If it is set, clauses are sampled.
    pub effort: Option<Effort>,
    /// The steps that one exact answer may take.
    pub budget: u64,
    /// Whether the user chose those. If not, only memory limits the tables of a junction tree.
    pub is_budget_chosen: bool,
    /// The bytes that the run may take, if the user chose that.
    pub memory_limit: Option<u64>,
    /// The same otherwise. Finding it takes a millisecond, so it is put off until a junction tree needs it.
    pub default_memory_limit: fn() -> u64,
    /// Where to tell which methods ran.
    pub log: Option<MethodLog>,
    /// The level of the credible interval to give with each answer.
    pub interval: Option<f64>,
    /// Whether to rank, for each answer, the edges to observe next.
    pub advises: bool,
    /// Whether path queries take routes to be independent, as pgraph does.
    pub assumes_independence: bool,
    /// What ends the work early.
    pub interrupt: Interrupt,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            seed: 0,
            effort: None,
            budget: 100_000_000,
            is_budget_chosen: false,
            memory_limit: None,
            default_memory_limit: || 2 << 30,
            log: None,
            interval: None,
            advises: false,
            assumes_independence: false,
            interrupt: Interrupt::default(),
        }
    }
}

impl Settings {
    /// What is wrong with them, if anything is.
    pub fn fault(&self) -> Option<String> {
        let level = self.interval.filter(|&level| !(level > 0.0 && level < 1.0));
        let of_level =
            level.map(|it| format!("the level of an interval must lie strictly between 0 and 1, not {it}"));
        of_level.or_else(|| self.effort?.fault())
    }

    /// The bytes that tables may take. The rest is left for the relations.
    fn memory(&self) -> f64 {
        0.75 * self.memory_limit.unwrap_or_else(self.default_memory_limit) as f64
    }

    /// Notes the work of a method on one part, if there is a log.
    fn note(&self, method: Method, start: Instant, products: f64, width: Option<usize>) {
        if let Some(log) = &self.log {
            log.add(method, Work { time: start.elapsed(), parts: 1, products: products as u64, width });
        }
    }

    /// Fails if the host has asked the work to end.
    pub fn check_interrupt(&self) -> Result<(), InferenceError> {
        if self.interrupt.is_due() { Err(InferenceError::Interrupted) } else { Ok(()) }
    }
}

/// What is wanted of each query.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wanted {
    /// With none, the answer is exact.
    pub sampling: Option<Effort>,
    /// Whether to find its gradient.
    pub gradient: bool,
    /// Whether to find it again for each draw from the posteriors.
    pub draws: bool,
}

/// What has been found of one query.
#[derive(Debug, Default)]
pub struct Marginal {
    /// Its probability, given the evidence.
    pub probability: f64,
    /// In how many worlds it held, and out of how many, if it was sampled. Weighted worlds count as the plain ones that
    /// would tell as much.
    pub tally: Option<[u64; 2]>,
    /// Its gradient, if that was wanted.
    pub gradient: Gradient,
    /// Its probability under each draw, if those were wanted.
    pub draws: Draws,
}

/// Visits each query, by its place, with what is found of it.
pub fn infer(
    problem: &Problem,
    wanted: Wanted,
    settings: &Settings,
    visit: &mut dyn FnMut(usize, Marginal),
) -> Result<(), InferenceError> {
    match wanted.sampling {
        None => exact::infer(problem, wanted, settings, visit),
        Some(effort) => sample::infer(problem, effort, wanted, settings, visit),
    }
}

/// Drops the last digits, which hold only the noise of rounding: 0.1 + 0.2 is 0.3.
pub fn rounded(number: f64) -> f64 {
    if number == 0.0 {
        return 0.0;
    }
    format!("{number:.13e}").parse().unwrap_or(number)
}
