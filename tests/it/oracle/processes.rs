//! Several processes print what one does.

use proptest::prelude::*;

use super::dice::Dice;
use super::domain::{Scale, Subqueries};
use super::program::stated;
use super::watches::MIXED;
use super::{beliefs, config, features, generate};
use crate::dataflow::assert_processes_agree;
use crate::support::Folder;

proptest! {
    #![proptest_config(config(30))]
    #[test]
    fn processes_agree_on_random_clauses(seed in any::<u64>().no_shrink()) {
        let (program, _) = generate::program_with(Subqueries::OutsideRecursion, seed, Scale::Small, seed % 3 == 0);
        assert_processes_agree(&Folder::with(&[("p.mg", &program.text(stated))]), &["p.mg", "--format", "json"], 2 + seed as usize % 2);
    }

    #[test]
    fn processes_agree_on_random_belief_rules(seed in any::<u64>().no_shrink()) {
        let case = beliefs::small_case(&mut Dice(seed));
        let text = case.inputs().into_iter().fold(case.rules(), |text, (name, rows)| text + &stated(name, rows));
        assert_processes_agree(&Folder::with(&[("p.bg", &text)]), &["p.bg", "--format", "json", "--max-changes", "50"], 2);
    }
}

proptest! {
    #![proptest_config(config(6))]
    #[test]
    fn processes_agree_on_merges_structures_and_metrics(seed in any::<u64>().no_shrink()) {
        let mut dice = Dice(seed);
        let facts = String::from_iter((0..60).map(|_| format!(" link({}, {}, {}).", dice.below(9), dice.below(9), dice.below(4))));
        assert_processes_agree(&Folder::with(&[("p.bg", &format!("{MIXED}{facts}"))]), &["p.bg", "--format", "json"], 3).success();
    }
}

proptest! {
    #![proptest_config(config(2))]
    #[test]
    fn processes_agree_on_recursions_of_many_rows(seed in any::<u64>().no_shrink()) {
        let mut dice = Dice(seed);
        for rules in features::OF_MANY_ROWS {
            let facts = String::from_iter((0..500).map(|_| format!(" link({}, {}, {}).", dice.below(200), dice.below(200), dice.below(5))));
            let folder = Folder::with(&[("p.bg", &format!("{rules}{facts}"))]);
            assert_processes_agree(&folder, &["p.bg", "--format", "json"], 3).success();
            assert_processes_agree(&folder, &["p.bg", "--count"], 2).success();
        }
    }
}
