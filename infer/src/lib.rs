//! The probabilities of the atoms of a ground program, by weighted model counting or by sampling.
//!
//! Clauses and path queries both build a [`Problem`]. What has no cycles is read as a Bayesian `network`, which
//! `junction` solves with tables. The rest, and whatever is cheaper so, is put in terms of `boolean` random variables:
//! `simplify` cuts that down, `gates` puts it in the form that is run, and `frontier` compiles it. `exact` chooses between
//! the two, and `sample` estimates instead. Derivatives, and the `draws` for credible intervals, are read off a `circuit`.
//!
//! An `aggregate` of uncertain rows is turned into a choice or into rules first. Three further questions keep the
//! `compiled` circuits and weight them again: the `likeliest` world, the best `decision`, and the parameters to `learn`.
//! So does a problem whose `shape` comes again in a later run, if circuits are `kept`.
//!
//! The crate also has the mathematics of belief graphs: their `distributions`, the `pooling` that fits a prior, and the
//! inference among `siblings`.

mod advice;
pub mod aggregate;
mod boolean;
mod choice;
mod circuit;
mod compiled;
pub mod decision;
pub mod distributions;
mod draws;
mod error;
mod exact;
mod fold;
mod frontier;
mod gates;
mod ground;
mod groups;
mod junction;
mod kept;
pub mod learn;
mod likeliest;
mod lists;
mod methods;
mod network;
pub mod pooling;
pub mod proofs;
mod random;
mod rules;
mod sample;
mod shape;
pub mod siblings;
mod simplify;
mod slice;
mod strata;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Instant;

use bgl_base::Interrupt;

pub use advice::Advice;
pub use choice::{AnnotatedDisjunction, Gradient, ROUNDING, mass_without};
pub use distributions::{Beta, Gamma, Gaussian, NormalGamma};
pub use draws::Draws;
pub use error::InferenceError;
pub use ground::{Ground, Problem};
pub use kept::KeptCircuits;
pub use likeliest::{World, likeliest};
pub use lists::Lists;
pub use methods::{MethodLog, Reporter, Work};
pub use rules::Literal;
pub use sample::{Effort, Sample};

use boolean::{BooleanGround, BooleanProblem};
use circuit::Circuit;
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
    /// Where to keep circuits for later runs, if there will be any.
    pub circuits: Option<KeptCircuits>,
    /// The level of the credible interval to give with each answer.
    pub interval: Option<f64>,
    /// Whether to rank, for each answer, the edges to observe next.
    pub advises: bool,
    /// Whether to give, for each answer, its derivative in each choice.
    pub gives_sensitivity: bool,
    /// What learning adds to each count.
    pub smoothing: f64,
    /// Whether learning takes the premises of each rule to be independent.
    pub learns_approximately: bool,
    /// Where to tell how a long search is getting on.
    pub reporter: Option<Reporter>,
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
            circuits: None,
            interval: None,
            advises: false,
            gives_sensitivity: false,
            smoothing: 0.0,
            learns_approximately: false,
            reporter: None,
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
        let smoothing = Some(self.smoothing).filter(|it| !(0.0..f64::INFINITY).contains(it));
        let of_smoothing = smoothing.map(|it| format!("the smoothing cannot be {it}"));
        of_level.or(of_smoothing).or_else(|| self.effort?.fault())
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

    fn report(&self, activity: impl FnOnce() -> String) {
        if let Some(Reporter(tell)) = &self.reporter {
            tell(activity());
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
    /// Whether to keep the circuit that has it.
    pub circuit: Option<Sharing>,
}

/// Which queries must be in one circuit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sharing {
    /// None, so they are grouped in whichever way is cheapest.
    Any,
    /// All that depend on each other.
    Joint,
}

impl Wanted {
    fn is_joint(self) -> bool {
        self.circuit == Some(Sharing::Joint)
    }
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
    /// Its circuit, if that was wanted.
    pub circuit: Option<KeptCircuit>,
}

/// A circuit, and the place of a query among those that it has.
#[derive(Debug)]
pub struct KeptCircuit(Arc<Circuit>, usize);

/// Visits each query, by its place, with what is found of it.
pub fn infer(
    problem: &Problem,
    wanted: Wanted,
    settings: &Settings,
    visit: &mut dyn FnMut(usize, Marginal),
) -> Result<(), InferenceError> {
    if !problem.ground.aggregates.is_empty() {
        return aggregate::infer(problem, wanted, settings, visit);
    }
    match wanted.sampling {
        None if let Some(kept) = settings.circuits.as_ref().filter(|_| wanted == Wanted::default()) => {
            kept.infer(problem, settings, visit)
        }
        None => exact::infer(problem, wanted, settings, visit),
        Some(effort) => sample::infer(problem, effort, wanted, settings, visit),
    }
}

/// The probability of each query, sampled if the settings say so.
pub fn probabilities(problem: &Problem, settings: &Settings) -> Result<Vec<f64>, InferenceError> {
    let mut found = vec![0.0; problem.queries.len()];
    let wanted = Wanted { sampling: settings.effort, ..Wanted::default() };
    infer(problem, wanted, settings, &mut |place, marginal| found[place] = marginal.probability)?;
    Ok(found)
}

/// Drops the last digits, which hold only the noise of rounding: 0.1 + 0.2 is 0.3.
pub fn rounded(number: f64) -> f64 {
    if number == 0.0 {
        return 0.0;
    }
    format!("{number:.13e}").parse().unwrap_or(number)
}
