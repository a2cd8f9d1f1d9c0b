//! The decisions that give the greatest expected payoff, among those that keep a constraint.
//!
//! A decision is a choice whose outcome is set and not drawn. Like any choice it is a row of Boolean variables, here called
//! *switches*, of which the first that is on decides. The `objective` is compiled once, and read again for each setting of
//! the switches. `search` goes through those settings, and asks the `constraint` which can still be completed.

mod constraint;
mod objective;
mod search;

use std::collections::BTreeMap;

use crate::groups::Groups;
use crate::{AnnotatedDisjunction, Ground, InferenceError, Literal, Problem, Settings};
use constraint::Constraint;
use objective::Objective;

/// A problem whose queries each pay an amount if they hold.
pub struct DecisionProblem {
    /// Its program has the decisions.
    pub problem: Problem,
    /// One for each query.
    pub payoffs: Vec<f64>,
    /// What must hold.
    pub constraints: Vec<Literal>,
}

/// The best decisions that were found.
#[derive(Debug)]
pub struct Strategy {
    /// The expected payoff, given the evidence.
    pub value: f64,
    /// Whether the search has shown that none are better.
    pub is_optimal: bool,
    /// The outcomes that are taken, in order.
    pub taken: Vec<Literal>,
}

/// Why there is no [`Strategy`].
#[derive(Debug)]
pub enum DecisionError {
    /// The expected payoff cannot be found.
    Inference(InferenceError),
    /// A constraint rests on a random choice.
    UncertainConstraint,
    /// No decisions keep the constraints and leave the evidence possible.
    Infeasible,
    /// The budget ran out before any were found that do.
    NoneFound,
}

impl From<InferenceError> for DecisionError {
    fn from(error: InferenceError) -> Self {
        DecisionError::Inference(error)
    }
}

impl Ground {
    /// A decision for at most one of some outcomes or, if it `is_forced`, for exactly one.
    pub fn decision(&mut self, count: usize, is_forced: bool) -> AnnotatedDisjunction {
        self.choose_freely(&vec![1.0 / (count + usize::from(!is_forced)) as f64; count]).1
    }
}

/// Every free choice of the program must be a decision.
pub fn decide(task: &DecisionProblem, settings: &Settings) -> Result<Strategy, DecisionError> {
    let ground = &task.problem.ground;
    let constraint = Constraint::slice(ground, &task.constraints)?;
    let terms = objective::terms(task, settings)?;

    // Switches that share neither a term nor the constraint are searched apart.
    let mut groups = Groups::new(ground.atom_count);
    let scopes = Vec::from_iter(terms.iter().map(|term| term.switches()).chain([constraint.switches()]));
    scopes.iter().for_each(|scope| scope.iter().for_each(|&switch| groups.unite(scope[0], switch)));
    let mut parts = BTreeMap::<u32, (Vec<u32>, Vec<usize>)>::new();
    for (place, scope) in scopes.iter().enumerate() {
        let (switches, places) = parts.entry(scope.first().map_or(0, |&it| groups.find(it))).or_default();
        switches.extend(scope);
        places.push(place);
    }

    let mut strategy = Strategy { value: 0.0, is_optimal: true, taken: Vec::new() };
    let mut is_on = vec![false; ground.atom_count];
    let mut steps_left = settings.budget;
    // The small parts go first, so that the budget is spent where it proves most.
    let mut parts = Vec::from_iter(parts.into_values());
    parts.sort_by_key(|(switches, _)| switches.len());
    for (mut switches, places) in parts {
        switches.sort_unstable();
        switches.dedup();
        let objective = Objective::new(places.iter().filter_map(|&place| terms.get(place)), &switches);
        let checker = places.contains(&terms.len()).then(|| constraint.checker(&switches));
        let best = search::best(&objective, checker, &mut steps_left, settings)?;
        strategy.value += best.value;
        strategy.is_optimal &= best.is_optimal;
        switches.iter().zip(best.is_on).for_each(|(&switch, it)| is_on[switch as usize] = it);
    }
    for choice in ground.choices.iter().filter(|choice| choice.is_free) {
        let last = choice.outcomes().last().filter(|_| ground.chances[choice.chances().end] == 0.0);
        strategy.taken.extend(choice.outcomes().find(|&it| is_on[it as usize]).or(last).map(Literal::of));
    }
    Ok(strategy)
}
