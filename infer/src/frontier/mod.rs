//! Compiles a program of Boolean random variables, cycles and all, to a circuit.
//!
//! There are three compilers. `elimination` joins `table`s of states along a `plan`, at a cost that follows the width
//! of the program; `order` looks for a narrow one. `forward` runs a program that has no cycles along a `schedule`,
//! which suits chains whose steps have many values. `diagram` builds decision diagrams, which suit a program that is
//! dense or recurses twice in a rule but has few random variables. If none fits the budget, `bounds` says what it can.

mod bounds;
mod budget;
mod diagram;
mod elimination;
mod forward;
mod order;
mod outline;
mod plan;
mod schedule;
mod supports;
mod table;

use std::time::Instant;

use rayon::prelude::*;

use crate::circuit::{self, Circuit};
use crate::draws::Posteriors;
use crate::gates::Gates;
use crate::simplify::{self, Part, Slicer};
use crate::{BooleanProblem, InferenceError, Literal, Marginal, Method, Settings, Wanted};
use budget::{Budget, Halt};
use plan::Plan;

/// How many parts are evaluated at a time. Work on the others in a batch is wasted if one is refused.
const MOST_AT_ONCE: usize = 256;
/// A plan with no more steps than this for each gate is not worth trying to split.
const CHEAP_STEPS: f64 = 2_000.0;
/// A query that takes fewer steps than this has little to gain from sharing.
const SMALL_STEPS: f64 = 200_000.0;
/// Running forwards gets this many steps for each gate before any plan is sought.
const FIRST_STEPS: u64 = 256;
/// With no more random variables than this, diagrams stay small whatever the rules are.
const FEW_VARIABLES: usize = 18;
/// The share of the budget that diagrams get for several queries together.
const TRIAL_SHARE: u64 = 20;
/// The share of a compiler that is not the likeliest to succeed.
const SECOND_SHARE: u64 = 4;

pub(super) fn infer(
    problem: &BooleanProblem,
    wanted: Wanted,
    settings: &Settings,
    visit: &mut dyn FnMut(usize, Marginal),
) -> Result<(), InferenceError> {
    let solver = Solver::new(problem, wanted, settings)?;
    let parts = simplify::parts(problem, wanted.is_joint());
    let mut left = &parts[..];
    let mut batch = 1;
    while let Some(next) = left.split_off(..batch.min(left.len())).filter(|next| !next.is_empty()) {
        let solve = |Part { places, evidence }: &Part| solver.solve(solver.prepare(places, evidence)?);
        for found in next.par_iter().map(solve).collect::<Vec<_>>() {
            found?.into_iter().for_each(|(place, marginal)| visit(place, marginal));
        }
        batch = MOST_AT_ONCE.min(2 * batch);
    }
    Ok(())
}

/// What is found of each query, if compiling them together promises to take no more than the budget, and does so.
pub(super) fn try_within_budget(
    problem: &BooleanProblem,
    wanted: Wanted,
    settings: &Settings,
) -> Result<Option<Vec<Marginal>>, InferenceError> {
    let solver = Solver::new(problem, wanted, settings)?;
    let places = Vec::from_iter(0..problem.queries.len());
    let Task { gates, plan, circuit, .. } = solver.prepare(&places, &problem.evidence)?;
    let plan = plan.filter(|plan| plan.cost < settings.budget as f64);
    let circuit = circuit
        .or_else(|| solver.eliminate(&gates, &plan?).ok())
        .or_else(|| solver.run_forwards(&gates, settings.budget));
    circuit.map(|circuit| circuit::read(circuit, wanted, solver.posteriors.as_ref(), settings)).transpose()
}

struct Solver<'p> {
    problem: &'p BooleanProblem,
    slicer: Slicer<'p>,
    wanted: Wanted,
    settings: &'p Settings,
    posteriors: Option<Posteriors>,
}

