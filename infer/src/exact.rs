//! Exact probabilities. Each connected part of a problem goes to a junction tree or to the frontier method, whichever is
//! estimated to be cheaper. A part that has cycles can only go to the second.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use hashbrown::HashSet;
use rayon::prelude::*;

use crate::draws::Posteriors;
use crate::groups::Groups;
use crate::junction::{Junction, Plan};
use crate::network::{Acyclic, Event, Network, Purpose};
use crate::simplify::{self, Slicer};
use crate::{
    BooleanGround, BooleanProblem, InferenceError, Literal, Marginal, Problem, Settings, Wanted, circuit,
    frontier,
};

/// How many parts are planned at a time.
const MOST_AT_ONCE: usize = 256;
/// Planning a tree takes about this many steps for each variable, and the frontier method starts with the second number
/// for each entry of a table.
const STEPS_TO_PLAN: f64 = 60.0;
const STEPS_TO_START: f64 = 300.0;
/// A tree that takes no more steps than this is not worth trying to better.
const FEW_STEPS: f64 = 50_000.0;
/// The frontier method is tried with this share of the steps that the trees would take.
const TRIAL_SHARE: f64 = 0.25;

type Found = Vec<(usize, Marginal)>;

pub(super) fn infer(
    problem: &Problem,
    wanted: Wanted,
    settings: &Settings,
    visit: &mut dyn FnMut(usize, Marginal),
) -> Result<(), InferenceError> {
    let acyclic = Acyclic::new(problem);
    let Problem { ground, queries, evidence } = &*acyclic.problem;
    let part = |literal: &Literal| acyclic.part(literal.atom());
    let binding = evidence.iter().chain(queries.iter().filter(|_| wanted.is_joint()));
    let mut left = Remainder {
        places: Vec::new(),
        parts: binding.filter(|&&it| !acyclic.contains(it)).map(part).collect(),
    };
    let is_tabular = |literal: &Literal| acyclic.contains(*literal) && !left.parts.contains(&part(literal));
    let (places, cyclic): (Vec<usize>, _) =
        (0..queries.len()).partition(|&place| is_tabular(&queries[place]));
    let asked = Vec::from_iter(places.iter().map(|&place| queries[place]));
    let known = Vec::from_iter(evidence.iter().copied().filter(is_tabular));
    left.places = cyclic;

    let solver = Solver { acyclic: &acyclic, wanted, settings, boolean: OnceLock::new() };
    let is_empty = asked.is_empty() && known.is_empty();
    let purpose = if wanted.gradient { Purpose::Derivatives } else { Purpose::Marginals };
    match if is_empty { None } else { Network::new(ground, &asked, &known, purpose)? } {
        Some(network) => solver.solve_network(&network, &places, &mut left, visit)?,
        None => {
            left.places.extend(places);
            left.parts.extend(known.iter().map(part));
        }
    }
    if left.places.is_empty() && left.parts.is_empty() {
        return Ok(());
    }
    left.places.sort_unstable();
    let rest = solver.boolean_problem(&left);
    frontier::infer(&rest, wanted, settings, &mut |place, found| visit(left.places[place], found))
        .map_err(|error| error.among(&left.places))
}

/// Some queries, by their places, and further parts of the program whose evidence has to be possible.
struct Remainder {
    places: Vec<usize>,
    parts: BTreeSet<u32>,
}

struct Solver<'s> {
    acyclic: &'s Acyclic<'s>,
    wanted: Wanted,
    settings: &'s Settings,
    boolean: OnceLock<BooleanProblem>,
}

/// Variables of the network that are connected, with the queries about them.
#[derive(Default)]
struct Component {
    variables: Vec<u32>,
    queries: Vec<(usize, Event)>,
}

/// A junction tree, and the queries that it is to answer.
type Task = (Plan, Vec<(usize, Event)>);

