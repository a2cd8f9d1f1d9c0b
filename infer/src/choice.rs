//! A choice of at most one outcome (an annotated disjunction) as a row of random variables: the first that is true
//! decides.
//!
//! Under a Dirichlet posterior those random variables have independent Beta posteriors, so the engine needs nothing but
//! random variables.

use smallvec::SmallVec;

use crate::ground::{Ground, Literal, RandomVariable};

/// Chances that add up to 1 within this leave nothing over.
pub const ROUNDING: f64 = 1e-12;

/// Outcomes of which at most one is chosen.
pub struct AnnotatedDisjunction {
    outcomes: SmallVec<[Outcome; 1]>,
    concentration: Option<f64>,
}

struct Outcome {
    literal: Literal,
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
    /// `chances` add up to 1 at most. `concentration` is that of the whole posterior, if they are its means.
    pub fn choose(&mut self, chances: &[f64], concentration: Option<f64>) -> AnnotatedDisjunction {
        let left = 1.0 - chances.iter().sum::<f64>();
        let mut later: SmallVec<[f64; 2]> = SmallVec::new();
        later.push(if chances.len() > 1 && left < ROUNDING { 0.0 } else { left });
        chances.iter().rev().for_each(|chance| later.push(later[later.len() - 1] + chance));

        let mut outcomes = SmallVec::new();
        let mut is_open = Literal::TRUE;
        for (&chance, masses) in chances.iter().zip(later.windows(2).rev()) {
            let rest = masses[0];
            let reach = masses[1];
            let id = self.atom_count() as u32;
            let (yes, no) = if reach > 0.0 { (chance / reach, rest / reach) } else { (0.0, 1.0) };
            let concentration = concentration.map(|whole| whole * reach);
            let variable = self.add(Some(RandomVariable { id, yes, no, concentration, partial_factor: 1.0 }));
            let mut literal = variable;
            if chances.len() > 1 {
                literal = self.all_of([is_open, variable]);
                is_open = self.all_of([is_open, !variable]);
            }
            outcomes.push(Outcome { literal, variable: id, chance, reach });
        }
        AnnotatedDisjunction { outcomes, concentration }
    }
}

impl AnnotatedDisjunction {
    /// Holds if the outcome at this place is chosen.
    pub fn outcome(&self, place: usize) -> Literal {
        self.outcomes[place].literal
    }

    /// The random variable of its first outcome.
    pub fn first_variable(&self) -> u32 {
        self.outcomes[0].variable
    }

    /// For each outcome, the probability if it is chosen less the probability if it is not.
    pub fn derivatives(&self, gradient: &Gradient) -> impl Iterator<Item = f64> {
        let mut forgone = 0.0;
        self.outcomes.iter().map(move |&Outcome { variable, chance, reach, .. }| {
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
        let spread = |&Outcome { variable, chance, reach, .. }: &Outcome| {
            let share = chance / reach;
            if reach > 0.0 { share * (1.0 - share) * gradient.of(variable).powi(2) / reach } else { 0.0 }
        };
        Some(self.outcomes.iter().map(spread).sum::<f64>() / (self.concentration? + 1.0).powi(2))
    }
}