/// Some queries, ready to be compiled together.
struct Task<'t> {
    places: &'t [usize],
    evidence: &'t [Literal],
    gates: Gates,
    /// It has no plan if it is compiled already.
    plan: Option<Plan>,
    circuit: Option<Circuit>,
}

impl<'t> Task<'t> {
    /// The place of the query that comes last in the program, which is likely to be the dearest.
    fn deepest(&self) -> &'t [usize] {
        let last = (0..self.places.len()).max_by_key(|&place| self.gates.queries[place].atom()).unwrap_or(0);
        &self.places[last..=last]
    }

    fn cost(&self) -> f64 {
        self.circuit
            .as_ref()
            .map(|_| 0.0)
            .or(self.plan.as_ref().map(|plan| plan.cost))
            .unwrap_or(f64::INFINITY)
    }
}

impl<'p> Solver<'p> {
    fn new(
        problem: &'p BooleanProblem,
        wanted: Wanted,
        settings: &'p Settings,
    ) -> Result<Self, InferenceError> {
        let variables = problem.ground.variables.iter().flatten().copied();
        let posteriors =
            wanted.draws.then(|| Posteriors::new(variables, circuit::DRAWS, settings)).transpose()?;
        Ok(Solver { problem, slicer: Slicer::new(problem), wanted, settings, posteriors })
    }

    fn prepare<'t>(&self, places: &'t [usize], evidence: &'t [Literal]) -> Result<Task<'t>, InferenceError> {
        self.settings.check_interrupt()?;
        let queries: Vec<Literal> = places.iter().map(|&place| self.problem.queries[place]).collect();
        let gates = Gates::new(&simplify::tightened(&self.slicer.slice(&queries, evidence), self.wanted));
        let circuit = self.run_forwards(&gates, FIRST_STEPS * (1 + gates.gates.len() as u64));
        let suits_tables =
            self.wanted.is_joint() || gates.is_linear() || gates.variables.len() > FEW_VARIABLES;
        let plan = (circuit.is_none() && suits_tables).then(|| Plan::search(&gates, self.settings)).flatten();
        Ok(Task { places, evidence, gates, plan, circuit })
    }

    fn run_forwards(&self, gates: &Gates, steps: u64) -> Option<Circuit> {
        let mut budget = Budget::new(steps.min(self.settings.budget / SECOND_SHARE), self.settings);
        let start = Instant::now();
        let circuit =
            gates.cycles.iter().all(Option::is_none).then(|| forward::compile(gates, &mut budget).ok())??;
        self.settings.note(Method::Forward, start, circuit.step_count() as f64, None);
        Some(circuit)
    }

    fn eliminate(&self, gates: &Gates, plan: &Plan) -> Result<Circuit, Halt> {
        let start = Instant::now();
        let circuit =
            elimination::compile(gates, plan, &mut Budget::new(self.settings.budget, self.settings))?;
        self.settings.note(Method::Frontier, start, circuit.step_count() as f64, Some(plan.width));
        Ok(circuit)
    }

    /// Evaluates the queries together where that is cheaper than evaluating each half of them.
    fn solve(&self, mut task: Task<'_>) -> Result<Vec<(usize, Marginal)>, InferenceError> {
        let Task { places, evidence, .. } = task;
        if self.wanted.is_joint() {
            return self.read(vec![self.compile_jointly(task)?], places);
        }
        if task.cost() > CHEAP_STEPS * task.gates.atom_count() as f64 {
            if places.len() > 2 && self.are_better_alone(&task)? {
                return self.solve_each(places, evidence);
            }
            task.circuit = self.run_forwards(&task.gates, task.cost() as u64);
        }
        if let Some(circuit) = task.circuit {
            return self.read(vec![circuit], places);
        }
        let halve = || {
            let (first, second) = places.split_at(places.len() / 2);
            Ok([self.prepare(first, evidence)?, self.prepare(second, evidence)?])
        };
        let is_dear = task.plan.is_some() && task.cost() > CHEAP_STEPS * task.gates.atom_count() as f64;
        let halves = (places.len() > 1 && is_dear).then(halve).transpose()?;
        let is_better_halved =
            halves.as_ref().is_some_and(|[one, other]| 4.0 * (one.cost() + other.cost()) < task.cost());
        if !is_better_halved {
            match self.compile(&task) {
                Ok(circuits) => return self.read(circuits, places),
                Err(Halt::Interrupted) => return Err(InferenceError::Interrupted),
                // If one query is too wide alone, that is best found out before each half has spent its budget.
                Err(Halt::Spent) if places.len() > 2 => {
                    self.solve(self.prepare(task.deepest(), evidence)?)?;
                }
                Err(Halt::Spent) if places.len() > 1 => {}
                Err(Halt::Spent) => {
                    let bounds = bounds::search(&task.gates, self.settings)?;
                    return Err(InferenceError::TooWide { query: places.first().copied(), bounds });
                }
            }
        }
        drop(task);
        let [first, second] = halves.map_or_else(halve, Ok)?;
        let mut found = self.solve(first)?;
        found.extend(self.solve(second)?);
        Ok(found)
    }