impl Solver<'_> {
    fn boolean_problem(&self, remainder: &Remainder) -> BooleanProblem {
        let problem = &*self.acyclic.problem;
        let part = |literal: &Literal| self.acyclic.part(literal.atom());
        let queries = Vec::from_iter(remainder.places.iter().map(|&place| problem.queries[place]));
        let parts =
            HashSet::<u32>::from_iter(queries.iter().map(part).chain(remainder.parts.iter().copied()));
        let evidence =
            Vec::from_iter(problem.evidence.iter().copied().filter(|it| parts.contains(&part(it))));
        let whole = self.boolean.get_or_init(|| BooleanProblem {
            ground: BooleanGround::of(&problem.ground),
            ..Default::default()
        });
        simplify::settled(&Slicer::new(whole).slice(&queries, &evidence), self.wanted.gradient)
    }

    /// Answers the queries at these places, or adds them to what is `left`.
    fn solve_network(
        &self,
        network: &Network,
        places: &[usize],
        left: &mut Remainder,
        visit: &mut dyn FnMut(usize, Marginal),
    ) -> Result<(), InferenceError> {
        let Problem { ground, queries, .. } = &*self.acyclic.problem;
        let choices = network.variables.iter().flat_map(|variable| &variable.choices);
        let variables = choices.flat_map(|&choice| ground.random_variables(&ground.choices[choice as usize]));
        let posteriors = self
            .wanted
            .draws
            .then(|| Posteriors::new(variables, circuit::DRAWS, self.settings))
            .transpose()?;
        let junction = Junction {
            ground,
            network,
            wanted: self.wanted,
            settings: self.settings,
            posteriors: posteriors.as_ref(),
        };
        let components =
            components(network, places.iter().map(|&place| (place, network.event(queries[place]))));
        for batch in components.chunks(MOST_AT_ONCE) {
            let planned: Vec<_> = batch.par_iter().map(|component| plan(&junction, component)).collect();
            self.settings.check_interrupt()?;
            let solve = |(component, tasks): (&Component, &Option<Vec<Task>>)| {
                tasks.as_deref().map(|tasks| self.solve(&junction, component, tasks)).transpose()
            };
            let bytes: f64 = planned.iter().flatten().flatten().map(|(plan, _)| plan.bytes).sum();
            let solved: Vec<_> = match bytes <= self.settings.memory() {
                true => batch.par_iter().zip(&planned).map(solve).collect(),
                false => batch.iter().zip(&planned).map(solve).collect(),
            };
            for (component, found) in batch.iter().zip(solved) {
                match found? {
                    Some(found) => found.into_iter().for_each(|(place, marginal)| visit(place, marginal)),
                    None => {
                        let Remainder { places, parts } = self.remainder(network, component);
                        left.places.extend(places);
                        left.parts.extend(parts);
                    }
                }
            }
        }
        Ok(())
    }

    fn remainder(&self, network: &Network, component: &Component) -> Remainder {
        let part = self.acyclic.part(network.variables[component.variables[0] as usize].atom);
        Remainder {
            places: component.queries.iter().map(|&(place, _)| place).collect(),
            parts: [part].into(),
        }
    }

    fn solve(
        &self,
        junction: &Junction<'_>,
        component: &Component,
        tasks: &[Task],
    ) -> Result<Found, InferenceError> {
        let network = junction.network;
        let trial_steps = TRIAL_SHARE * tasks.iter().map(|(plan, _)| plan.steps).sum::<f64>();
        let entries: usize =
            component.variables.iter().map(|&it| network.variables[it as usize].entries.len()).sum();
        let whole_size = junction.ground.rules.size() as f64;
        if trial_steps > FEW_STEPS + STEPS_TO_START * entries as f64 + whole_size {
            let remainder = self.remainder(network, component);
            let settings =
                Settings { budget: self.settings.budget.min(trial_steps as u64), ..self.settings.clone() };
            if let Some(found) =
                frontier::try_within_budget(&self.boolean_problem(&remainder), self.wanted, &settings)?
            {
                return Ok(remainder.places.into_iter().zip(found).collect());
            }
        }
        let mut found = Vec::new();
        for (plan, queries) in tasks {
            let (places, events): (Vec<usize>, Vec<Event>) = queries.iter().copied().unzip();
            found.extend(places.into_iter().zip(junction.run(plan, &events)?));
        }
        Ok(found)
    }
}

