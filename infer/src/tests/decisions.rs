//! The best decisions.

use super::programs::{Program, expectation, some_program};
use crate::aggregate::{Fold, Operation};
use crate::decision::{DecisionError, DecisionProblem, decide};
use crate::{Literal, Settings};

/// The expected payoff if each of these clauses gives the head at a place, unless that makes the evidence impossible.
fn payoff(program: &Program, picks: &[(usize, usize)], payoffs: &[f64]) -> Option<f64> {
    let mut decided = program.clone();
    for &(clause, pick) in picks {
        (0..)
            .zip(&mut decided.clauses[clause].chances)
            .for_each(|(head, chance)| *chance = f64::from(head == pick));
    }
    expectation(&decided.worlds(), |world| {
        world.holds.iter().zip(payoffs).map(|(&holds, it)| f64::from(holds) * it).sum()
    })
}

#[test]
fn the_best_decision_is_the_best_of_all() {
    let mut solved = 0;
    for seed in 0..3_000 {
        let (mut program, mut random) = some_program(seed);
        if seed % 3 > 0 {
            program.evidence.clear();
        }
        let is_decision =
            Vec::from_iter(program.clauses.iter().map(|it| !it.chances.is_empty() && random.bool()));
        // For each decision its clause, how many ways it can go, and its outcomes with their costs.
        let mut decisions = Vec::<(usize, usize, Vec<(Literal, i128)>)>::new();
        let (mut problem, _) = program.problem_with(|clause, chances, ground| {
            if !is_decision[clause] {
                return ground.choose(chances, None);
            }
            let is_forced = chances.len() > 1 && random.bool();
            let decision = ground.decision(chances.len(), is_forced);
            let outcomes =
                (0..chances.len()).map(|place| (decision.outcome(place), random.i128(-1..4))).collect();
            decisions.push((clause, chances.len() + usize::from(!is_forced), outcomes));
            decision
        });
        let (members, costs): (Vec<Literal>, Vec<i128>) =
            decisions.iter().flat_map(|it| it.2.clone()).unzip();
        let mut fold = Fold::default();
        let mut states = vec![0; costs.len()];
        fold.add_field(Operation::Add, &costs, &mut states).unwrap();
        let possible = fold.possible(&states, 1_000).unwrap();
        let totals =
            problem.ground.aggregate(fold.clone(), states.into_iter().zip(members).collect(), &possible);
        let allowed =
            if random.u32(..4) == 0 { i128::MIN..=i128::MAX } else { random.i128(-3..3)..=random.i128(1..6) };
        let fitting =
            possible.iter().zip(totals).filter(|&(&state, _)| allowed.contains(&fold.value(state, 0)));
        let is_affordable = problem.ground.any_of(fitting.map(|(_, total)| total));
        let constraints = if allowed.contains(&100) { Vec::new() } else { vec![is_affordable] };
        let payoffs = Vec::from_iter(program.strata.iter().map(|_| f64::from(random.i32(-3..6))));

        let value = |picks: &[usize]| {
            let cost =
                decisions.iter().zip(picks).filter_map(|(it, &pick)| it.2.get(pick)).map(|it| it.1).sum();
            let picks = Vec::from_iter(decisions.iter().map(|it| it.0).zip(picks.iter().copied()));
            allowed.contains(&cost).then(|| payoff(&program, &picks, &payoffs)).flatten()
        };
        let all = decisions.iter().fold(vec![Vec::new()], |all, &(_, ways, _)| {
            all.iter().flat_map(|picks| (0..ways).map(move |pick| [&picks[..], &[pick]].concat())).collect()
        });
        let best = all.iter().filter_map(|picks| value(picks)).reduce(f64::max);
        let task = DecisionProblem { problem, payoffs: payoffs.clone(), constraints };
        let Some(best) = best else {
            let found = decide(&task, &Settings::default());
            assert!(
                matches!(found, Err(DecisionError::Infeasible | DecisionError::Inference(_))),
                "{seed}: {found:?} {program:?}"
            );
            continue;
        };
        let found = decide(&task, &Settings::default()).unwrap();
        let pick = |outcomes: &[(Literal, i128)]| {
            outcomes.iter().position(|it| found.taken.contains(&it.0)).unwrap_or(outcomes.len())
        };
        let achieved = value(&Vec::from_iter(decisions.iter().map(|it| pick(&it.2))));
        assert!(found.is_optimal && (found.value - best).abs() < 1e-9, "{seed}: {found:?} is not {best}");
        assert!(achieved.is_some_and(|it| (it - best).abs() < 1e-9), "{seed}: {found:?} gives {achieved:?}");
        solved += 1;
    }
    assert!(solved > 2_000);
}
