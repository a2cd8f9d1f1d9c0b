//! The likeliest world and the likeliest proofs.

use super::programs::{Program, World, expectation, some_program};
use crate::{InferenceError, Settings, likeliest, proofs};

/// For each clause, whether one of these atoms rests on it.
fn relevant(program: &Program, mut atoms: Vec<usize>) -> Vec<bool> {
    let mut is_relevant = vec![false; program.clauses.len()];
    let mut seen = Vec::new();
    while let Some(atom) = atoms.pop() {
        for (place, clause) in program
            .clauses
            .iter()
            .enumerate()
            .filter(|(_, it)| it.heads.contains(&atom) && !seen.contains(&atom))
        {
            is_relevant[place] = true;
            atoms.extend(clause.body.iter().map(|&(atom, _)| atom));
        }
        seen.push(atom);
    }
    is_relevant
}

#[test]
fn the_likeliest_world_is_the_best_of_all() {
    for seed in 0..3_000 {
        let (program, mut random) = some_program(seed);
        let (mut problem, _) = program.problem();
        let asked = Vec::from_iter((0..program.strata.len()).filter(|_| random.u32(..3) > 0));
        problem.queries = asked.iter().map(|&atom| problem.queries[atom]).collect();
        let is_relevant =
            relevant(&program, asked.iter().copied().chain(program.evidence.iter().map(|it| it.0)).collect());
        let weight = |world: &World| {
            let active = program
                .clauses
                .iter()
                .enumerate()
                .filter(|&(place, it)| is_relevant[place] && world.fits(&it.body));
            active.map(|(place, clause)| clause.chance(world.picked[place])).product::<f64>()
        };
        let worlds = program.worlds();
        let found = match likeliest(&problem, &Settings::default()) {
            Err(InferenceError::ImpossibleEvidence) if worlds.is_empty() => continue,
            found => found.unwrap(),
        };
        let is_as_found = |weight: f64| (weight.ln() - found.log_probability).abs() < 1e-9;
        assert!(is_as_found(worlds.iter().map(weight).fold(0.0, f64::max)), "{seed}: {found:?} {program:?}");
        let has_answers =
            |world: &World| asked.iter().map(|&atom| world.holds[atom]).eq(found.holds.iter().copied());
        assert!(worlds.iter().any(|world| has_answers(world) && is_as_found(weight(world))), "{seed}");
    }
}

#[test]
fn the_first_proof_is_as_likely_as_any_set_of_choices_that_suffices() {
    let mut proved = 0;
    for seed in 0..1_500 {
        let (mut program, mut random) = some_program(seed);
        program.evidence.clear();
        program.clauses.iter_mut().for_each(|clause| clause.body.retain(|&(_, sign)| sign));
        let atom = random.usize(..program.strata.len());
        let (mut problem, _) = program.problem();
        problem.queries = vec![problem.queries[atom]];
        let found = proofs::likeliest(&problem, 20, &Settings::default()).unwrap();

        // With no negation, the likeliest proof is the likeliest way to make some choices, and leave the others out.
        let mut partial = program.clone();
        for clause in &mut partial.clauses {
            clause.chances.iter_mut().for_each(|chance| *chance /= 2.0);
        }
        let weight = |world: &World| {
            let made = program
                .clauses
                .iter()
                .zip(&world.picked)
                .filter_map(|(clause, &pick)| clause.chances.get(pick));
            made.product::<f64>()
        };
        let best = partial.worlds().iter().filter(|world| world.holds[atom]).map(weight).fold(0.0, f64::max);
        let first = found.first().map_or(0.0, |proof| proof.probability);
        assert!((first - best).abs() < 1e-12, "{seed}: {first} is not {best}");
        assert!(first <= expectation(&program.worlds(), |it| f64::from(it.holds[atom])).unwrap() + 1e-12);
        proved += usize::from(found.len() > 1);
    }
    assert!(proved > 200);
}
