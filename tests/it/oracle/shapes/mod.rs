//! Programs of the usual shapes, on random data and with their premises in random order. Unlike a random program,
//! a shape derives a foreseeable amount, so its inputs can be large enough for the paths that big tables take.

mod failures;
mod inputs;
mod joins;
mod merges;
mod parse;
mod recursion;

use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use super::config;
use super::dice::Dice;
use super::engine::disagreement;
use super::naive::Naive;
use inputs::{Inputs, Layout, Naming};

/// How many small graphs a shape is run on for each large one.
const SMALL_GRAPHS: usize = 4;

/// Compares the engine with the naive evaluator on small graphs, and on one with this many nodes and edges.
fn check(rules: &str, (nodes, edges): (usize, usize), layout: Layout, naming: Naming) {
    let result = TestRunner::new(config(1)).run(&any::<u64>().no_shrink(), |seed| {
        let mut dice = Dice(seed ^ rules.len() as u64);
        for _ in 0..SMALL_GRAPHS {
            check_on(rules, Inputs::small(&mut dice), &mut dice)?;
        }
        check_on(rules, Inputs { nodes, edges, layout, naming }, &mut dice)
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
}

fn check_on(rules: &str, inputs: Inputs, dice: &mut Dice) -> Result<(), TestCaseError> {
    let (mut program, names) = parse::program(rules, dice);
    for (relation, name) in names.iter().enumerate() {
        if !program.has_rules(relation) {
            program.relations[relation].facts = inputs.rows(name, dice);
        }
    }
    let expected = Naive::run(&program, usize::MAX).expect("a shape is safe");
    let Some(fault) = disagreement(&program, &expected) else { return Ok(()) };
    let text = program.text(|_, rows| format!(" # {} rows", rows.len()));
    Err(TestCaseError::fail(format!("{fault}\non {inputs:?}, with the relations {names:?}\n{text}")))
}
