//! Draws the chances of random variables from their posteriors, as a Latin hypercube: over all the draws, each random
//! variable takes each of its evenly spaced quantiles once.

use std::sync::Arc;

use hashbrown::HashMap;
use rayon::prelude::*;

use crate::boolean::RandomVariable;
use crate::distributions::{beta_quantile, normal_quantile, standard_normal_below};
use crate::random::{self, Purpose};
use crate::{Beta, Gaussian, InferenceError, Settings, rounded};

/// A quantile's log-odds is smooth in its normal score, so it is worked out at this many scores and interpolated.
const KNOTS: usize = 129;
const FARTHEST_SCORE: f64 = 3.7;

/// A random variable that leans has this many ranges of quantiles, each of which is drawn as often as the evidence
/// favours it.
const BINS: usize = 64;
/// A posterior with more weight than this has no width to speak of.
const FIRMEST: f64 = 1e15;
/// An interval needs at least the worth of this many equal draws.
const FEWEST_DRAWS: f64 = 200.0;

type Curve = [f64; KNOTS];

/// A probability under each draw.
#[derive(Clone, Debug, Default)]
pub struct Draws {
    /// One for each draw.
    pub values: Vec<f64>,
    /// How likely each draw makes the evidence. Empty if there is none.
    pub weights: Arc<[f64]>,
    /// If they were sampled, a range that they cannot see into, and that every interval covers.
    pub core: Option<[f64; 2]>,
}

/// Refuses weights that fall on just a few draws.
pub(super) fn check_spread(weights: &[f64]) -> Result<(), InferenceError> {
    let (sum, squares) = weights.iter().fold((0.0, 0.0), |(sum, squares), it| (sum + it, squares + it * it));
    if sum * sum / squares >= FEWEST_DRAWS { Ok(()) } else { Err(InferenceError::FewDraws) }
}

impl Draws {
    /// The central interval that holds this share of them.
    pub fn interval(&self, level: f64) -> [f64; 2] {
        let weight = |draw: usize| self.weights.get(draw).copied().unwrap_or(1.0);
        let weighted = self.values.iter().enumerate().map(|(draw, &value)| (value, weight(draw)));
        let mut points: Vec<(f64, f64)> = weighted.filter(|&(_, weight)| weight > 0.0).collect();
        points.sort_by(|one, other| one.0.total_cmp(&other.0));
        // Each stands at the middle of its own weight.
        let mut total = 0.0;
        for (_, weight) in &mut points {
            (total, *weight) = (total + *weight, total + *weight / 2.0);
        }
        let [low, high] = [(1.0 - level) / 2.0, (1.0 + level) / 2.0].map(|share| {
            let next = points.partition_point(|&(_, middle)| middle < share * total);
            rounded(match (points[..next].last(), points.get(next)) {
                (Some(below), Some(above)) => {
                    below.0 + (above.0 - below.0) * (share * total - below.1) / (above.1 - below.1)
                }
                (below, above) => below.or(above).map_or(share.round(), |point| point.0),
            })
        });
        self.core.map_or([low, high], |[least, most]| [low.min(rounded(least)), high.max(rounded(most))])
    }
}

pub(super) struct Posteriors {
    seed: u64,
    /// For each quantile, where it lies among the knots. Their number is a power of four.
    places: Vec<f64>,
    curves: HashMap<[u64; 2], Box<Curve>>,
}

/// The draws of one random variable.
pub(super) struct VariableDraws<'p> {
    places: &'p [f64],
    curve: Option<&'p Curve>,
    fixed: [f64; 2],
    keys: [u32; 4],
    /// If it leans, the share of its draws that falls in each bin or before.
    shares: Option<Box<[f64; BINS]>>,
}

impl Posteriors {
    pub fn new(
        variables: impl Iterator<Item = RandomVariable>,
        count: usize,
        settings: &Settings,
    ) -> Result<Self, InferenceError> {
        let mut shapes: Vec<[u64; 2]> = variables.filter_map(|variable| shape(&variable)).collect();
        shapes.sort_unstable();
        shapes.dedup();
        let curves =
            shapes.into_par_iter().map(|shape| settings.check_interrupt().map(|()| (shape, curve(shape))));
        let curves = curves.collect::<Result<Vec<_>, _>>()?.into_iter().collect();
        let place = |quantile: usize| {
            let level = (quantile as f64 + 0.5) / count as f64;
            let score = normal_quantile(Gaussian { mean: 0.0, precision: 1.0 }, level);
            (score / FARTHEST_SCORE + 1.0) * (KNOTS / 2) as f64
        };
        Ok(Posteriors { seed: settings.seed, places: (0..count).map(place).collect(), curves })
    }

