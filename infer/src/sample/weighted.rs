//! Importance sampling: estimates from worlds that each have a weight.

use std::ops::Range;

use rayon::prelude::*;

use super::worlds::LANES;
use super::{Effort, FIRST_WORLDS, MOST_WORLDS, Sample, WORLDS_FOR_EVIDENCE};
use crate::{InferenceError, Marginal, Settings};

/// How many batches are drawn before their sums are added up, in order.
const BATCHES_AT_ONCE: usize = 64;

/// A way to draw worlds that are likely to fit the evidence.
pub(super) trait Proposal: Sync {
    /// Draws the batch with this number, of which the first `count` worlds are used.
    fn batch(&self, seed: u64, number: u64, count: u64) -> Sums;
}

/// Sums of the weights of some worlds, and of their squares.
#[derive(Clone, Default)]
pub(super) struct Sums {
    /// The logarithm of what the weights are divided by, since they can be too small for floats.
    unit: f64,
    all: [f64; 2],
    /// For each query, those of the worlds in which it holds.
    pub holding: Vec<[f64; 2]>,
}

impl Sums {
    /// Turns the logarithms of some weights into weights in its unit. It does not yet have any query.
    pub fn of(weights: &mut [f64]) -> Self {
        let unit = weights.iter().copied().fold(f64::MIN, f64::max);
        let mut all = [0.0; 2];
        for weight in weights {
            *weight = (*weight - unit).exp();
            Sums::add_weight(&mut all, *weight);
        }
        Sums { unit, all, holding: Vec::new() }
    }

    #[inline]
    pub fn add_weight([sum, squares]: &mut [f64; 2], weight: f64) {
        *sum += weight;
        *squares += weight * weight;
    }

    fn plus(self, other: Sums) -> Sums {
        let (mut heavy, light) = if self.unit < other.unit { (other, self) } else { (self, other) };
        let factor = (light.unit - heavy.unit).exp();
        let pairs = heavy.holding.iter_mut().zip(light.holding).chain([(&mut heavy.all, light.all)]);
        for ([sum, squares], [more, more_squares]) in pairs {
            *sum += factor * more;
            *squares += factor * factor * more_squares;
        }
        heavy
    }

    /// Each estimate, with the hits and the number of plain worlds that would have its variance.
    fn marginals(&self) -> impl Iterator<Item = Marginal> {
        let [sum, squares] = self.all;
        self.holding.iter().map(move |&[own, own_squares]| {
            let probability = (own / sum).min(1.0);
            let spread = own_squares * (1.0 - probability).powi(2)
                + (squares - own_squares).max(0.0) * probability.powi(2);
            let by_variance = probability * (1.0 - probability) * sum * sum / spread;
            // That can be far too many where the heavy worlds happen to agree, or none if all do.
            let worlds = by_variance.min(sum * sum / squares).max(1.0).floor();
            let tally = [(probability * worlds).round() as u64, worlds as u64];
            Marginal { probability, tally: Some(tally), ..Marginal::default() }
        })
    }

    /// How many times too wide the widest interval is.
    fn shortfall(&self, precision: f64) -> f64 {
        let width = |[hits, worlds]: [u64; 2]| Sample::new(hits, worlds).half_width();
        self.marginals().filter_map(|it| it.tally).map(width).fold(0.0, f64::max) / precision
    }
}

pub(super) fn estimate(
    proposal: &impl Proposal,
    effort: Effort,
    settings: &Settings,
) -> Result<Vec<Marginal>, InferenceError> {
    let mut worlds = if let Effort::Samples(worlds) = effort { worlds } else { FIRST_WORLDS };
    let mut sums = sum_over(proposal, 0..worlds, settings)?;
    while let Effort::Precision(precision) = effort {
        let is_empty = sums.all[0] == 0.0;
        let growth = if is_empty { 4.0 } else { sums.shortfall(precision).powi(2) };
        if growth <= 1.0 || is_empty && worlds >= WORLDS_FOR_EVIDENCE {
            break;
        }
        if worlds as f64 * growth > MOST_WORLDS as f64 {
            return Err(InferenceError::TooPrecise(MOST_WORLDS));
        }
        let more = ((worlds as f64 * growth.clamp(1.05, 16.0)) as u64).next_multiple_of(LANES);
        sums = sums.plus(sum_over(proposal, worlds..more, settings)?);
        worlds = more;
    }
    if sums.all[0] == 0.0 {
        Err(InferenceError::RareEvidence(worlds))
    } else {
        Ok(sums.marginals().collect())
    }
}

/// The worlds start at a multiple of [`LANES`].
fn sum_over(
    proposal: &impl Proposal,
    worlds: Range<u64>,
    settings: &Settings,
) -> Result<Sums, InferenceError> {
    let end = worlds.end.div_ceil(LANES);
    let mut total = None;
    for first in (worlds.start / LANES..end).step_by(BATCHES_AT_ONCE) {
        let batch = |number: u64| {
            settings.check_interrupt()?;
            Ok(proposal.batch(settings.seed, number, LANES.min(worlds.end - number * LANES)))
        };
        let batches: Result<Vec<Sums>, _> =
            (first..end.min(first + BATCHES_AT_ONCE as u64)).into_par_iter().map(batch).collect();
        total = total.into_iter().chain(batches?).reduce(Sums::plus);
    }
    Ok(total.unwrap_or_default())
}
