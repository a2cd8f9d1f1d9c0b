//! Estimates from random worlds. Each batch has a random stream of its own and gives whole counts, so no result
//! depends on the threads.
//!
//! Worlds that go against the evidence are thrown away. If that would be most of them, worlds are drawn so as to fit it,
//! and `weighted` to make up for that: `guided` draws them from a network, and `tilted` from any other program.

mod estimate;
mod gradient;
mod guided;
mod tilted;
mod weighted;
mod worlds;

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::draws::{Posteriors, check_spread};
use crate::gates::Gates;
use crate::{BooleanProblem, Draws, InferenceError, Marginal, Problem, Settings, Wanted, simplify};
use worlds::{Bias, LANES, Worlds};

pub use estimate::Sample;

const MOST_WORLDS: u64 = 10_000_000_000;
/// Sampling to a precision starts with this many worlds, and gives up on evidence that fits none of the larger number.
const FIRST_WORLDS: u64 = 2 * LANES;
const WORLDS_FOR_EVIDENCE: u64 = 10_000_000;
/// Evidence is rare if it fits a smaller share of the worlds than this.
const RARE: f64 = 0.05;
/// Each draw from the posteriors is evaluated on a tenth of the worlds.
const DRAWS: usize = 1024;

/// How much to sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effort {
    /// This many worlds.
    Samples(u64),
    /// Until each 95% interval is at most twice this wide.
    Precision(f64),
}

impl Default for Effort {
    fn default() -> Self {
        Effort::Samples(10_000)
    }
}

impl Effort {
    /// What is wrong with it, if anything is.
    pub fn fault(self) -> Option<String> {
        match self {
            Effort::Samples(count) if !(1..=MOST_WORLDS).contains(&count) => {
                Some(format!("the number of samples must be from 1 to {MOST_WORLDS}, not {count}"))
            }
            Effort::Precision(width) if !(width > 0.0 && width < 1.0) => {
                Some(format!("a precision must lie strictly between 0 and 1, not {width}"))
            }
            _ => None,
        }
    }
}

pub(super) fn infer(
    problem: &Problem,
    effort: Effort,
    wanted: Wanted,
    settings: &Settings,
    visit: &mut dyn FnMut(usize, Marginal),
) -> Result<(), InferenceError> {
    let settled = simplify::settled(&BooleanProblem::of(problem), wanted.gradient);
    let gates = Gates::new(&simplify::tightened(&settled, wanted));
    let biases = gates.variables.iter().map(|(_, variable)| Bias::new([variable.no, variable.yes])).collect();
    let sampler = Sampler { gates: &gates, biases, settings };
    let can_weigh = !gates.evidence.is_empty() && !wanted.gradient && !wanted.draws;
    if can_weigh && (sampler.tally(0..FIRST_WORLDS)?.fitting as f64) < RARE * FIRST_WORLDS as f64 {
        let marginals = match guided::Guided::new(problem)? {
            Some(guided) => weighted::estimate(&guided, effort, settings)?,
            None => weighted::estimate(&tilted::Tilted::new(&gates, settings)?, effort, settings)?,
        };
        marginals.into_iter().enumerate().for_each(|(place, marginal)| visit(place, marginal));
        return Ok(());
    }
    let (worlds, Tally { fitting, hits }) = match effort {
        Effort::Samples(worlds) => (worlds, sampler.tally(0..worlds)?),
        Effort::Precision(precision) => sampler.tally_to(precision)?,
    };
    if fitting == 0 {
        return Err(InferenceError::RareEvidence(worlds));
    }
    let mut draws = if wanted.draws { sampler.redraw(worlds)? } else { Vec::new() }.into_iter();
    for (place, hits) in hits.into_iter().enumerate() {
        let gradient = wanted.gradient.then(|| gradient::estimate(&sampler, place, worlds, [hits, fitting]));
        let gradient = gradient.transpose()?.unwrap_or_default();
        let mut draws = draws.next().unwrap_or_default();
        draws.core = wanted.draws.then(|| Sample::new(hits, fitting)).map(|sample| [sample.low, sample.high]);
        visit(
            place,
            Marginal {
                probability: hits as f64 / fitting as f64,
                tally: Some([hits, fitting]),
                gradient,
                draws,
                circuit: None,
            },
        );
    }
    Ok(())
}

struct Sampler<'s> {
    gates: &'s Gates,
    biases: Vec<Bias>,
    settings: &'s Settings,
}

/// How many worlds fit the evidence, and in how many of those each query holds.
struct Tally {
    fitting: u64,
    hits: Vec<u64>,
}

