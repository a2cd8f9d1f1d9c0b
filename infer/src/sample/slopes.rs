//! Sampled derivatives: in how many of the same worlds a coin decides the query.

use crate::gates::Gates;
use crate::sample::Sampler;
use crate::sample::worlds::{Lanes, Worlds};
use crate::{Literal, Refusal, Slopes};

/// `hits` and `fitting` are the query's counts in those `worlds`.
pub(super) fn estimate(
    sampler: &Sampler<'_>,
    query: usize,
    worlds: u64,
    [hits, fitting]: [u64; 2],
) -> Result<Slopes, Refusal> {
    let (gates, query) = (sampler.gates, sampler.gates.queries[query]);
    let only_helps = only_helps(gates, query);
    let counters = sampler.sum_over(0..worlds, 2 * gates.coins.len(), |batch, counters| {
        let (counters, is_due) = (counters.as_chunks_mut::<2>().0, || sampler.settings.interrupt.is_due());
        count_needed(gates, query, &only_helps, batch, counters, is_due);
        for coin in (0..gates.coins.len()).filter(|&coin| !only_helps[coin] && !is_due()) {
            count_turned(gates.coins[coin].0, query, batch, &mut counters[coin]);
        }
    })?;
    sampler.settings.check_interrupt()?;
    let slope = |(place, &[more_hits, more_fitting]): (usize, &[i64; 2])| {
        let (coin, probability) = (gates.coins[place].1, hits as f64 / fitting as f64);
        let slope = (more_hits as f64 - probability * more_fitting as f64) / fitting as f64;
        // A coin that only helps was tried just where it is up.
        (coin.id, if only_helps[place] { slope / coin.yes } else { slope })
    };
    Ok(Slopes::new(counters.as_chunks::<2>().0.iter().enumerate().map(slope).collect()))
}

/// For each coin, whether it is plain that turning it up can never make the query fail.
fn only_helps(gates: &Gates, query: Literal) -> Vec<bool> {
    let mut is_negated = vec![false; gates.atom_count()];
    let literals = gates.gates.iter().flat_map(|gate| gate.inputs).chain([query]);
    literals.for_each(|literal| is_negated[literal.index()] |= literal.is_negated());
    let is_monotone =
        gates.evidence.is_empty() && gates.gates.iter().all(|gate| !is_negated[gate.head as usize]);
    gates.coins.iter().map(|&(atom, _)| is_monotone && !is_negated[atom as usize]).collect()
}

/// Adds how many more worlds have the query, and fit the evidence, with the coin up than with it down.
fn count_turned(coin: u32, query: Literal, batch: &mut Worlds<'_>, counters: &mut [i64; 2]) {
    let tossed = batch.truths[coin as usize];
    for (side, sign) in [(!Lanes::default(), 1), (Lanes::default(), -1)] {
        batch.truths[coin as usize] = side;
        batch.derive();
        counters[0] += sign * (batch.of(query) & batch.fitting()).count();
        counters[1] += sign * batch.fitting().count();
    }
    batch.truths[coin as usize] = tossed;
}

/// Adds, for each coin that only helps, the worlds that have the query and would lose it with that coin down.
///
/// Such a coin is in every proof. So each world tries the coins of just one, and all worlds try one coin at a time.
fn count_needed(
    gates: &Gates,
    query: Literal,
    only_helps: &[bool],
    batch: &mut Worlds<'_>,
    counters: &mut [[i64; 2]],
    is_due: impl Fn() -> bool,
) {
    let mut firings = Vec::new();
    batch.derive_noting(|gate, gained| firings.extend((!gained.is_empty()).then_some((*gate, gained))));
    let mut untried = vec![Lanes::default(); gates.atom_count()];
    untried[query.index()] = batch.of(query) & batch.fitting();
    for (gate, gained) in firings.into_iter().rev() {
        let used = untried[gate.head as usize] & gained;
        gate.inputs.into_iter().for_each(|input| untried[input.index()] = untried[input.index()] | used);
    }

    let atom = |coin: usize| gates.coins[coin].0 as usize;
    let mut coins: Vec<usize> = (0..gates.coins.len()).filter(|&coin| only_helps[coin]).collect();
    while !coins.is_empty() && !is_due() {
        let (mut busy, mut trials) = (Lanes::default(), Vec::new());
        for &coin in &coins {
            let trial = untried[atom(coin)] & !busy;
            (busy, untried[atom(coin)]) = (busy | trial, untried[atom(coin)] & !trial);
            batch.truths[atom(coin)] = batch.truths[atom(coin)] & !trial;
            trials.extend((!trial.is_empty()).then_some((coin, trial)));
        }
        batch.derive();
        let lost = !batch.of(query);
        for (coin, trial) in trials {
            counters[coin][0] += (trial & lost).count();
            batch.truths[atom(coin)] = batch.truths[atom(coin)] | trial;
        }
        coins.retain(|&coin| !untried[atom(coin)].is_empty());
    }
}
