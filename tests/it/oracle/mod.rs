//! Random programs give the same facts in the engine as in a naive evaluator, on one thread and on four.
//!
//! The seed is fixed. To search further, set `PROPTEST_CASES` and `PROPTEST_RNG_SEED`.

mod beliefs;
mod dice;
mod domain;
mod engine;
mod generate;
mod naive;
mod program;
mod rules;
mod shrink;

use std::panic::catch_unwind;

use bgl::Options;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use domain::Scale;
use engine::from_engine;
use naive::Naive;
use program::{Program, Row, listed};

fn config(cases: u32) -> ProptestConfig {
    let mut config = ProptestConfig { failure_persistence: None, ..ProptestConfig::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    config
}

proptest! {
    #![proptest_config(config(500))]
    #[test]
    fn small_programs_agree_with_the_naive_evaluator(seed in any::<u64>().no_shrink()) {
        check(generate::program(seed, Scale::Small))?;
    }
}

proptest! {
    #![proptest_config(config(24))]
    #[test]
    fn large_programs_agree_with_the_naive_evaluator(seed in any::<u64>().no_shrink()) {
        check(generate::program(seed, Scale::Large))?;
    }
}

fn check((program, expected): (Program, Naive)) -> Result<(), TestCaseError> {
    let Some(fault) = disagreement(&program, &expected) else { return Ok(()) };

    let fault_of = |program: &Program| {
        bgl::Program::from_text("random.mg", &program.to_string()).ok()?.check(&Options::new()).ok()?;
        disagreement(program, &Naive::run(program)?)
    };
    let least = shrink::shrink(program, |smaller| fault_of(smaller).is_some());
    Err(TestCaseError::fail(format!("{}\n{least}", fault_of(&least).unwrap_or(fault))))
}

/// How the engine departs from the expected facts, if it does.
fn disagreement(program: &Program, expected: &Naive) -> Option<String> {
    let text = program.to_string();
    [1, 4].into_iter().find_map(|threads| {
        let fault = match catch_unwind(|| run_engine(&text, threads)) {
            Err(_) => "it panicked".to_owned(),
            Ok(Err(error)) => error.to_string(),
            Ok(Ok(found)) => (0..program.relations.len())
                .find_map(|relation| difference(relation, &found[relation], &expected.rows(relation)))?,
        };
        Some(format!("with {threads} threads: {fault}"))
    })
}

fn run_engine(text: &str, threads: usize) -> Result<Vec<Vec<Row>>, bgl::Error> {
    let outcome = bgl::Program::from_text("random.mg", text)?.run(&Options::new().threads(threads))?;
    let rows =
        |answer: &bgl::Answer| answer.rows().map(|row| row.iter().map(from_engine).collect()).collect();
    Ok(outcome.answers().iter().map(rows).collect())
}

/// Both lists should be sorted, so this also finds rows that are repeated or out of order.
fn difference(relation: usize, found: &[Row], expected: &[Row]) -> Option<String> {
    let place =
        (0..found.len().max(expected.len())).find(|&place| found.get(place) != expected.get(place))?;
    let show = |rows: &[Row]| rows.get(place).map_or("nothing".into(), |row| format!("({})", listed(row)));
    Some(format!("row {place} of r{relation} is {}, but should be {}", show(found), show(expected)))
}
