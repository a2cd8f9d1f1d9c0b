//! Sampled derivatives: in how many of the same worlds a random variable decides the query.

use crate::gates::Gates;
use crate::sample::Sampler;
use crate::sample::worlds::{Lanes, Worlds};
use crate::{Gradient, InferenceError, Literal};

/// `hits` and `fitting` are the query's counts in those `worlds`.
pub(super) fn estimate(
    sampler: &Sampler<'_>,
    query: usize,
    worlds: u64,
    [hits, fitting]: [u64; 2],
) -> Result<Gradient, InferenceError> {
    let gates = sampler.gates;
    let query = sampler.gates.queries[query];
    let only_helps = only_helps(gates, query);
    let counters = sampler.sum_over(0..worlds, 2 * gates.variables.len(), |batch, counters| {
        let counters = counters.as_chunks_mut::<2>().0;
        let is_due = || sampler.settings.interrupt.is_due();
        count_needed(gates, query, &only_helps, batch, counters, is_due);
        for variable in (0..gates.variables.len()).filter(|&variable| !only_helps[variable] && !is_due()) {
            count_turned(gates.variables[variable].0, query, batch, &mut counters[variable]);
        }
    })?;
    sampler.settings.check_interrupt()?;
    let partial = |(place, &[more_hits, more_fitting]): (usize, &[i64; 2])| {
        let variable = gates.variables[place].1;
        let probability = hits as f64 / fitting as f64;
        let partial = (more_hits as f64 - probability * more_fitting as f64) / fitting as f64;
        // A random variable that only helps was tried just where it is up.
        (variable.id, if only_helps[place] { partial / variable.yes } else { partial })
    };
    Ok(Gradient::new(counters.as_chunks::<2>().0.iter().enumerate().map(partial).collect()))
}

/// For each random variable, whether it is plain that turning it up can never make the query fail.
fn only_helps(gates: &Gates, query: Literal) -> Vec<bool> {
    let mut is_negated = vec![false; gates.atom_count()];
    let literals = gates.gates.iter().flat_map(|gate| gate.inputs).chain([query]);
    literals.for_each(|literal| is_negated[literal.index()] |= literal.is_negated());
    let is_monotone =
        gates.evidence.is_empty() && gates.gates.iter().all(|gate| !is_negated[gate.head as usize]);
    gates.variables.iter().map(|&(atom, _)| is_monotone && !is_negated[atom as usize]).collect()
}

/// Adds how many more worlds have the query, and fit the evidence, with the random variable up than with it down.
fn count_turned(variable: u32, query: Literal, batch: &mut Worlds<'_>, counters: &mut [i64; 2]) {
    let chosen_at_random = batch.truths[variable as usize];
    for (side, sign) in [(!Lanes::default(), 1), (Lanes::default(), -1)] {
        batch.truths[variable as usize] = side;
        batch.derive();
        counters[0] += sign * (batch.of(query) & batch.fitting()).count();
        counters[1] += sign * batch.fitting().count();
    }
    batch.truths[variable as usize] = chosen_at_random;
}

/// Adds, for each random variable that only helps, the worlds that have the query and would lose it with that random
/// variable down.
///
/// Such a random variable is in every proof. So each world tries the random variables of just one, and all worlds try
/// one random variable at a time.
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

    let atom = |variable: usize| gates.variables[variable].0 as usize;
    let mut variables: Vec<usize> =
        (0..gates.variables.len()).filter(|&variable| only_helps[variable]).collect();
    while !variables.is_empty() && !is_due() {
        let mut busy = Lanes::default();
        let mut trials = Vec::new();
        for &variable in &variables {
            let trial = untried[atom(variable)] & !busy;
            busy = busy | trial;
            untried[atom(variable)] = untried[atom(variable)] & !trial;
            batch.truths[atom(variable)] = batch.truths[atom(variable)] & !trial;
            trials.extend((!trial.is_empty()).then_some((variable, trial)));
        }
        batch.derive();
        let lost = !batch.of(query);
        for (variable, trial) in trials {
            counters[variable][0] += (trial & lost).count();
            batch.truths[atom(variable)] = batch.truths[atom(variable)] | trial;
        }
        variables.retain(|&variable| !untried[atom(variable)].is_empty());
    }
}
