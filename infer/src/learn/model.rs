//! How the chances of a ground program follow from its parameters.

use std::sync::Arc;

use super::Formula;
use crate::{AnnotatedDisjunction, Ground};

/// A chance that a formula gives is kept this far from 0 and from 1, so that rounding makes no row impossible.
const MARGIN: f64 = 1e-15;
/// Chances may add up to this much more than 1.
const EXCESS: f64 = 1e-9;

/// The chance of one outcome.
#[derive(Clone, Debug)]
pub enum Chance {
    /// A number.
    Fixed(f64),
    /// The parameter with this number, which is in a [`Group`].
    Parameter(usize),
    /// A formula, with its inputs.
    Computed(Arc<Formula>, Vec<f64>),
}

impl Chance {
    /// Its value, if the parameters have these. It need not be a probability.
    pub fn value(&self, parameters: &[f64]) -> f64 {
        match self {
            Chance::Fixed(chance) => *chance,
            Chance::Parameter(number) => parameters[*number],
            Chance::Computed(formula, inputs) => formula.value(inputs, parameters),
        }
    }

    /// The formula with its numbers filled in, if it is one.
    pub fn text(&self, parameters: &[f64]) -> Option<String> {
        let Chance::Computed(formula, inputs) = self else { return None };
        Some(formula.text(inputs, parameters))
    }
}

/// The parameters that are the chances of the heads of one clause.
#[derive(Clone, Debug)]
pub struct Group {
    /// Their numbers.
    pub members: Vec<usize>,
    /// What the clause's other heads leave over.
    pub mass: f64,
    /// Whether they add up to that. Otherwise a share is left for no head.
    pub is_exhaustive: bool,
}

/// The parameters of a program, and the choices that rest on them.
#[derive(Default)]
pub struct Model {
    /// For each parameter, any value that it is to start with. One that is in no group is a weight.
    pub(super) starts: Vec<Option<f64>>,
    /// How many of those the program has. Each of the rest is the share of a group that is left for no head.
    pub(super) written: usize,
    /// All are exhaustive.
    pub(super) groups: Vec<Group>,
    pub(super) group_of: Vec<Option<usize>>,
    /// By their numbers in the ground program, each with the chances of its outcomes.
    pub(super) choices: Vec<(usize, Vec<Chance>)>,
}

impl Model {
    /// One that has no choices yet.
    pub fn new(mut starts: Vec<Option<f64>>, mut groups: Vec<Group>) -> Self {
        let written = starts.len();
        for group in groups.iter_mut().filter(|group| !group.is_exhaustive) {
            let taken: Option<f64> = group.members.iter().map(|&member| starts[member]).sum();
            group.members.push(starts.len());
            group.is_exhaustive = true;
            starts.push(taken.map(|taken| group.mass - taken));
        }
        let mut group_of = vec![None; starts.len()];
        for (number, group) in groups.iter().enumerate() {
            group.members.iter().for_each(|&member| group_of[member] = Some(number));
        }
        Model { starts, written, groups, group_of, choices: Vec::new() }
    }

    /// Adds a choice to the program. It has stand-ins for the chances that are to be learnt.
    pub fn choose(&mut self, ground: &mut Ground, chances: Vec<Chance>) -> AnnotatedDisjunction {
        let fixed = |chance: &Chance| if let Chance::Fixed(chance) = chance { Some(*chance) } else { None };
        let open = chances.iter().filter(|chance| fixed(chance).is_none()).count();
        let share = match self.group(&chances) {
            Some(group) => group.mass / group.members.len() as f64,
            None => (1.0 - chances.iter().filter_map(fixed).sum::<f64>()) / (open + 1) as f64,
        };
        let (number, disjunction) = ground
            .choose_freely(&Vec::from_iter(chances.iter().map(|chance| fixed(chance).unwrap_or(share))));
        self.choices.push((number, chances));
        disjunction
    }

    fn group(&self, chances: &[Chance]) -> Option<&Group> {
        let of = |chance: &Chance| if let Chance::Parameter(it) = chance { self.group_of[*it] } else { None };
        chances.iter().find_map(of).map(|number| &self.groups[number])
    }

    /// The chances of the program under these parameters. It fails with the place among its own choices of one that then has
    /// no probabilities.
    pub(super) fn chances(&self, ground: &Ground, parameters: &[f64]) -> Result<Vec<f64>, usize> {
        let mut all = ground.chances.clone();
        for (place, (number, chances)) in self.choices.iter().enumerate() {
            let slots = ground.choices[*number].chances();
            let mut sum = 0.0;
            for (slot, chance) in slots.clone().zip(chances) {
                let value = Some(chance.value(parameters))
                    .filter(|it| (0.0..=1.0 + EXCESS).contains(it))
                    .ok_or(place)?;
                let is_computed = matches!(chance, Chance::Computed(..));
                all[slot] = if is_computed { value.clamp(MARGIN, 1.0 - MARGIN) } else { value };
                sum += all[slot];
            }
            (sum <= 1.0 + EXCESS).then_some(()).ok_or(place)?;
            if all[slots.end] > 0.0 {
                // A subtraction would lose a small share to rounding.
                let least: f64 = self.missing(chances).map(|member| parameters[member]).sum();
                all[slots.end] =
                    Some(1.0 - sum).filter(|&it| it > least + 4.0 * f64::EPSILON).unwrap_or(least);
            }
        }
        Ok(all)
    }

    /// The members of a choice's group that are none of its outcomes, as nothing rests on their heads.
    fn missing<'m>(&'m self, chances: &'m [Chance]) -> impl Iterator<Item = usize> {
        let members = self.group(chances).filter(|it| it.members.len() > Self::present(chances).count());
        let members = members.into_iter().flat_map(|group| group.members.iter().copied());
        members.filter(|&member| !Self::present(chances).any(|it| it == member))
    }

    fn present(chances: &[Chance]) -> impl Iterator<Item = usize> {
        chances.iter().filter_map(|chance| if let Chance::Parameter(it) = chance { Some(*it) } else { None })
    }

    /// The derivative in each parameter, from those in the program's chances, that of no outcome being one of them.
    pub(super) fn gradient(&self, ground: &Ground, parameters: &[f64], slopes: &[f64]) -> Vec<f64> {
        let mut gradient = vec![0.0; parameters.len()];
        for (number, chances) in &self.choices {
            let slots = ground.choices[*number].chances();
            self.missing(chances).for_each(|member| gradient[member] += slopes[slots.end]);
            for (slot, chance) in slots.clone().zip(chances) {
                match chance {
                    Chance::Fixed(_) => {}
                    Chance::Parameter(member) => gradient[*member] += slopes[slot],
                    Chance::Computed(formula, inputs) => {
                        let own = slopes[slot] - slopes[slots.end];
                        formula
                            .each_slope(inputs, parameters, |weight, slope| gradient[weight] += own * slope);
                    }
                }
            }
        }
        gradient
    }

    /// For each parameter, about how much the data would tell of it if every choice were seen.
    pub(super) fn information(&self, parameters: &[f64]) -> Vec<f64> {
        let mut information = vec![0.0; parameters.len()];
        for (_, chances) in &self.choices {
            self.missing(chances)
                .chain(Self::present(chances))
                .for_each(|member| information[member] += 0.25);
            for chance in chances {
                if let Chance::Computed(formula, inputs) = chance {
                    let value = formula.value(inputs, parameters);
                    let variance = (value * (1.0 - value)).max(1e-4);
                    formula.each_slope(inputs, parameters, |it, slope| {
                        information[it] += slope * slope / variance
                    });
                }
            }
        }
        information
    }
}
