//! The parameters under which some data is likeliest.
//!
//! A `model` says how the chances of a ground program follow from its parameters. `exact` compiles the program once, and
//! then gives the likelihood of the data and its derivatives for any chances; `independent` approximates those. `em` climbs
//! that likelihood if the data is examples and every parameter is a whole probability, and `lbfgs` does so otherwise.

mod em;
mod exact;
mod formula;
mod independent;
mod lbfgs;
mod model;

use crate::random::{self, Purpose};
use crate::{Ground, InferenceError, Literal, Settings};
use exact::Exact;
use independent::Independent;

pub use formula::Formula;
pub use model::{Chance, Group, Model};

/// A probability that starts at 0 would stay there, so none starts below this.
const LEAST_START: f64 = 1e-4;

/// What was seen.
#[derive(Default)]
pub struct Data {
    /// What the examples are about.
    pub columns: Vec<Literal>,
    /// Each is a world of its own, with whether each column holds there, if that is known.
    pub examples: Vec<Vec<Option<bool>>>,
    /// Each holds, and counts with its own probability alone.
    pub labels: Vec<Literal>,
}

/// What learning has found.
#[derive(Debug)]
pub struct Fit {
    /// The value of each parameter.
    pub parameters: Vec<f64>,
    /// For each, whether the data says anything about it.
    pub is_informed: Vec<bool>,
    /// That of the data, without the smoothing.
    pub log_likelihood: f64,
    /// How many times the parameters were updated.
    pub iterations: u64,
    /// Whether they came to rest.
    pub has_converged: bool,
}

/// Why there is no [`Fit`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LearningError {
    /// The likelihood cannot be found.
    Inference(InferenceError),
    /// The example at this place has probability 0.
    ImpossibleExample(usize),
    /// So has this label.
    ImpossibleLabel(usize),
    /// At the start, the choice at this place among those of the model has no probabilities.
    NoProbability(usize),
}

impl From<InferenceError> for LearningError {
    fn from(error: InferenceError) -> Self {
        LearningError::Inference(error)
    }
}

/// The log-likelihood, and its derivative in each chance of the program, as if none depended on another.
type Reading = (f64, Vec<f64>);

trait Likelihood: Sync {
    fn read(&self, chances: &[f64], settings: &Settings) -> Result<Reading, LearningError>;
}

/// What is maximised.
struct Objective<'o> {
    ground: &'o Ground,
    model: &'o Model,
    likelihood: Box<dyn Likelihood + 'o>,
    settings: &'o Settings,
}

/// The objective at some parameters.
struct Point {
    parameters: Vec<f64>,
    log_likelihood: f64,
    /// The same with the smoothing.
    value: f64,
    /// That of the log-likelihood. For a member of a group, its product with the parameter is an expected count.
    gradient: Vec<f64>,
}

/// Where a climb has ended, after how many iterations, and whether it had come to rest.
type Summit = (Point, u64, bool);

/// Finds the parameters of the model, whose choices are in the program.
pub fn learn(ground: &Ground, model: &Model, data: &Data, settings: &Settings) -> Result<Fit, LearningError> {
    let plain =
        settings.learns_approximately.then(|| independent::plain(ground, data, settings)).transpose()?;
    let objective = Objective::new(plain.as_ref().unwrap_or(ground), model, data, settings)?;
    let start = objective.at(start(model, settings.seed))?;
    let is_informed = objective.informed(&start)?;
    let has_weights = model.group_of.contains(&None);
    let (summit, iterations, has_converged) = if !is_informed.contains(&true) {
        (start, 0, true)
    } else if has_weights || !data.labels.is_empty() || settings.learns_approximately {
        lbfgs::climb(&objective, start)?
    } else {
        em::climb(&objective, start)?
    };
    let Point { mut parameters, log_likelihood, .. } = summit;
    parameters.truncate(model.written);
    Ok(Fit {
        parameters,
        is_informed: is_informed[..model.written].to_vec(),
        log_likelihood,
        iterations,
        has_converged,
    })
}

fn start(model: &Model, seed: u64) -> Vec<f64> {
    let drawn = |number: usize| random::stream(seed, Purpose::Parameters, number as u64).f64();
    let weight = |(number, start): (usize, &Option<f64>)| start.unwrap_or_else(|| 0.2 * drawn(number) - 0.1);
    let mut parameters = Vec::from_iter(model.starts.iter().enumerate().map(weight));
    for group in &model.groups {
        let even = group.mass / group.members.len() as f64;
        for &member in &group.members {
            let own = model.starts[member].unwrap_or_else(|| even * (0.5 + drawn(member)));
            parameters[member] = own.max(LEAST_START * even);
        }
    }
    model.normalised(parameters)
}

