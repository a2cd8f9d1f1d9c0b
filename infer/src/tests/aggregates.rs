//! Aggregates, by convolution and as rules.

use fastrand::Rng;

use super::programs::{World, expectation, some_program};
use crate::aggregate::{Fold, Operation};
use crate::{InferenceError, Literal, Problem, Settings, Wanted, infer};

/// The amount of each of some atoms.
struct Total(Operation, Vec<(usize, i128)>);

impl Total {
    fn any(random: &mut Rng, atom_count: usize) -> Self {
        let (operation, least) = if random.bool() { (Operation::Add, -2) } else { (Operation::Max, 0) };
        Total(
            operation,
            (0..random.usize(1..5)).map(|_| (random.usize(..atom_count), random.i128(least..4))).collect(),
        )
    }

    fn of(&self, world: &World) -> i128 {
        let amounts = self.1.iter().filter(|&&(atom, _)| world.holds[atom]).map(|&(_, amount)| amount);
        if self.0 == Operation::Add { amounts.sum() } else { amounts.max().unwrap_or(0) }
    }

    /// Each value that it can take, with what holds if it does.
    fn add_to(&self, problem: &mut Problem, atoms: &[Literal]) -> Vec<(i128, Literal)> {
        let mut fold = Fold::default();
        let mut states = vec![0; self.1.len()];
        fold.add_field(self.0, &Vec::from_iter(self.1.iter().map(|it| it.1)), &mut states).unwrap();
        let possible = fold.possible(&states, 100).unwrap();
        let members = states.into_iter().zip(self.1.iter().map(|it| atoms[it.0])).collect();
        let outcomes = problem.ground.aggregate(fold.clone(), members, &possible);
        possible.into_iter().map(|state| fold.value(state, 0)).zip(outcomes).collect()
    }
}

#[test]
fn aggregates_agree_with_enumeration() {
    for seed in 0..2_000 {
        let (program, mut random) = some_program(seed);
        let (mut problem, _) = program.problem();
        let atoms = std::mem::take(&mut problem.queries);
        let [first, second] = [(); 2].map(|()| Total::any(&mut random, atoms.len()));
        let [firsts, seconds] = [&first, &second].map(|total| total.add_to(&mut problem, &atoms));
        let other = random.usize(..atoms.len());
        // One atom reads both aggregates, and an atom beside them.
        let leads = problem.ground.atom();
        for (one, two) in firsts.iter().flat_map(|one| seconds.iter().map(move |two| (one, two))) {
            if one.0 >= two.0 {
                problem.ground.rule(leads, [one.1, two.1, !atoms[other]]);
            }
        }
        let is_leading = |world: &World| first.of(world) >= second.of(world) && !world.holds[other];
        let mut worlds = program.worlds();
        if random.u32(..3) == 0 {
            problem.evidence.push(!leads);
            worlds.retain(|world| !is_leading(world));
        }
        let mut expected = Vec::from_iter(
            firsts.iter().map(|it| expectation(&worlds, |world| f64::from(first.of(world) == it.0))),
        );
        problem.queries.extend(firsts.iter().map(|it| it.1));
        if random.bool() {
            problem.queries.extend([leads, atoms[0]]);
            expected.extend([
                expectation(&worlds, |it| f64::from(is_leading(it))),
                expectation(&worlds, |it| f64::from(it.holds[0])),
            ]);
        }
        for gradient in [false, true] {
            let mut found = vec![None; expected.len()];
            let wanted = Wanted { gradient, ..Wanted::default() };
            let inferred = infer(&problem, wanted, &Settings::default(), &mut |place, it| {
                found[place] = Some(it.probability)
            });
            if worlds.is_empty() {
                assert_eq!(inferred, Err(InferenceError::ImpossibleEvidence), "{seed}");
                continue;
            }
            let are_near =
                found.iter().zip(&expected).all(|(one, other)| (one.unwrap() - other.unwrap()).abs() < 1e-11);
            assert!(are_near, "{seed}: {found:?} is not {expected:?}");
        }
    }
}
