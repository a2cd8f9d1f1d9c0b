//! Each run of a prepared program answers for its own facts alone, whatever the runs before it were given.

use bgl::{Inputs, Options};
use proptest::prelude::*;

use super::dice::Dice;
use super::domain::Scale;
use super::engine::{difference, to_engine};
use super::naive::Naive;
use super::program::stated;
use super::{config, generate};

proptest! {
    #![proptest_config(config(100))]
    #[test]
    fn runs_of_a_prepared_program_are_independent(seed in any::<u64>().no_shrink(), may_fail: bool) {
        let whole = generate::program(seed, Scale::Small, may_fail).0; let mut dice = Dice(!seed);
        let is_input = |&relation: &usize| !whole.has_rules(relation) && whole.relations[relation].arity > 0;
        let text = whole.text(|name, rows| if is_input(&name[1..].parse().unwrap()) { String::new() } else { stated(name, rows) });
        let prepared = bgl::Program::from_text("random.bg", &text).unwrap().prepare(&Options::new()).unwrap();
        for _ in 0..6 {
            let mut program = whole.clone(); let mut inputs = Inputs::new(); let share = dice.pick(&[10, 60, 100]);
            for relation in (0..whole.relations.len()).filter(is_input) {
                let facts = &mut program.relations[relation].facts;
                facts.retain(|_| dice.percent(share));
                let rows = facts.iter().map(|row| row.iter().map(to_engine).collect::<Vec<_>>());
                inputs = inputs.facts(format!("r{relation}"), rows);
            }
            let Some(expected) = Naive::run(&program, Scale::Small.steps()) else { continue };
            let outcome = prepared.run(&inputs);
            prop_assert_eq!(outcome.is_err(), expected.has_failed, "{:?}\n{}", outcome, program.text(stated));
            let asked = (0..whole.relations.len()).filter(|&relation| whole.relations[relation].is_asked);
            for (answer, relation) in outcome.iter().flat_map(|outcome| outcome.answers()).zip(asked) {
                prop_assert_eq!(difference(answer, &(relation, expected.rows(relation))), None, "{}", program.text(stated));
            }
        }
    }
}