impl Model {
    /// The same with each group scaled to its mass.
    fn normalised(&self, mut parameters: Vec<f64>) -> Vec<f64> {
        for Group { members, mass, .. } in &self.groups {
            let sum: f64 = members.iter().map(|&member| parameters[member]).sum();
            members.iter().for_each(|&member| parameters[member] *= if sum > 0.0 { mass / sum } else { 0.0 });
        }
        parameters
    }
}

impl<'o> Objective<'o> {
    fn new(
        ground: &'o Ground,
        model: &'o Model,
        data: &'o Data,
        settings: &'o Settings,
    ) -> Result<Self, LearningError> {
        settings.report(|| "compiling to learn".to_owned());
        let likelihood: Box<dyn Likelihood> = match settings.learns_approximately {
            true => Box::new(Independent::new(ground, data)),
            false => Box::new(Exact::new(ground, data, settings)?),
        };
        Ok(Objective { ground, model, likelihood, settings })
    }

    fn at(&self, parameters: Vec<f64>) -> Result<Point, LearningError> {
        let Objective { ground, model, settings, .. } = *self;
        settings.check_interrupt()?;
        let chances = model.chances(ground, &parameters).map_err(LearningError::NoProbability)?;
        let (log_likelihood, slopes) = self.likelihood.read(&chances, settings)?;
        let prior = |(&value, group): (&f64, &Option<usize>)| match group {
            Some(_) if value > 0.0 => value.ln(),
            Some(_) => 0.0,
            None => -value * value / 2.0,
        };
        let value = log_likelihood
            + settings.smoothing * parameters.iter().zip(&model.group_of).map(prior).sum::<f64>();
        Ok(Point {
            gradient: model.gradient(ground, &parameters, &slopes),
            parameters,
            log_likelihood,
            value,
        })
    }

    /// The same for a step that may have gone too far.
    fn try_at(&self, parameters: Vec<f64>) -> Result<Option<Point>, LearningError> {
        match self.at(parameters) {
            Err(error @ LearningError::Inference(_)) => Err(error),
            found => Ok(found.ok().filter(|point| point.value.is_finite())),
        }
    }

    /// The derivatives of the log-likelihood in each weight, and in the logarithm of each member of a group before that is
    /// scaled. `smoothing` is added to each count.
    fn free_gradient(&self, point: &Point, smoothing: f64) -> Vec<f64> {
        let Point { parameters, gradient, .. } = point;
        let mut free =
            Vec::from_iter(gradient.iter().zip(parameters).map(|(slope, weight)| slope - smoothing * weight));
        for Group { members, mass, .. } in &self.model.groups {
            let count = |member: usize| parameters[member] * gradient[member] + smoothing;
            let total: f64 = members.iter().map(|&member| count(member)).sum();
            let share = |member: usize| if *mass > 0.0 { parameters[member] / mass } else { 0.0 };
            members.iter().for_each(|&member| free[member] = count(member) - total * share(member));
        }
        free
    }

    /// The data says nothing of a parameter in which the likelihood is flat, at the start and at a random point near it.
    fn informed(&self, start: &Point) -> Result<Vec<bool>, LearningError> {
        let information = self.model.information(&start.parameters);
        let mut random = random::stream(0, Purpose::Parameters, u64::MAX);
        let moved = |((&value, group), information): ((&f64, &Option<usize>), &f64)| match group {
            Some(_) => value + 0.1 * random.f64(),
            None => value + 0.01 * random.f64() / information.max(1.0).sqrt(),
        };
        let nearby = start.parameters.iter().zip(&self.model.group_of).zip(&information).map(moved).collect();
        let nearby = self.try_at(self.model.normalised(nearby))?;
        let mut is_informed = vec![false; information.len()];
        for point in [start].into_iter().chain(&nearby) {
            for (number, slope) in self.free_gradient(point, 0.0).into_iter().enumerate() {
                let count = self.model.group_of[number]
                    .map_or(0.0, |_| point.gradient[number] * point.parameters[number]);
                is_informed[number] |= slope.abs() > 1e-11 * (1.0 + count.abs() + information[number].sqrt());
            }
        }
        Ok(is_informed)
    }

    fn report(&self, iterations: u64, point: &Point) {
        self.settings.report(|| format!("learning, step {iterations}: {:.3}", point.log_likelihood));
    }
}

/// The log-likelihood at these parameters, and its derivative in each weight and in the logarithm of each probability.
#[cfg(test)]
pub(crate) fn slopes(
    ground: &Ground,
    model: &Model,
    data: &Data,
    settings: &Settings,
    parameters: &[f64],
) -> (f64, Vec<f64>) {
    let objective = Objective::new(ground, model, data, settings).unwrap();
    let point = objective.at(model.normalised(parameters.to_vec())).unwrap();
    (point.log_likelihood, objective.free_gradient(&point, 0.0))
}