/// Those that have a query or evidence.
fn components(network: &Network, queries: impl Iterator<Item = (usize, Event)>) -> Vec<Component> {
    let mut groups = Groups::new(network.variables.len());
    for (child, variable) in (0..).zip(&network.variables) {
        variable.parents.iter().for_each(|&parent| groups.unite(parent, child));
    }
    let leaders = groups.into_leaders();
    let mut components = BTreeMap::<u32, Component>::new();
    queries.for_each(|it| components.entry(leaders[it.1.variable as usize]).or_default().queries.push(it));
    for (_, &leader) in network.variables.iter().zip(&leaders).filter(|(variable, _)| variable.is_restricted)
    {
        components.entry(leader).or_default();
    }
    for (variable, leader) in (0..).zip(&leaders) {
        components.get_mut(leader).into_iter().for_each(|component| component.variables.push(variable));
    }
    components.into_values().collect()
}

/// One tree for all the queries or, if that is dearer, several that each have only what some of them rest on.
fn plan(junction: &Junction<'_>, component: &Component) -> Option<Vec<Task>> {
    let network = junction.network;
    let restricted = Vec::from_iter(
        component.variables.iter().copied().filter(|&it| network.variables[it as usize].is_restricted),
    );
    let needed = |queries: &[(usize, Event)]| {
        ancestors(network, queries.iter().map(|(_, it)| it.variable).chain(restricted.iter().copied()))
    };
    let plan_for = |queries: &[(usize, Event)]| junction.plan(needed(queries));
    let steps_of = |plan: &Option<Plan>| plan.as_ref().map_or(f64::INFINITY, |plan| plan.steps);
    let can_split = component.queries.len() > 1 && !junction.wanted.is_joint();
    let apart = |limit: f64| {
        let mut unanswered = component.queries.clone();
        unanswered.sort_by_key(|(_, event)| event.variable);
        let mut tasks = Vec::new();
        let mut steps = 0.0;
        while let Some(&deepest) = unanswered.last() {
            let plan = plan_for(&[deepest])?;
            let (own, others): (Vec<_>, Vec<_>) =
                unanswered.iter().partition(|(_, it)| plan.place(it.variable).is_some());
            steps += plan.steps + STEPS_TO_PLAN * plan.variable_count() as f64 + others.len() as f64 / 4.0;
            // The first trees answer the most queries, so the others will cost more than nothing, if less than in proportion.
            let answered = component.queries.len() - others.len();
            (steps * (component.queries.len() as f64 / answered as f64).sqrt() < limit).then_some(())?;
            tasks.push((plan, own));
            unanswered = others;
        }
        Some(tasks)
    };
    let (mut together, is_final) = junction.rough_plan(needed(&component.queries));
    if !is_final {
        // A long search for one tree is wasted if several are far cheaper.
        if let Some(tasks) = can_split.then(|| apart(steps_of(&together) / 10.0)).flatten() {
            return Some(tasks);
        }
        together = plan_for(&component.queries);
    }
    let limit = steps_of(&together);
    let is_dear = limit > FEW_STEPS + 10.0 * STEPS_TO_PLAN * component.variables.len() as f64;
    let apart = (is_dear && can_split).then(|| apart(limit)).flatten();
    apart.or_else(|| Some(vec![(together?, component.queries.clone())]))
}

/// The variables and all that they rest on, in order. The tables of any others would only sum to 1.
fn ancestors(network: &Network, variables: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut unvisited = BTreeSet::from_iter(variables);
    let mut found = Vec::new();
    while let Some(variable) = unvisited.pop_last() {
        unvisited.extend(&network.variables[variable as usize].parents);
        found.push(variable);
    }
    found.reverse();
    found
}
