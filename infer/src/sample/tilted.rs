//! Draws the random variables of any program with other chances than their own, which make the evidence common.
//!
//! The chances are found by the cross-entropy method: each round draws some worlds, and takes the weighted share of the
//! best of them in which each variable came up.

use super::weighted::{Proposal, Sums};
use super::worlds::{Bias, LANES, Lanes, Worlds};
use crate::gates::Gates;
use crate::random::{self, Purpose};
use crate::{InferenceError, Literal, Settings};

const MOST_ROUNDS: u64 = 40;
const BATCHES_IN_A_ROUND: u64 = 16;
/// A round learns from at least this many worlds, whose weights must be worth as many as the second number.
const FEWEST_BEST: usize = 200;
const FEWEST_EFFECTIVE: f64 = 100.0;
/// No side of a variable is drawn less often than this, unless its own chance is less.
const LEAST_SHARE: f64 = 0.02;

pub(super) struct Tilted<'g> {
    gates: &'g Gates,
    /// For each random variable, the chances with which it is drawn: of no, and of yes.
    chances: Vec<[f64; 2]>,
    biases: Vec<Bias>,
}

impl<'g> Tilted<'g> {
    pub fn new(gates: &'g Gates, settings: &Settings) -> Result<Self, InferenceError> {
        let mut tilted = Tilted::with(gates, gates.variables.iter().map(|(_, it)| [it.no, it.yes]).collect());
        let mut settled_rounds = 0;
        for round in 0..MOST_ROUNDS {
            settings.check_interrupt()?;
            let (chances, is_settled) =
                tilted.learn(random::stream(settings.seed, Purpose::Tilts, round).u64(..));
            tilted = Tilted::with(gates, chances);
            settled_rounds = if is_settled { settled_rounds + 1 } else { 0 };
            if settled_rounds == 2 {
                break;
            }
        }
        Ok(tilted)
    }

    fn with(gates: &'g Gates, chances: Vec<[f64; 2]>) -> Self {
        Tilted { gates, biases: chances.iter().copied().map(Bias::new).collect(), chances }
    }

    fn draw(&self, seed: u64, number: u64, count: u64) -> Worlds<'g> {
        let mut worlds = Worlds::new(self.gates);
        worlds.random_choice(&self.biases, seed, number, count);
        worlds.derive();
        worlds
    }

    /// For each world, the logarithm of its own probability over that of drawing it. Any that is not kept weighs nothing.
    fn log_weights(&self, worlds: &Worlds<'_>, kept: Lanes) -> Vec<f64> {
        let mut logs = vec![f64::NEG_INFINITY; LANES as usize];
        kept.each(|world| logs[world] = 0.0);
        for (&(atom, own), &[no, yes]) in
            self.gates.variables.iter().zip(&self.chances).filter(|((_, own), it)| own.yes != it[1])
        {
            for (side, ratio) in [(!Literal::of(atom), own.no / no), (Literal::of(atom), own.yes / yes)] {
                let log = ratio.ln();
                (worlds.of(side) & kept).each(|world| logs[world] += log);
            }
        }
        logs
    }

    /// The next chances, and whether they were learnt from worlds that fit all the evidence, with their full weights.
    fn learn(&self, seed: u64) -> (Vec<[f64; 2]>, bool) {
        let batches = Vec::from_iter((0..BATCHES_IN_A_ROUND).map(|number| self.draw(seed, number, LANES)));
        let mut scores = vec![0; batches.len() * LANES as usize];
        for (worlds, scores) in batches.iter().zip(scores.chunks_mut(LANES as usize)) {
            self.gates.evidence.iter().for_each(|&known| worlds.of(known).each(|world| scores[world] += 1));
        }
        let mut ranked = scores.clone();
        let least = *ranked.select_nth_unstable(scores.len() - FEWEST_BEST).1;
        let is_whole = least == self.gates.evidence.len();
        if !is_whole && 2 * scores.iter().filter(|&&score| score >= least).count() > scores.len() {
            return (self.chances.iter().copied().map(flattened).collect(), false);
        }

        let mut logs =
            Vec::from_iter(batches.iter().flat_map(|worlds| self.log_weights(worlds, !Lanes::default())));
        logs.iter_mut()
            .zip(scores)
            .filter(|&(_, score)| score < least)
            .for_each(|(log, _)| *log = f64::NEG_INFINITY);
        let (weights, effective, is_tempered) = tempered(&logs);
        let total: f64 = weights.iter().sum();
        let chances = self.gates.variables.iter().map(|&(atom, own)| {
            let mut weight = 0.0;
            for (worlds, weights) in batches.iter().zip(weights.chunks(LANES as usize)) {
                worlds.of(Literal::of(atom)).each(|world| weight += weights[world]);
            }
            // A change that noise could explain would only make the weights vary.
            let share = weight / total;
            if (share - own.yes).abs() < 3.0 * (own.yes * own.no / effective).sqrt() + 2.0 / effective {
                return [own.no, own.yes];
            }
            let yes = share.clamp(own.yes.min(LEAST_SHARE), 1.0 - own.no.min(LEAST_SHARE));
            [1.0 - yes, yes]
        });
        (chances.collect(), is_whole && !is_tempered)
    }
}

/// Chances that are nearer to even, for when no world gives a hint.
fn flattened(chances: [f64; 2]) -> [f64; 2] {
    let [no, yes] = chances.map(|chance| chance.powf(0.7));
    [no / (no + yes), yes / (no + yes)]
}

/// The weights with these logarithms, and how many equal ones they are worth. If that would be few, they are raised to
/// a power below 1, which the last result tells.
fn tempered(logs: &[f64]) -> (Vec<f64>, f64, bool) {
    let greatest = logs.iter().copied().fold(f64::MIN, f64::max);
    let mut power = 1.0;
    loop {
        let weights = Vec::from_iter(logs.iter().map(|log| (power * (log - greatest)).exp()));
        let effective = weights.iter().sum::<f64>().powi(2) / weights.iter().map(|it| it * it).sum::<f64>();
        if effective >= FEWEST_EFFECTIVE || power < 1e-6 {
            return (weights, effective, power < 1.0);
        }
        power *= 0.7;
    }
}

impl Proposal for Tilted<'_> {
    fn batch(&self, seed: u64, number: u64, count: u64) -> Sums {
        let worlds = self.draw(seed, number, count);
        let fitting = worlds.fitting();
        let mut weights = self.log_weights(&worlds, fitting);
        let mut sums = Sums::of(&mut weights);
        for &query in &self.gates.queries {
            let holding = sums.holding.push_mut([0.0; 2]);
            (worlds.of(query) & fitting).each(|world| Sums::add_weight(holding, weights[world]));
        }
        sums
    }
}
