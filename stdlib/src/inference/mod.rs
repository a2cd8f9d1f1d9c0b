//! The probabilities of the atoms of a ground program, over all the ways that its coins can fall.
//!
//! Clauses and path queries both build a [`Problem`]. `simplify` cuts that down, `gates` puts it in the form that is
//! run, and `exact` or `sample` weighs it. `draws` redraws the coins from their posteriors, for credible intervals.

mod advice;
mod choice;
mod clauses;
mod draws;
mod exact;
mod gates;
mod ground;
mod random;
mod refusal;
mod sample;
mod simplify;

use bgl_base::Interrupt;

pub use advice::Advice;
pub(crate) use choice::{Choice, Slopes, mass_without};
pub(crate) use clauses::register;
pub use clauses::set_inference;
pub(crate) use draws::Draws;
pub(crate) use ground::{Ground, Literal, Problem};
pub(crate) use refusal::Refusal;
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

    pub(crate) fn check_interrupt(&self) -> Result<(), Refusal> {
        if self.interrupt.is_due() { Err(Refusal::Interrupted) } else { Ok(()) }
    }
}

/// What is wanted of each query.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Wanted {
    /// With none, the answer is exact.
    pub sampling: Option<Effort>,
    pub slopes: bool,
    pub draws: bool,
}

/// What has been found of one query.
#[derive(Debug, Default)]
pub(crate) struct Finding {
    pub probability: f64,
    /// In how many worlds it held, and out of how many, if it was sampled.
    pub tally: Option<[u64; 2]>,
    pub slopes: Slopes,
    pub draws: Draws,
}

/// Visits each query, by its place, with what is found of it.
pub(crate) fn infer(
    problem: &Problem,
    wanted: Wanted,
    settings: &Settings,
    visit: &mut dyn FnMut(usize, Finding),
) -> Result<(), Refusal> {
    let problem = simplify::settled(problem, wanted.slopes);
    match wanted.sampling {
        None => exact::infer(&problem, wanted, settings, visit),
        Some(effort) => sample::infer(&problem, effort, wanted, settings, visit),
    }
}

/// Drops the last digits, which hold only the noise of rounding: 0.1 + 0.2 is 0.3.
pub(crate) fn rounded(number: f64) -> f64 {
    if number == 0.0 {
        return 0.0;
    }
    format!("{number:.13e}").parse().unwrap_or(number)
}
