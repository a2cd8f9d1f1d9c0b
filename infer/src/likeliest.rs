//! The likeliest world that fits the evidence (the most probable explanation).
//!
//! A world's probability is the product over the choices whose bodies hold in it. A method that multiplies a choice in
//! anyway will give an idle one its likeliest outcome, so a factor for the worlds in which it is idle divides that out again.

use crate::choice::Choice;
use crate::compiled::{Compiled, compile};
use crate::junction::Junction;
use crate::network::{Acyclic, Network, Purpose};
use crate::slice::Slicer;
use crate::strata::{Strata, Truth, truth};
use crate::{Ground, InferenceError, Literal, Problem, Settings, Sharing, Wanted, aggregate};

/// One outcome of all the choices that the queries and the evidence rest on.
#[derive(Debug)]
pub struct World {
    /// The logarithm of its probability, which is not divided by that of the evidence.
    pub log_probability: f64,
    /// Whether each query holds in it.
    pub holds: Vec<bool>,
}

/// The logarithm of a probability, and the outcomes that come up.
type Found = (f64, Vec<Literal>);
/// The logarithm of a factor, for the worlds in which a literal holds.
type Factor = (Literal, f64);

/// The body of a choice is what else a rule needs that uses one of its outcomes. No rule may use those of two choices.
pub fn likeliest(problem: &Problem, settings: &Settings) -> Result<World, InferenceError> {
    let plain = aggregate::expanded(problem, settings)?;
    let acyclic = Acyclic::as_written(&plain);
    let cyclic = plain.roots().filter(|&root| !acyclic.contains(root)).map(|root| acyclic.part(root.atom()));
    let cyclic = hashbrown::HashSet::<u32>::from_iter(cyclic);
    let slicer = Slicer::new(&plain.ground);
    let mut atoms = vec![Truth::False; plain.ground.atom_count];
    let mut log_probability = 0.0;
    for is_cyclic in [false, true] {
        let [queries, evidence] = [&plain.queries, &plain.evidence].map(|all| {
            Vec::from_iter(
                all.iter().copied().filter(|it| cyclic.contains(&acyclic.part(it.atom())) == is_cyclic),
            )
        });
        let slice = slicer.slice(&queries, &evidence);
        let tabled = if is_cyclic { None } else { by_tables(&slice.problem, settings)? };
        let (own, outcomes) = tabled.map_or_else(|| by_circuits(&slice.problem, settings), Ok)?;
        log_probability += own;
        outcomes.into_iter().for_each(|it| atoms[slice.originals[it.index()] as usize] = Truth::True);
    }
    Strata::new(&plain.ground).derive(&mut atoms);
    let holds = plain.queries.iter().map(|&query| truth(query, &atoms) == Truth::True).collect();
    Ok(World { log_probability, holds })
}

/// Adds an atom for the body of each of these choices. Gives the factors for the worlds in which they are idle.
fn idle_factors(ground: &mut Ground, choices: impl IntoIterator<Item = u32>) -> Vec<Factor> {
    let choice_of = ground.choices_by_atom();
    let mut bodies = std::collections::BTreeMap::<u32, Vec<Vec<Literal>>>::from_iter(
        choices.into_iter().map(|choice| (choice, Vec::new())),
    );
    for (_, body) in ground.rules.iter() {
        for choice in body.iter().filter_map(|literal| choice_of[literal.index()]) {
            let rest = body.iter().copied().filter(|it| choice_of[it.index()] != Some(choice));
            bodies.entry(choice).and_modify(|all| all.push(rest.collect()));
        }
    }
    bodies.retain(|_, all| !all.is_empty() && !all.iter().any(Vec::is_empty));
    let mut factors = Vec::new();
    for (choice, mut all) in bodies {
        let is_active = ground.atom();
        all.sort_unstable();
        all.dedup();
        all.into_iter().for_each(|body| ground.rule(is_active, body));
        let greatest =
            slots(&ground.choices[choice as usize]).map(|it| ground.chances[it]).fold(0.0, f64::max);
        factors.push((!is_active, -greatest.ln()));
    }
    factors
}

/// The places of its chances, with that of no outcome.
fn slots(choice: &Choice) -> std::ops::RangeInclusive<usize> {
    choice.chances().start..=choice.chances().end
}

