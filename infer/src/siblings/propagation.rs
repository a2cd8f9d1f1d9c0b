//! Approximate marginals, by loopy belief propagation: sum-product messages that update together, with damping.

use bgl_base::Interrupt;
use rayon::prelude::*;

use super::{Convergence, Factor, Field};

/// After this many rounds, the result stands as it is.
pub const MOST_ROUNDS: usize = 1_000;

/// The messages are at rest when none moves by this much.
pub(super) const TOLERANCE: f64 = 1e-10;

/// How many factors are worth handing to another thread.
const CHUNK: usize = 1 << 14;

/// For each factor, the chance that its edge took a 1.
pub(super) fn solve(field: &Field, convergence: &mut Convergence, interrupt: &Interrupt) -> Option<Vec<f64>> {
    // What each factor tells each of its bits: the chance of a 1.
    let mut messages = vec![[0.5; 2]; field.factors.len()];
    let mut rounds = 0;
    let mut change = f64::INFINITY;
    while rounds < MOST_ROUNDS && change >= TOLERANCE {
        (!interrupt.is_due()).then_some(())?;
        let odds = odds(field, &messages);
        let shares = field.factors.par_chunks(CHUNK).zip(messages.par_chunks_mut(CHUNK));
        change = shares.map(|(factors, messages)| update(factors, messages, &odds)).reduce(|| 0.0, f64::max);
        rounds += 1;
    }
    convergence.rounds = convergence.rounds.max(rounds);
    convergence.last_change = convergence.last_change.max(change);

    let odds = odds(field, &messages);
    let chances = field.factors.iter().zip(messages).map(|(factor, messages)| {
        let [first, second] = without(&odds, factor.bits, messages).map(|chance| [1.0 - chance, chance]);
        let joint =
            |u: usize, v: usize| first[u] * second[v] * (factor.likelihoods[u] + factor.likelihoods[v]);
        factor.chance_of_one([0, 1].map(|u| [0, 1].map(|v| joint(u, v))))
    });
    Some(chances.collect())
}

/// Moves each message halfway to its new value, and gives the longest move.
fn update(factors: &[Factor], messages: &mut [[f64; 2]], odds: &[f64]) -> f64 {
    let mut change: f64 = 0.0;
    for (factor, messages) in factors.iter().zip(messages) {
        let [zero, one] = factor.likelihoods;
        let [first, second] = without(odds, factor.bits, *messages);
        for (message, other) in messages.iter_mut().zip([second, first]) {
            let through_other = zero + other * (one - zero);
            let fresh = (through_other + one) / (2.0 * through_other + zero + one);
            let step = (fresh - *message) / 2.0;
            change = change.max(step.abs());
            *message += step;
        }
    }
    change
}

/// The odds that each bit is 1.
fn odds(field: &Field, messages: &[[f64; 2]]) -> Vec<f64> {
    const WIDE: f64 = 1e100;
    // For each bit at one end of the factors, a product and the logarithm of what was taken out of it to keep it in range.
    let products = |end: usize| {
        let mut products: Vec<(f64, f64)> = vec![(1.0, 0.0); field.bit_count];
        for (factor, messages) in field.factors.iter().zip(messages) {
            let (product, taken) = &mut products[factor.bits[end] as usize];
            *product *= messages[end] / (1.0 - messages[end]);
            if !(WIDE.recip()..WIDE).contains(product) {
                *taken += std::mem::replace(product, 1.0).ln();
            }
        }
        products
    };
    let (sources, destinations) = match field.factors.len() > CHUNK {
        true => rayon::join(|| products(0), || products(1)),
        false => (products(0), products(1)),
    };
    let prior = field.prior / (1.0 - field.prior);
    let ends = sources.into_iter().zip(destinations);
    ends.map(|(one, other)| (prior * one.0 * other.0 * (one.1 + other.1).exp()).min(WIDE)).collect()
}

/// The chance that each of a factor's bits is 1, leaving out what the factor itself has told it.
#[inline]
fn without(odds: &[f64], bits: [u32; 2], messages: [f64; 2]) -> [f64; 2] {
    [0, 1].map(|end| {
        let one = odds[bits[end] as usize] * (1.0 - messages[end]);
        one / (one + messages[end])
    })
}