    /// Diagrams are no use here, as they give a circuit for each query.
    fn compile_jointly(&self, task: Task<'_>) -> Result<Circuit, InferenceError> {
        let cost = task.cost();
        let Task { gates, plan, circuit, .. } = task;
        let circuit = circuit
            .or_else(|| self.run_forwards(&gates, cost as u64))
            .or_else(|| self.eliminate(&gates, &plan?).ok());
        self.settings.check_interrupt()?;
        circuit.ok_or(InferenceError::TOO_WIDE)
    }

    /// Many small queries can be wide together, as all the pairs of a tree are.
    fn are_better_alone(&self, task: &Task<'_>) -> Result<bool, InferenceError> {
        let alone = self.prepare(task.deepest(), task.evidence)?;
        let cost = alone.cost() + (FIRST_STEPS as usize * alone.gates.atom_count()) as f64;
        Ok(cost < SMALL_STEPS && cost * (task.places.len() as f64) < task.cost())
    }

    fn solve_each(
        &self,
        places: &[usize],
        evidence: &[Literal],
    ) -> Result<Vec<(usize, Marginal)>, InferenceError> {
        let mut found = Vec::new();
        for batch in places.chunks(MOST_AT_ONCE) {
            let each: Vec<_> =
                batch.par_chunks(1).map(|only| self.solve(self.prepare(only, evidence)?)).collect();
            each.into_iter().try_for_each(|one| one.map(|one| found.extend(one)))?;
        }
        Ok(found)
    }

    /// Circuits that have the task's queries between them, in order.
    fn compile(&self, task: &Task<'_>) -> Result<Vec<Circuit>, Halt> {
        let Task { gates, plan, places, .. } = task;
        let whole = self.settings.budget;
        let diagrams = |steps| {
            let start = Instant::now();
            let circuits = diagram::compile(gates, &mut Budget::new(steps, self.settings))?;
            let products: usize = circuits.iter().map(Circuit::step_count).sum();
            self.settings.note(Method::Diagrams, start, products as f64, None);
            Ok(circuits)
        };
        match plan.as_ref().map_or(Err(Halt::Spent), |plan| self.eliminate(gates, plan)) {
            Err(Halt::Spent) if places.len() > 1 && gates.is_linear() => diagrams(whole / TRIAL_SHARE),
            Err(Halt::Spent) if gates.is_linear() => diagrams(whole / SECOND_SHARE),
            Err(Halt::Spent) => diagrams(whole),
            compiled => compiled.map(|circuit| vec![circuit]),
        }
    }

    fn read(
        &self,
        circuits: Vec<Circuit>,
        places: &[usize],
    ) -> Result<Vec<(usize, Marginal)>, InferenceError> {
        let mut marginals = Vec::new();
        for circuit in circuits {
            marginals.extend(circuit::read(circuit, self.wanted, self.posteriors.as_ref(), self.settings)?);
        }
        Ok(places.iter().copied().zip(marginals).collect())
    }
}
