//! A choice of at most one outcome, as a row of coins: the first that comes up decides.
//!
//! Under a Dirichlet posterior those coins have independent Beta posteriors, so the engine needs nothing but coins.

use smallvec::SmallVec;

use crate::ground::{Coin, Ground, Literal};

/// Chances that add up to 1 within this leave nothing over.
pub const ROUNDING: f64 = 1e-12;

/// Outcomes of which at most one is chosen.
pub struct Choice {
    outcomes: SmallVec<[Outcome; 1]>,
    concentration: Option<f64>,
}

struct Outcome {
    literal: Literal,
    coin: u32,
    chance: f64,
    /// The chance that no earlier outcome is chosen.
    reach: f64,
}

/// The derivative of a probability in the chance of each coin that it rests on.
#[derive(Debug, Default)]
pub struct Slopes(Vec<(u32, f64)>);

impl Slopes {
    pub(super) fn new(mut by_coin: Vec<(u32, f64)>) -> Self {
        by_coin.retain(|&(_, slope)| slope != 0.0);
        by_coin.sort_by_key(|&(coin, _)| coin);
        by_coin.dedup_by(|later, earlier| (later.0 == earlier.0).then(|| earlier.1 += later.1).is_some());
        Slopes(by_coin)
    }

    /// Those of a sum of probabilities, each times its factor.
    pub fn weighted_sum<'a>(terms: impl IntoIterator<Item = (f64, &'a Slopes)>) -> Self {
        let scaled =
            |(factor, slopes): (f64, &'a Slopes)| slopes.0.iter().map(move |&(coin, it)| (coin, factor * it));
        Slopes::new(terms.into_iter().flat_map(scaled).collect())
    }

    /// The coins in which the derivative is not 0.
    pub fn coins(&self) -> impl Iterator<Item = u32> {
        self.0.iter().map(|&(coin, _)| coin)
    }

    fn of(&self, coin: u32) -> f64 {
        self.0.binary_search_by_key(&coin, |&(coin, _)| coin).map_or(0.0, |place| self.0[place].1)
    }
}

/// The chance that none of some outcomes is chosen. Each outcome comes with whether it is one of those.
pub fn mass_without(outcomes: impl Iterator<Item = (f64, bool)>) -> f64 {
    let add = |(all, kept), (chance, is_out): (f64, bool)| {
        (all + chance, if is_out { kept } else { kept + chance })
    };
    let (all, kept) = outcomes.fold((0.0, 0.0), add);
    if 1.0 - all < ROUNDING { kept } else { kept + (1.0 - all) }
}

impl Ground {
    /// `chances` add up to 1 at most. `concentration` is that of the whole posterior, if they are its means.
    pub fn choose(&mut self, chances: &[f64], concentration: Option<f64>) -> Choice {
        let left = 1.0 - chances.iter().sum::<f64>();
        let mut later: SmallVec<[f64; 2]> = SmallVec::new();
        later.push(if chances.len() > 1 && left < ROUNDING { 0.0 } else { left });
        chances.iter().rev().for_each(|chance| later.push(later[later.len() - 1] + chance));

        let (mut outcomes, mut is_open) = (SmallVec::new(), Literal::TRUE);
        for (&chance, masses) in chances.iter().zip(later.windows(2).rev()) {
            let (rest, reach, id) = (masses[0], masses[1], self.atom_count() as u32);
            let (yes, no) = if reach > 0.0 { (chance / reach, rest / reach) } else { (0.0, 1.0) };
            let concentration = concentration.map(|whole| whole * reach);
            let coin = self.add(Some(Coin { id, yes, no, concentration, slope_factor: 1.0 }));
            let mut literal = coin;
            if chances.len() > 1 {
                (literal, is_open) = (self.all_of([is_open, coin]), self.all_of([is_open, !coin]));
            }
            outcomes.push(Outcome { literal, coin: id, chance, reach });
        }
        Choice { outcomes, concentration }
    }
}

impl Choice {
    /// Holds if the outcome at this place is chosen.
    pub fn outcome(&self, place: usize) -> Literal {
        self.outcomes[place].literal
    }

    /// The coin of its first outcome.
    pub fn first_coin(&self) -> u32 {
        self.outcomes[0].coin
    }

    /// For each outcome, the probability if it is chosen less the probability if it is not.
    pub fn derivatives(&self, slopes: &Slopes) -> impl Iterator<Item = f64> {
        let mut forgone = 0.0;
        self.outcomes.iter().map(move |&Outcome { coin, chance, reach, .. }| {
            if reach == 0.0 || chance >= 1.0 {
                return slopes.of(coin);
            }
            let (lead, share) = (slopes.of(coin) / reach, chance / reach);
            let above_mean = (1.0 - share) * lead - forgone;
            forgone += share * lead;
            above_mean / (1.0 - chance)
        })
    }

    /// By how much one more observation of it is expected to reduce the variance of the probability.
    pub fn worth_of_observing(&self, slopes: &Slopes) -> Option<f64> {
        let spread = |&Outcome { coin, chance, reach, .. }: &Outcome| {
            let share = chance / reach;
            if reach > 0.0 { share * (1.0 - share) * slopes.of(coin).powi(2) / reach } else { 0.0 }
        };
        Some(self.outcomes.iter().map(spread).sum::<f64>() / (self.concentration? + 1.0).powi(2))
    }
}
