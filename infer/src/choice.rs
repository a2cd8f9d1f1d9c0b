//! A choice of at most one outcome (an annotated disjunction).
//!
//! It is the same as a row of Boolean random variables, of which the first that is true decides. Under a Dirichlet
//! posterior those have independent Beta posteriors, so derivatives and draws are all in terms of them.

use std::ops::Range;

use smallvec::SmallVec;

use crate::boolean::RandomVariable;
use crate::{Ground, Literal};

/// Chances that add up to 1 within this leave nothing over.
pub const ROUNDING: f64 = 1e-12;

/// Where a program keeps one of its choices.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    first_outcome: u32,
    first_chance: u32,
    count: u32,
    pub concentration: Option<f64>,
    /// Whether a circuit must stay right when its chances change.
    pub is_free: bool,
}

impl Choice {
    /// Their atoms.
    pub fn outcomes(&self) -> Range<u32> {
        self.first_outcome..self.first_outcome + self.count
    }

    /// The places of their chances. That of no outcome is just after.
    pub fn chances(&self) -> Range<usize> {
        self.first_chance as usize..(self.first_chance + self.count) as usize
    }

    /// The random variable of each outcome, if the program has these chances.
    pub fn random_variables<'c>(&self, chances: &'c [f64]) -> impl Iterator<Item = RandomVariable> + use<'c> {
        let Choice { concentration: whole, is_free, .. } = *self;
        let variable = move |((id, &chance), [reach, rest]): ((u32, &f64), [f64; 2])| {
            let (yes, no) = if reach > 0.0 { (chance / reach, rest / reach) } else { (0.0, 1.0) };
            RandomVariable {
                id,
                yes,
                no,
                concentration: whole.map(|whole| whole * reach),
                partial_factor: 1.0,
                is_free,
            }
        };
        self.outcomes().zip(&chances[self.chances()]).zip(self.masses(chances)).map(variable)
    }

    /// For each outcome, the chance that no earlier one is chosen, and the chance that it is not chosen either.
    fn masses(&self, chances: &[f64]) -> impl Iterator<Item = [f64; 2]> + use<> {
        let mut rest = chances[self.chances().end];
        let mut masses = SmallVec::<[[f64; 2]; 4]>::new();
        for chance in chances[self.chances()].iter().rev() {
            masses.push([rest + chance, rest]);
            rest += chance;
        }
        masses.into_iter().rev()
    }
}

/// Outcomes of which at most one is chosen.
#[derive(Clone)]
pub struct AnnotatedDisjunction {
    outcomes: SmallVec<[Outcome; 1]>,
    concentration: Option<f64>,
}

#[derive(Clone)]
struct Outcome {
    /// Its atom, which is also the id of its random variable.
    variable: u32,
    chance: f64,
    /// The chance that no earlier outcome is chosen.
    reach: f64,
}

/// The derivative of a probability in the chance of each random variable that it rests on.
#[derive(Debug, Default)]
pub struct Gradient(Vec<(u32, f64)>);

impl Gradient {
    pub(super) fn new(mut by_variable: Vec<(u32, f64)>) -> Self {
        by_variable.retain(|&(_, partial)| partial != 0.0);
        by_variable.sort_by_key(|&(variable, _)| variable);
        by_variable.dedup_by(|later, earlier| (later.0 == earlier.0).then(|| earlier.1 += later.1).is_some());
        Gradient(by_variable)
    }

    /// Those of a sum of probabilities, each times its factor.
    pub fn weighted_sum<'a>(terms: impl IntoIterator<Item = (f64, &'a Gradient)>) -> Self {
        let scaled = |(factor, gradient): (f64, &'a Gradient)| {
            gradient.0.iter().map(move |&(variable, it)| (variable, factor * it))
        };
        Gradient::new(terms.into_iter().flat_map(scaled).collect())
    }

    /// The random variables in which the derivative is not 0.
    pub fn variables(&self) -> impl Iterator<Item = u32> {
        self.0.iter().map(|&(variable, _)| variable)
    }

    fn of(&self, variable: u32) -> f64 {
        self.0.binary_search_by_key(&variable, |&(variable, _)| variable).map_or(0.0, |place| self.0[place].1)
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
    /// `chances` add up to 1 at most, but for rounding. `concentration` is that of the whole posterior, if they are its
    /// means.
    pub fn choose(&mut self, chances: &[f64], concentration: Option<f64>) -> AnnotatedDisjunction {
        let choice = Choice {
            first_outcome: self.atom_count as u32,
            first_chance: self.chances.len() as u32,
            count: chances.len() as u32,
            concentration,
            is_free: false,
        };
        let sum: f64 = chances.iter().sum();
        let (total, left) =
            if chances.len() > 1 && 1.0 - sum < ROUNDING { (sum, 0.0) } else { (1.0, 1.0 - sum) };
        self.chances.extend(chances.iter().map(|chance| chance / total).chain([left]));
        self.atom_count += chances.len();
        self.choices.push(choice);

        let outcome = |((variable, chance), [reach, _]): (_, [f64; 2])| Outcome { variable, chance, reach };
        let own = choice.outcomes().zip(self.chances[choice.chances()].iter().copied());
        AnnotatedDisjunction {
            outcomes: own.zip(choice.masses(&self.chances)).map(outcome).collect(),
            concentration,
        }
    }

    /// A choice whose chances will be changed. Only those that are 0 here must stay so, that of no outcome included.
    pub(super) fn choose_freely(&mut self, chances: &[f64]) -> (usize, AnnotatedDisjunction) {
        let disjunction = self.choose(chances, None);
        let number = self.choices.len() - 1;
        self.choices[number].is_free = true;
        (number, disjunction)
    }

    pub(super) fn random_variables(&self, choice: &Choice) -> impl Iterator<Item = RandomVariable> {
        choice.random_variables(&self.chances)
    }
}

impl AnnotatedDisjunction {
    /// Holds if the outcome at this place is chosen.
    pub fn outcome(&self, place: usize) -> Literal {
        Literal::of(self.outcomes[place].variable)
    }

    /// The random variable of its first outcome.
    pub fn first_variable(&self) -> u32 {
        self.outcomes[0].variable
    }

    /// For each outcome, the probability if it is chosen less the probability if it is not.
    pub fn derivatives(&self, gradient: &Gradient) -> impl Iterator<Item = f64> {
        let mut forgone = 0.0;
        self.outcomes.iter().map(move |&Outcome { variable, chance, reach }| {
            if reach == 0.0 || chance >= 1.0 {
                return gradient.of(variable);
            }
            let lead = gradient.of(variable) / reach;
            let share = chance / reach;
            let above_mean = (1.0 - share) * lead - forgone;
            forgone += share * lead;
            above_mean / (1.0 - chance)
        })
    }

    /// By how much one more observation of it is expected to reduce the variance of the probability.
    pub fn worth_of_observing(&self, gradient: &Gradient) -> Option<f64> {
        let spread = |&Outcome { variable, chance, reach }: &Outcome| {
            let share = chance / reach;
            if reach > 0.0 { share * (1.0 - share) * gradient.of(variable).powi(2) / reach } else { 0.0 }
        };
        Some(self.outcomes.iter().map(spread).sum::<f64>() / (self.concentration? + 1.0).powi(2))
    }
}
