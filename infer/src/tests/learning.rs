//! Likelihoods, their gradients and their maxima.

use std::sync::Arc;

use fastrand::Rng;

use super::programs::{Program, expectation, some_program};
use crate::learn::{self, Chance, Data, Formula, Group, Model};
use crate::{Ground, Settings};

/// A program whose chances are all parameters, with data that it can give.
struct Task {
    program: Program,
    ground: Ground,
    model: Model,
    /// For each clause, the chances of its heads.
    chances: Vec<Vec<Chance>>,
    parameters: Vec<f64>,
    is_weight: Vec<bool>,
    data: Data,
    /// Each example and each label, as what it says of the atoms.
    seen: Vec<Vec<(usize, bool)>>,
}

fn task(seed: u64, has_weights: bool) -> Task {
    let (mut program, mut random) = some_program(seed);
    program.evidence.clear();
    let mut parameters = Vec::new();
    let mut groups = Vec::new();
    let mut chances = Vec::new();
    for count in program.clauses.iter().map(|clause| clause.chances.len()) {
        let first = parameters.len();
        if count == 1 && has_weights && random.bool() {
            parameters.extend([random.f64() - 0.5, random.f64()]);
            let mut formula = Formula::default();
            let operands = [formula.weight(first), formula.weight(first + 1), formula.input(0)];
            let product = formula.call("fn:mult", &operands[1..]).unwrap();
            let difference = formula.call("fn:minus", &[operands[0], product]).unwrap();
            formula.call("fn:sigmoid", &[difference]).unwrap();
            chances.push(vec![Chance::Computed(Arc::new(formula), vec![random.f64() * 2.0])]);
        } else {
            // A group may have a member that is no head of the ground program.
            let shares = Vec::from_iter(
                (0..count + usize::from(count == 1 || count > 0 && random.bool()))
                    .map(|_| 0.2 + random.f64()),
            );
            parameters.extend(shares.iter().map(|share| share / shares.iter().sum::<f64>()));
            groups.extend((count > 0).then(|| Group {
                members: (first..parameters.len()).collect(),
                mass: 1.0,
                is_exhaustive: true,
            }));
            chances.push((first..first + count).map(Chance::Parameter).collect());
        }
    }
    let is_weight =
        (0..parameters.len()).map(|it| !groups.iter().any(|group| group.members.contains(&it))).collect();
    let mut model = Model::new(parameters.iter().copied().map(Some).collect(), groups);
    let (problem, _) =
        program.problem_with(|clause, _, ground| model.choose(ground, chances[clause].clone()));
    let data = Data { columns: problem.queries, ..Data::default() };
    let mut task = Task {
        program,
        ground: problem.ground,
        model,
        chances,
        parameters,
        is_weight,
        data,
        seen: Vec::new(),
    };
    task.observe(&mut random, has_weights);
    task
}

impl Task {
    fn with(&self, parameters: &[f64]) -> Program {
        let mut program = self.program.clone();
        for (clause, chances) in program.clauses.iter_mut().zip(&self.chances) {
            clause.chances = chances.iter().map(|chance| chance.value(parameters)).collect();
        }
        program
    }

    fn observe(&mut self, random: &mut Rng, has_labels: bool) {
        let worlds = self.with(&self.parameters).worlds();
        for _ in 0..12 {
            let holds = &worlds[random.usize(..worlds.len())].holds;
            let cells = Vec::from_iter(holds.iter().map(|&it| random.bool().then_some(it)));
            self.seen
                .push(cells.iter().enumerate().filter_map(|(atom, cell)| Some((atom, (*cell)?))).collect());
            self.data.examples.push(cells);
            if has_labels {
                let atom = random.usize(..holds.len());
                self.seen.push(vec![(atom, holds[atom])]);
                self.data.labels.push(if holds[atom] {
                    self.data.columns[atom]
                } else {
                    !self.data.columns[atom]
                });
            }
        }
    }

    fn log_likelihood(&self, parameters: &[f64]) -> f64 {
        let worlds = self.with(parameters).worlds();
        self.seen
            .iter()
            .map(|seen| expectation(&worlds, |world| f64::from(world.fits(seen))).unwrap().ln())
            .sum()
    }

    fn check_gradient(&self, settings: &Settings, seed: u64) -> f64 {
        let at =
            |parameters: &[f64]| learn::slopes(&self.ground, &self.model, &self.data, settings, parameters);
        let (log_likelihood, gradient) = at(&self.parameters);
        for (number, slope) in gradient.into_iter().enumerate() {
            let [below, above] = [-1e-5, 1e-5_f64].map(|step| {
                let mut moved = self.parameters.clone();
                moved[number] =
                    if self.is_weight[number] { moved[number] + step } else { moved[number] * step.exp() };
                at(&moved).0
            });
            assert!(
                ((above - below) / 2e-5 - slope).abs() < 1e-5,
                "{seed}: {slope} is not {} in {:?}",
                (above - below) / 2e-5,
                self.program
            );
        }
        log_likelihood
    }
}

#[test]
fn the_likelihood_is_that_of_enumeration_and_its_gradient_that_of_finite_differences() {
    for seed in 0..300 {
        let task = task(seed, true);
        let found = task.check_gradient(&Settings::default(), seed);
        assert!((found - task.log_likelihood(&task.parameters)).abs() < 1e-9, "{seed}");
    }
}

#[test]
fn so_is_the_gradient_of_the_approximation() {
    let mut checked = 0;
    for seed in 0..400 {
        let task = task(seed, true);
        // A cycle of sure rules feeds itself up to 1, where differences say nothing.
        let strata = &task.program.strata;
        let mut sure = task.program.clauses.iter().filter(|clause| clause.chances.is_empty());
        if !sure.any(|it| it.body.iter().any(|&(atom, _)| strata[atom] == strata[it.heads[0]])) {
            task.check_gradient(&Settings { learns_approximately: true, ..Settings::default() }, seed);
            checked += 1;
        }
    }
    assert!(checked > 200);
}

#[test]
fn both_climbs_end_higher_where_the_likelihood_is_flat() {
    for seed in 0..400 {
        let task = task(seed / 2, seed % 2 == 0);
        let settings = Settings::default();
        let fit = learn::learn(&task.ground, &task.model, &task.data, &settings).unwrap();
        assert!(
            fit.has_converged && fit.log_likelihood >= task.log_likelihood(&task.parameters) - 1e-9,
            "{seed}"
        );
        assert!((fit.log_likelihood - task.log_likelihood(&fit.parameters)).abs() < 1e-6, "{seed}");
        let (_, gradient) = learn::slopes(&task.ground, &task.model, &task.data, &settings, &fit.parameters);
        assert!(gradient.iter().all(|slope| slope.abs() < 2e-3), "{seed}: {gradient:?}");
    }
}
