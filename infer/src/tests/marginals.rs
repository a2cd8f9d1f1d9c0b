//! The junction tree and the frontier method.

use fastrand::Rng;

use super::programs::{Program, any_program, network_program};
use crate::simplify::settled;
use crate::*;

type Infer<'i> = &'i dyn Fn(&mut dyn FnMut(usize, Marginal)) -> Result<(), InferenceError>;

fn found_by(infer: Infer<'_>) -> Option<Vec<Marginal>> {
    let mut found = Vec::new();
    match infer(&mut |place, marginal| found.push((place, marginal))) {
        Err(InferenceError::ImpossibleEvidence) => return None,
        result => result.unwrap(),
    }
    found.sort_by_key(|(place, _)| *place);
    Some(found.into_iter().map(|(_, marginal)| marginal).collect())
}

/// Gives the methods that the usual choice ran.
fn check(program: &Program) -> Vec<String> {
    let (problem, choices) = program.problem();
    let expected = program.by_enumeration();
    let log = MethodLog::default();
    for gradient in [false, true] {
        let wanted = Wanted { gradient, ..Wanted::default() };
        let settings = Settings { log: Some(log.clone()), ..Settings::default() };
        let usual = found_by(&|visit| infer(&problem, wanted, &settings, visit));
        let boolean = settled(&BooleanProblem::of(&problem), gradient);
        let by_frontier = found_by(&|visit| frontier::infer(&boolean, wanted, &Settings::default(), visit));
        for found in [&usual, &by_frontier] {
            assert_eq!(found.as_ref().map(Vec::len), expected.as_ref().map(Vec::len), "{program:?}");
            for (found, expected) in found.iter().flatten().zip(expected.iter().flatten()) {
                assert!(
                    (found.probability - expected).abs() < 1e-12,
                    "{found:?} is not {expected} in {program:?}"
                );
            }
        }
        for (one, other) in usual.iter().flatten().zip(by_frontier.iter().flatten()) {
            for choice in &choices {
                let mut pairs = choice.derivatives(&one.gradient).zip(choice.derivatives(&other.gradient));
                assert!(
                    pairs.all(|(one, other)| (one - other).abs() < 1e-9),
                    "{one:?} {other:?} in {program:?}"
                );
            }
        }
    }
    log.entries().into_iter().map(|(label, _)| label).collect()
}

#[test]
fn without_cycles_both_methods_agree_with_enumeration() {
    for seed in 0..1_500 {
        let random = &mut Rng::with_seed(seed);
        for program in [any_program(random, 1), network_program(random)] {
            let methods = check(&program);
            assert!(methods.iter().all(|label| label.contains("junction tree")), "{methods:?}");
        }
    }
}

#[test]
fn so_they_do_with_cycles() {
    for seed in 0..1_500 {
        check(&any_program(&mut Rng::with_seed(seed), 2 + seed as usize % 4));
    }
}
