//! Circuits that outlast a run, so that a problem which comes again with other chances is only weighted again.

use std::collections::VecDeque;
use std::fmt::{self, Debug, Formatter};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::boolean::RandomVariable;
use crate::compiled::{Compiled, compile};
use crate::shape::Shape;
use crate::{InferenceError, Marginal, MethodLog, Problem, Settings, Sharing, Wanted, circuit, exact};

const MOST_KEPT: usize = 16;
/// A problem that took fewer products is as quickly solved again, and the circuit of one that took more is too large to keep.
const PRODUCTS: std::ops::Range<u64> = 5_000..20_000_000;
/// A circuit for any chances is given up if it takes this many times the steps of the answer for some.
const MOST_GROWTH: u64 = 200;

/// The problems that were solved last. Its clones share them.
#[derive(Clone, Default)]
pub struct KeptCircuits(Arc<Mutex<VecDeque<(Shape, State)>>>);

enum State {
    /// It has come once, and took so many products. Most never come again, so none is compiled before it does.
    Seen(u64),
    Compiled(Vec<Compiled>),
    TooLarge,
}

impl KeptCircuits {
    /// The exact probability of each query of a problem that has no aggregate.
    pub(super) fn infer(
        &self,
        problem: &Problem,
        settings: &Settings,
        visit: &mut dyn FnMut(usize, Marginal),
    ) -> Result<(), InferenceError> {
        let (shape, free) = Shape::of(problem);
        let state = match self.take(&shape) {
            Some(State::Seen(products)) => {
                let settings =
                    Settings { budget: settings.budget.min(MOST_GROWTH * products), ..settings.clone() };
                match compile(&free, Sharing::Any, &settings) {
                    Err(InferenceError::Interrupted) => return Err(InferenceError::Interrupted),
                    compiled => Some(compiled.map_or(State::TooLarge, State::Compiled)),
                }
            }
            other => other,
        };
        let state = match state {
            Some(State::Compiled(all)) => {
                weigh(&all, &free, settings, visit).map(|()| Some(State::Compiled(all)))?
            }
            Some(state) => solve(problem, settings, visit).map(|_| Some(state))?,
            None => {
                Some(solve(problem, settings, visit)?).filter(|it| PRODUCTS.contains(it)).map(State::Seen)
            }
        };
        let mut all = self.lock();
        all.extend(state.map(|state| (shape, state)));
        if all.len() > MOST_KEPT {
            all.pop_front();
        }
        Ok(())
    }

    fn take(&self, shape: &Shape) -> Option<State> {
        let mut all = self.lock();
        let place = all.iter().position(|(other, _)| other == shape)?;
        all.remove(place).map(|(_, state)| state)
    }

    fn lock(&self) -> MutexGuard<'_, VecDeque<(Shape, State)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Tells how many products that took.
fn solve(
    problem: &Problem,
    settings: &Settings,
    visit: &mut dyn FnMut(usize, Marginal),
) -> Result<u64, InferenceError> {
    let log = MethodLog::default();
    exact::infer(
        problem,
        Wanted::default(),
        &Settings { log: Some(log.clone()), ..settings.clone() },
        visit,
    )?;
    settings.log.iter().for_each(|outer| outer.absorb(&log));
    Ok(log.entries().iter().map(|(_, work)| work.products).sum())
}

fn weigh(
    all: &[Compiled],
    Problem { ground, .. }: &Problem,
    settings: &Settings,
    visit: &mut dyn FnMut(usize, Marginal),
) -> Result<(), InferenceError> {
    let mut chances = vec![[0.0; 2]; ground.atom_count];
    for variable in ground.choices.iter().flat_map(|choice| ground.random_variables(choice)) {
        chances[variable.id as usize] = [variable.no, variable.yes];
    }
    let chances_of = |it: &RandomVariable| if it.is_free { chances[it.id as usize] } else { [it.no, it.yes] };
    for Compiled { circuit, places } in all {
        settings.check_interrupt()?;
        let found = circuit::read_with(circuit, &chances_of, settings)?;
        places.iter().zip(found).for_each(|(&place, marginal)| visit(place, marginal));
    }
    Ok(())
}

impl Debug for KeptCircuits {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("KeptCircuits")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Ground, Literal, probabilities};

    /// Whether each node of a grid is reached from the first. `is_reversed` makes the choices in the opposite order.
    fn grid(chance: impl Fn(usize) -> f64, is_reversed: bool) -> Problem {
        const SIDE: usize = 5;
        let mut links = Vec::new();
        for node in 0..SIDE * SIDE {
            links.extend((node % SIDE > 0).then(|| (node - 1, node)));
            links.extend((node >= SIDE).then(|| (node - SIDE, node)));
        }
        let mut links = Vec::from_iter(links.into_iter().enumerate());
        if is_reversed {
            links.reverse();
        }
        let mut ground = Ground::default();
        let ups =
            Vec::from_iter(links.iter().map(|&(link, _)| ground.choose(&[chance(link)], None).outcome(0)));
        let reached = Vec::from_iter((0..SIDE * SIDE).map(|_| ground.atom()));
        ground.rule(reached[0], [Literal::TRUE]);
        for (&(_, (one, other)), up) in links.iter().zip(ups) {
            ground.rule(reached[one], [reached[other], up]);
            ground.rule(reached[other], [reached[one], up]);
        }
        Problem { ground, evidence: vec![reached[SIDE]], queries: reached }
    }

    #[test]
    fn other_chances_only_weight_the_circuit_again() {
        let circuits = Some(KeptCircuits::default());
        for round in 0..6 {
            let chance = |link: usize| {
                if round == 5 && link == 3 { 1.0 } else { ((link * 7 + round) % 9 + 1) as f64 / 10.0 }
            };
            let problem = grid(chance, round % 2 == 1);
            let log = MethodLog::default();
            let settings =
                Settings { circuits: circuits.clone(), log: Some(log.clone()), ..Settings::default() };
            let found = probabilities(&problem, &settings).unwrap();
            let fresh = probabilities(&problem, &Settings::default()).unwrap();
            assert!(found.iter().zip(&fresh).all(|(one, other)| (one - other).abs() < 1e-13), "{found:?}");
            // A link that becomes sure changes the shape.
            assert_eq!(log.entries().is_empty(), (2..5).contains(&round), "{round}");
        }
    }
}