/// None, if no junction tree fits. The row of a table counts only where its body holds, so it needs no factor.
fn by_tables(problem: &Problem, settings: &Settings) -> Result<Option<Found>, InferenceError> {
    let Problem { queries, evidence, .. } = problem;
    let mut ground = problem.ground.clone();
    let Some(mut network) = Network::new(&ground, queries, evidence, Purpose::Likeliest)? else {
        return Ok(None);
    };
    let factors = idle_factors(&mut ground, network.unconditional.iter().copied());
    if !factors.is_empty() {
        let asked =
            Vec::from_iter(queries.iter().copied().chain(factors.iter().map(|&(literal, _)| literal)));
        let Some(larger) = Network::new(&ground, &asked, evidence, Purpose::Likeliest)? else {
            return Ok(None);
        };
        network = larger;
    }
    let junction = Junction {
        ground: &ground,
        network: &network,
        wanted: Wanted::default(),
        settings,
        posteriors: None,
    };
    let Some(plan) = junction.plan((0..network.variables.len() as u32).collect()) else { return Ok(None) };
    let factors = Vec::from_iter(factors.iter().map(|&(literal, factor)| (network.event(literal), factor)));
    let (log_probability, chances) = junction.likeliest(&plan, &factors)?;
    let outcome = |chance: usize| {
        let number = ground.choices.partition_point(|it| it.chances().start <= chance).checked_sub(1)?;
        let choice = &ground.choices[number];
        choice.outcomes().nth(chance - choice.chances().start).map(Literal::of)
    };
    Ok(Some((log_probability, chances.into_iter().filter_map(outcome).collect())))
}

/// Every factor is a query. The random variables count for nothing, as those after the one that decides are idle too.
fn by_circuits(problem: &Problem, settings: &Settings) -> Result<Found, InferenceError> {
    let mut ground = problem.ground.clone();
    let idle = idle_factors(&mut ground, 0..problem.ground.choices.len() as u32);
    let mut factors = Vec::new();
    for choice in &problem.ground.choices {
        factors.extend(
            choice
                .outcomes()
                .zip(choice.chances())
                .map(|(it, at)| (Literal::of(it), ground.chances[at].ln())),
        );
    }
    let outcome_count = factors.len();
    for choice in &problem.ground.choices {
        let none = ground.all_of(choice.outcomes().map(|outcome| !Literal::of(outcome)));
        factors.push((none, ground.chances[choice.chances().end].ln()));
    }
    factors.extend(idle);
    let queries = factors.iter().map(|&(literal, _)| literal).collect();
    let weighted = Problem { ground, queries, evidence: problem.evidence.clone() };
    let mut found = (0.0, Vec::new());
    for compiled in compile(&weighted, Sharing::Joint, settings)? {
        let (own, places) = maximum(&compiled, &factors);
        found.0 += own;
        found
            .1
            .extend(places.into_iter().filter(|&place| place < outcome_count).map(|place| factors[place].0));
    }
    Ok(found)
}

/// The logarithm of the greatest product of the circuit, and the places of the queries that hold in it.
fn maximum(Compiled { circuit, places }: &Compiled, factors: &[Factor]) -> (f64, Vec<usize>) {
    let first_query = circuit.query_input(0, false) as usize;
    let mut values = vec![0.0; first_query];
    values.extend(places.iter().flat_map(|&place| [0.0, factors[place].1]));
    let input_count = values.len();
    values.resize(circuit.node_count(), f64::NEG_INFINITY);
    let mut best = vec![[0; 2]; values.len()];
    for &[sum, one, other] in circuit.steps() {
        let product = values[one as usize] + values[other as usize];
        if product > values[sum as usize] {
            values[sum as usize] = product;
            best[sum as usize] = [one, other];
        }
    }
    let mut holding = Vec::new();
    let mut unvisited = vec![circuit.root];
    while let Some(node) = unvisited.pop().map(|node| node as usize) {
        match node.checked_sub(first_query) {
            Some(_) if node >= input_count => unvisited.extend(best[node]),
            Some(input) if input % 2 == 1 => holding.push(places[input / 2]),
            _ => {}
        }
    }
    (values[circuit.root as usize], holding)
}
