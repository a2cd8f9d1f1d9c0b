//! Random programs give the same facts in the engine as in a naive evaluator, on one thread and on four.
//! `shapes` does the same for fixed rules on large data, and `beliefs` for the rules of belief graphs. `goals` asks
//! only for some facts, `rewordings` writes the rules another way, and `intervals` adds time. `sessions`
//! changes a program bit by bit, `prepared` runs one on changing facts, and `proofs` checks the explanations of its facts.
//! `windows` checks orders, `worlds` probabilities, and `watches` the dataflow back end.
//!
//! The seed is fixed. To search further, set `PROPTEST_CASES` and `PROPTEST_RNG_SEED`.

mod beliefs;
mod dice;
mod domain;
mod engine;
mod features;
mod generate;
mod goals;
mod intervals;
mod naive;
mod prepared;
#[cfg(all(unix, feature = "cluster"))]
mod processes;
mod program;
mod proofs;
mod rewordings;
mod rules;
mod sessions;
mod shapes;
mod shrink;
mod value;
#[cfg(unix)]
mod watches;
mod windows;
mod worlds;

use bgl::Options;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use domain::Scale;
use engine::disagreement;
use naive::Naive;
use program::{Program, stated};

/// `PROPTEST_RNG_SEED` replaces the fixed seed. `PROPTEST_CASES` replaces the number of cases, and `BGL_ORACLE_PERCENT`
/// scales it.
fn config(cases: u32) -> ProptestConfig {
    let percent: u32 = std::env::var("BGL_ORACLE_PERCENT").map_or(100, |text| text.parse().unwrap());
    let mut config = ProptestConfig { failure_persistence: None, ..ProptestConfig::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = (cases * percent).div_ceil(100);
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
        check(generate::program(seed, Scale::Small, false))?;
    }
}

proptest! {
    #![proptest_config(config(24))]
    #[test]
    fn large_programs_agree_with_the_naive_evaluator(seed in any::<u64>().no_shrink()) {
        check(generate::program(seed, Scale::Large, false))?;
    }
}

proptest! {
    #![proptest_config(config(100))]
    #[test]
    fn small_programs_fail_just_when_the_naive_evaluator_does(seed in any::<u64>().no_shrink()) {
        check(generate::program(seed, Scale::Small, true))?;
    }
}

proptest! {
    #![proptest_config(config(3))]
    #[test]
    fn large_programs_fail_just_when_the_naive_evaluator_does(seed in any::<u64>().no_shrink()) {
        check(generate::program(seed, Scale::Large, true))?;
    }
}

fn check((program, expected): (Program, Naive)) -> Result<(), TestCaseError> {
    let Some(fault) = disagreement(&program, &expected) else { return Ok(()) };

    let fault_of = |program: &Program| {
        bgl::Program::from_text("random.mg", &program.text(stated)).ok()?.check(&Options::new()).ok()?;
        disagreement(program, &Naive::run(program, Scale::Large.steps())?)
    };
    let least = shrink::shrink(program, |smaller| fault_of(smaller).is_some());
    Err(TestCaseError::fail(format!("{}\n{}", fault_of(&least).unwrap_or(fault), least.text(stated))))
}