    pub fn of(&self, variable: &RandomVariable) -> VariableDraws<'_> {
        let mut random = random::stream(self.seed, Purpose::Posteriors, variable.id.into());
        let curve = shape(variable).map(|shape| &*self.curves[&shape]);
        VariableDraws {
            places: &self.places,
            curve,
            shares: None,
            fixed: [variable.no, variable.yes],
            keys: [(); 4].map(|()| random.u32(..)),
        }
    }
}

impl VariableDraws<'_> {
    /// Favours the chances that make the evidence likely. That grows by `partial` times itself with the random
    /// variable's chance. Otherwise much evidence would give all its weight to a few lucky draws.
    pub fn leaning(mut self, partial: f64) -> Self {
        let Some(curve) = self.curve.filter(|_| partial.abs() > 1e-9) else { return self };
        let width = self.places.len() / BINS;
        let mut total = 0.0;
        let shares: [f64; BINS] = std::array::from_fn(|bin| {
            let [_, yes] = self.at(curve, bin * width + width / 2);
            total += (1.0 + partial * (yes - self.fixed[1])).max(1e-3);
            total
        });
        self.shares = Some(Box::new(shares.map(|share| share / total)));
        self
    }

    /// The chances of no and of yes, and the logarithm of how many times too often leaning draws those.
    pub fn get(&self, draw: usize) -> ([f64; 2], f64) {
        let Some(curve) = self.curve else { return (self.fixed, 0.0) };
        let quantile = self.shuffled(draw as u32) as usize;
        let count = self.places.len();
        let Some(shares) = &self.shares else { return (self.at(curve, quantile), 0.0) };
        let level = (quantile as f64 + 0.5) / count as f64;
        let bin = shares.partition_point(|&share| share <= level);
        let before = bin.checked_sub(1).map_or(0.0, |earlier| shares[earlier]);
        let own = shares[bin] - before;
        let width = count / BINS;
        let within = ((level - before) / own * width as f64) as usize;
        (self.at(curve, bin * width + within.min(width - 1)), (own * BINS as f64).ln())
    }

    fn at(&self, curve: &Curve, quantile: usize) -> [f64; 2] {
        let place = self.places[quantile];
        let knot = place as usize;
        let odds = (curve[knot] + (curve[knot + 1] - curve[knot]) * place.fract()).exp();
        [1.0 / (1.0 + odds), odds / (1.0 + odds)]
    }

    /// A Feistel network permutes the draws without storing a permutation for each random variable.
    fn shuffled(&self, draw: u32) -> u32 {
        let half = self.places.len().ilog2() / 2;
        let mut left = draw >> half;
        let mut right = draw & ((1 << half) - 1);
        for key in self.keys {
            let stirred = (right ^ key).wrapping_mul(0x9e37_79b1);
            (left, right) =
                (right, left ^ ((stirred ^ (stirred >> 15)).wrapping_mul(0x85eb_ca6b) >> (32 - half)));
        }
        (left << half) | right
    }
}

/// The bits of α and β, unless the random variable's chance is fixed.
fn shape(variable: &RandomVariable) -> Option<[u64; 2]> {
    let concentration =
        variable.concentration.filter(|&whole| whole < FIRMEST && variable.yes > 0.0 && variable.no > 0.0)?;
    Some([variable.yes, variable.no].map(|chance| (chance * concentration).to_bits()))
}

fn curve(shape: [u64; 2]) -> Box<Curve> {
    let [alpha, beta] = shape.map(f64::from_bits);
    Box::new(std::array::from_fn(|knot| {
        let score = (knot as f64 / (KNOTS / 2) as f64 - 1.0) * FARTHEST_SCORE;
        let yes = beta_quantile(Beta { alpha, beta }, standard_normal_below(score));
        // Near 1, only the other side has any digits left.
        let no = match yes > 0.999 {
            true => beta_quantile(Beta { alpha: beta, beta: alpha }, standard_normal_below(-score)),
            false => 1.0 - yes,
        };
        (yes.ln() - no.ln()).clamp(-700.0, 700.0)
    }))
}
