//! The probabilities of the atoms of a ground program, by weighted model counting or by sampling.
//!
//! Clauses and path queries both build a [`Problem`]. `simplify` cuts that down, `gates` puts it in the form that is
//! run, and `exact` or `sample` evaluates it. `draws` redraws the random variables from their posteriors, for credible
//! intervals.
//!
//! The crate also has the mathematics of belief graphs: their `distributions`, the `pooling` that fits a prior, and the
//! inference among `siblings`.

mod advice;
mod choice;
pub mod distributions;
mod draws;
mod error;
mod exact;
mod gates;
mod ground;
mod lists;
pub mod pooling;
mod random;
mod sample;
pub mod siblings;
mod simplify;

use bgl_base::Interrupt;

pub use advice::Advice;
pub use choice::{AnnotatedDisjunction, Gradient, ROUNDING, mass_without};
pub use distributions::{Beta, Gamma, Gaussian, NormalGamma};
pub use draws::Draws;
pub use error::InferenceError;
pub use ground::{Ground, Literal, Problem};
pub use lists::Lists;
pub use sample::{Effort, Sample};

/// How the probabilities of a run are worked out.
#[derive(Clone, Debug)]
pub struct Settings {
    /// Decides every random draw.
    pub seed: u64,
    /// How much to sample. If it is set, clauses are sampled.
    pub effort: Option<Effort>,
    /// The steps that one exact answer may take.
    pub budget: u64,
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
    /// In how many worlds it held, and out of how many, if it was sampled.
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
    let problem = simplify::settled(problem, wanted.gradient);
    match wanted.sampling {
        None => exact::infer(&problem, wanted, settings, visit),
        Some(effort) => sample::infer(&problem, effort, wanted, settings, visit),
    }
}

/// Drops the last digits, which hold only the noise of rounding: 0.1 + 0.2 is 0.3.
pub fn rounded(number: f64) -> f64 {
    if number == 0.0 {
        return 0.0;
    }
    format!("{number:.13e}").parse().unwrap_or(number)
}