impl Sampler<'_> {
    /// Sums what `count` adds to `size` counters for each batch. The worlds start at a multiple of [`LANES`].
    fn sum_over(
        &self,
        worlds: Range<u64>,
        size: usize,
        count: impl Fn(&mut Worlds<'_>, &mut [i64]) + Sync,
    ) -> Result<Vec<i64>, InferenceError> {
        let first = worlds.start / LANES;
        let end = worlds.end.div_ceil(LANES);
        let shares = rayon::current_num_threads();
        let share = |share: usize| {
            let mut batch = Worlds::new(self.gates);
            let mut counters = vec![0; size];
            for number in (first + share as u64..end).step_by(shares) {
                self.settings.check_interrupt()?;
                batch.random_choice(&self.biases, self.settings.seed, number, worlds.end - number * LANES);
                count(&mut batch, &mut counters);
            }
            Ok(counters)
        };
        let add =
            |one: Vec<i64>, other: Vec<i64>| Ok(one.into_iter().zip(other).map(|(a, b)| a + b).collect());
        (0..shares.min((end - first) as usize)).into_par_iter().map(share).try_reduce(|| vec![0; size], add)
    }

    fn tally(&self, worlds: Range<u64>) -> Result<Tally, InferenceError> {
        let counters = self.sum_over(worlds, 1 + self.gates.queries.len(), |batch, counters| {
            batch.derive();
            let fitting = batch.fitting();
            let holding = self.gates.queries.iter().map(|&query| batch.of(query) & fitting);
            counters
                .iter_mut()
                .zip([fitting].into_iter().chain(holding))
                .for_each(|(sum, it)| *sum += it.count());
        })?;
        Ok(Tally {
            fitting: counters[0] as u64,
            hits: counters[1..].iter().map(|&hits| hits as u64).collect(),
        })
    }

    /// Also gives how many worlds that took.
    fn tally_to(&self, precision: f64) -> Result<(u64, Tally), InferenceError> {
        let mut worlds = FIRST_WORLDS;
        let mut tally = self.tally(0..FIRST_WORLDS)?;
        loop {
            let least_sure = tally.hits.iter().map(|&hits| hits.min(tally.fitting - hits)).max().unwrap_or(0);
            let shortfall = match tally.fitting {
                0 if worlds >= WORLDS_FOR_EVIDENCE => return Ok((worlds, tally)),
                0 => 2.0,
                fitting => Sample::new(least_sure, fitting).half_width() / precision,
            };
            if shortfall <= 1.0 {
                return Ok((worlds, tally));
            }
            // An interval narrows with the square root of the samples, or with the samples if nothing varies.
            let growth = if least_sure < 10 { shortfall } else { shortfall * shortfall };
            if worlds as f64 * growth > MOST_WORLDS as f64 {
                return Err(InferenceError::TooPrecise(MOST_WORLDS));
            }
            let more = ((worlds as f64 * growth.clamp(1.02, 16.0)) as u64).next_multiple_of(LANES);
            let Tally { fitting, hits } = self.tally(worlds..more)?;
            tally.hits.iter_mut().zip(hits).for_each(|(sum, hits)| *sum += hits);
            worlds = more;
            tally.fitting += fitting;
        }
    }

    /// The draws of each query. Their worlds follow the `used` ones.
    fn redraw(&self, used: u64) -> Result<Vec<Draws>, InferenceError> {
        let variables = || self.gates.variables.iter().map(|&(_, variable)| variable);
        let posteriors = Posteriors::new(variables(), DRAWS, self.settings)?;
        let variables: Vec<_> = variables().map(|variable| posteriors.of(&variable)).collect();
        let first = used.next_multiple_of(LANES);
        let each = used.div_ceil(10).next_multiple_of(LANES);
        let evaluate = |draw: usize| {
            let biases = variables.iter().map(|variable| Bias::new(variable.get(draw).0)).collect();
            let start = first + draw as u64 * each;
            Sampler { biases, ..*self }.tally(start..start + each)
        };
        let tallies: Vec<Tally> = (0..DRAWS).into_par_iter().map(evaluate).collect::<Result<_, _>>()?;
        let weights: Arc<[f64]> = tallies.iter().map(|tally| tally.fitting as f64).collect();
        check_spread(&weights)?;
        let draws = |query: usize| {
            let values = tallies.iter().map(|tally| tally.hits[query] as f64 / tally.fitting.max(1) as f64);
            Draws {
                values: without_noise(values.collect(), &weights),
                weights: Arc::clone(&weights),
                core: None,
            }
        };
        Ok((0..self.gates.queries.len()).map(draws).collect())
    }
}

/// Draws shares towards their mean, until they vary only by more than their numbers of `worlds` explain.
fn without_noise(shares: Vec<f64>, worlds: &[f64]) -> Vec<f64> {
    let sum = |term: &dyn Fn(f64, f64) -> f64| {
        shares.iter().zip(worlds).map(|(&share, &count)| count * term(share, count)).sum::<f64>()
    };
    let mean = sum(&|share, _| share) / sum(&|_, _| 1.0);
    let spread = sum(&|share, _| (share - mean).powi(2));
    let noise = sum(&|share, count| share * (1.0 - share) / (count - 1.0).max(1.0));
    let kept = if spread > noise { (1.0 - noise / spread).sqrt() } else { 0.0 };
    shares.iter().map(|share| mean + kept * (share - mean)).collect()
}
