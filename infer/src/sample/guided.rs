//! Draws the variables of a network, parents first, and favours the states that make the evidence likely.
//!
//! How likely each state makes the evidence is estimated beforehand, by loopy belief propagation (the method of Yuan and
//! Druzdzel). If those estimates are poor the weights vary more, but the results are still right on average.

use super::weighted::{Proposal, Sums};
use crate::network::{self, Acyclic, Event, Network, Variable};
use crate::random::{self, Purpose};
use crate::{InferenceError, Lists, Problem};

const SWEEPS: usize = 12;
/// No message is less than this share of its greatest value, so that each can be divided out again.
const LEAST_SHARE: f64 = 1e-60;

pub(super) struct Guided {
    network: Network,
    queries: Vec<Event>,
    /// For each variable and each row of its table, the states that can be drawn.
    tables: Vec<Lists<Step>>,
}

#[derive(Clone, Copy, Default)]
struct Step {
    state: u32,
    /// The chance that this state or an earlier one is drawn.
    threshold: f64,
    /// The logarithm of its chance in the model over that of drawing it.
    log_ratio: f64,
}

impl Guided {
    /// None, if the problem is no network.
    pub fn new(problem: &Problem) -> Result<Option<Self>, InferenceError> {
        let acyclic = Acyclic::new(problem);
        let Problem { ground, queries, evidence } = &*acyclic.problem;
        if !acyclic.problem.roots().all(|root| acyclic.contains(root)) {
            return Ok(None);
        }
        let Some(network) = Network::new(ground, queries, evidence, network::Purpose::Marginals)? else {
            return Ok(None);
        };
        let likelihoods = likelihoods(&network, &ground.chances);
        // A small share of each draw ignores the estimates. Too much would add up, over many variables, to most worlds.
        let guided = likelihoods.iter().filter(|it| it.iter().any(|&it| it < 0.5)).count();
        let unguided_share = 0.5 / (5.0 + guided as f64);
        let table = |(variable, likelihoods): (&Variable, &Vec<f64>)| {
            let mut entries = variable.entries.clone();
            entries.sort_by_key(|entry| entry.row);
            let mut steps = Vec::new();
            for entries in entries.chunk_by(|one, other| one.row == other.row) {
                let weights = entries.iter().map(|it| ground.chances[it.chance as usize]);
                let weights = weights
                    .zip(entries)
                    .map(|(chance, it)| [chance, chance * likelihoods[it.state as usize]]);
                let [plain, favoured] =
                    weights.clone().fold([0.0; 2], |sums, it| [sums[0] + it[0], sums[1] + it[1]]);
                let mut threshold = 0.0;
                for ([chance, weight], entry) in weights.zip(entries) {
                    let favoured = if favoured > 0.0 { weight / favoured } else { chance / plain };
                    let drawn = unguided_share * chance / plain + (1.0 - unguided_share) * favoured;
                    threshold += drawn;
                    steps.push((
                        entry.row,
                        Step { state: entry.state, threshold, log_ratio: (chance / drawn).ln() },
                    ));
                }
            }
            Lists::new(network.row_count(variable), steps.into_iter())
        };
        let tables = network.variables.iter().zip(&likelihoods).map(table).collect();
        Ok(Some(Guided {
            queries: queries.iter().map(|&query| network.event(query)).collect(),
            network,
            tables,
        }))
    }
}

