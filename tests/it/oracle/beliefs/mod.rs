//! Random belief rules leave the same posteriors in the engine as in a naive model, or fail at the same match.

mod case;
mod generate;
mod graph;
mod model;
mod rule;

use proptest::prelude::*;

use super::config;
use super::dice::Dice;
use case::Case;
use generate::{Family, OPEN_SHAPES, OTHER_SHAPES, Recipe};
use graph::Evidence;
use model::Fault;
use rule::Rule;

proptest! {
    #![proptest_config(config(200))]
    #[test]
    fn rules_on_small_graphs_agree_with_the_model(seed in any::<u64>().no_shrink()) {
        small_case(&mut Dice(seed)).check();
    }
}

// One case of these runs rules of several families.
proptest! {
    #![proptest_config(config(1))]
    #[test]
    fn rules_with_many_matches_agree_with_the_model(seed in any::<u64>().no_shrink()) {
        let mut dice = Dice(seed);
        for family in Family::ALL.into_iter().chain([Family::Unwritten, Family::OneVariable, Family::OneAttribute]) {
            large_case(&mut dice, Recipe { family, is_fixpoint: false, divides: false }).check();
        }
    }

    #[test]
    fn fixpoints_with_many_matches_agree_with_the_model(seed in any::<u64>().no_shrink()) {
        let mut dice = Dice(!seed);
        for family in [Family::Unwritten, Family::OneVariable, Family::OneAttribute, Family::Crossing, Family::Choosing, Family::Anything] {
            large_case(&mut dice, Recipe { family, is_fixpoint: true, divides: false }).check();
        }
    }

    #[test]
    fn the_first_of_many_matches_to_fail_is_reported(seed in any::<u64>().no_shrink()) {
        let mut dice = Dice(seed.rotate_left(32));
        for family in [Family::Unwritten, Family::OneVariable, Family::OneAttribute, Family::Crossing] {
            large_case(&mut dice, Recipe { family, is_fixpoint: false, divides: true }).check();
        }
    }
}

pub fn small_case(dice: &mut Dice) -> Case {
    let nodes = dice.within(1..=7);
    let edges = dice.below(16);
    let evidence = Evidence::random(dice, nodes, edges, &[0, 1, 2]);
    let steps = dice.pick(&[&[0][..], &[0], &[0, 0], &[0, 1], &[0, 1, 0]]);
    let rule = |_| {
        let shape = dice.pick(&[&OPEN_SHAPES[..], &OTHER_SHAPES].concat());
        let recipe = Recipe {
            family: dice.pick(&Family::ALL),
            is_fixpoint: dice.percent(40),
            divides: dice.percent(15),
        };
        generate::rule(dice, shape, recipe)
    };
    Case::new(evidence, (0..2).map(rule).collect(), steps.to_vec())
}

/// A rule with enough matches to be shared among threads, which fails if and only if the recipe divides.
fn large_case(dice: &mut Dice, recipe: Recipe) -> Case {
    loop {
        let shape = dice.pick(&OPEN_SHAPES);
        let rule = generate::rule(dice, shape, recipe);
        let edge_types: Vec<usize> = rule.hops.iter().map(|hop| hop.edge_type).collect();
        // A repeated rule that extends its own pattern would link everything to everything.
        if recipe.is_fixpoint
            && (rule.feeds_itself() || !settles_late(&rule, &Evidence::random(dice, 20, 50, &edge_types)))
        {
            continue;
        }
        let (nodes, edges) = match shape.len() {
            1 => (dice.pick(&[150, 1_000, 3_000]), dice.within(5_500..=8_000)),
            _ => (dice.within(400..=1_000), 2_500),
        };
        let evidence = Evidence::random(dice, nodes, edges, &edge_types);
        if !model::matches(&rule, &evidence.graph).is_ok_and(|found| (5_000..=20_000).contains(&found.len()))
        {
            continue;
        }
        let is_repeated = !rule.feeds_itself() && dice.percent(25);
        let case = Case::new(evidence, vec![rule], vec![0; 1 + usize::from(is_repeated)]);
        if matches!(
            (&case.expected, recipe.divides),
            (Ok(_), false) | (Err((_, Fault::Arithmetic(..))), true)
        ) {
            return case;
        }
    }
}

/// Whether a repeated rule settles, but not in its first round as most do.
fn settles_late(rule: &Rule, Evidence { graph, .. }: &Evidence) -> bool {
    let once = model::apply(&Rule { is_fixpoint: false, ..rule.clone() }, graph);
    matches!((once, model::apply(rule, graph)), (Ok(once), Ok(settled)) if once.cells().ne(settled.cells()))
}