impl Proposal for Guided {
    fn batch(&self, seed: u64, number: u64, count: u64) -> Sums {
        let count = count as usize;
        let mut random = random::stream(seed, Purpose::Worlds, number);
        let mut weights = vec![0.0; count];
        // For each variable, its state in each world.
        let mut states = Vec::<u32>::with_capacity(self.tables.len() * count);
        let mut rows = vec![0; count];
        for (variable, table) in self.network.variables.iter().zip(&self.tables) {
            rows.fill(0);
            for &parent in &variable.parents {
                let size = self.network.state_count(parent);
                rows.iter_mut()
                    .zip(&states[parent as usize * count..])
                    .for_each(|(row, state)| *row = *row * size + state);
            }
            for (&row, weight) in rows.iter().zip(&mut weights) {
                let point = random.f64();
                let step = table[row].iter().find(|step| point < step.threshold).or(table[row].last());
                *weight += step.map_or(f64::NEG_INFINITY, |step| step.log_ratio);
                states.push(step.map_or(0, |step| step.state));
            }
        }
        let mut sums = Sums::of(&mut weights);
        for query in &self.queries {
            let holding = sums.holding.push_mut([0.0; 2]);
            for (&weight, &state) in weights.iter().zip(&states[query.variable as usize * count..]) {
                Sums::add_weight(holding, if query.admits(state) { weight } else { 0.0 });
            }
        }
        sums
    }
}

/// Scales some weights so that the greatest is 1.
fn normalise(weights: &mut [f64]) {
    let greatest = weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    weights.iter_mut().for_each(|weight| *weight = (*weight / greatest).max(LEAST_SHARE));
}

/// The weights that have these logarithms, scaled in that way.
fn from_logs(logs: impl Iterator<Item = f64> + Clone) -> Vec<f64> {
    let greatest = logs.clone().fold(f64::MIN, f64::max);
    logs.map(|log| (log - greatest).exp().max(LEAST_SHARE)).collect()
}

/// For each state of each variable, about how likely it makes the evidence below it.
fn likelihoods(network: &Network, chances: &[f64]) -> Vec<Vec<f64>> {
    let filled = |variable: u32, value: f64| vec![value; network.state_count(variable) as usize];
    let numbers = 0..network.variables.len() as u32;
    // What each variable hears from its own table, the logarithm of all that it hears from its children, and what each
    // variable tells each of its parents, from the last to the first.
    let mut priors = Vec::from_iter(numbers.clone().map(|it| filled(it, 1.0)));
    let mut logs = Vec::from_iter(numbers.clone().map(|it| filled(it, 0.0)));
    let to_parents =
        |variable: &Variable| Vec::from_iter(variable.parents.iter().rev().map(|&it| filled(it, 1.0)));
    let mut messages = Vec::from_iter(network.variables.iter().map(to_parents));
    for number in (0..SWEEPS).flat_map(|_| numbers.clone().chain(numbers.clone().rev())).map(|it| it as usize)
    {
        let variable = &network.variables[number];
        let parents = variable.parents.iter().rev().map(|&parent| parent as usize);
        let from_parent = |(parent, told): (usize, &Vec<f64>)| {
            from_logs(
                (0..told.len()).map(|state| logs[parent][state] + (priors[parent][state] / told[state]).ln()),
            )
        };
        let heard = Vec::from_iter(parents.clone().zip(&messages[number]).map(from_parent));
        let below = from_logs(logs[number].iter().copied());
        let mut prior = filled(number as u32, 0.0);
        let mut told = Vec::from_iter(parents.clone().map(|parent| filled(parent as u32, 0.0)));
        for entry in &variable.entries {
            let states = || network.parent_states(variable, entry.row).map(|(_, state)| state as usize);
            let weight = chances[entry.chance as usize]
                * states().zip(&heard).map(|(state, it)| it[state]).product::<f64>();
            prior[entry.state as usize] += weight;
            for ((state, told), heard) in states().zip(&mut told).zip(&heard) {
                told[state] += weight / heard[state] * below[entry.state as usize];
            }
        }
        normalise(&mut prior);
        priors[number] = prior;
        for ((parent, old), mut new) in parents.zip(&mut messages[number]).zip(told) {
            normalise(&mut new);
            (0..new.len()).for_each(|state| logs[parent][state] += (new[state] / old[state]).ln());
            *old = new;
        }
    }
    logs.iter().map(|logs| from_logs(logs.iter().copied())).collect()
}
