//! Replaces rules while other passes still know them by their places.

use bgl_ir::{Program, Rule};

use crate::passes::magic_sets::UnlessGiven;
use crate::passes::stratification;

/// What goes by the places of rules.
pub(super) struct Places<'p> {
    /// How many of the first rules come from clauses.
    pub clause_rules: &'p mut usize,
    pub unless_given: &'p mut UnlessGiven,
}

impl Places<'_> {
    /// Puts in the place of each rule those that `replace` gives for it, and finds the strata again.
    pub fn replace_rules(
        &mut self,
        program: &mut Program,
        mut replace: impl FnMut(usize, Rule) -> Vec<Rule>,
    ) {
        let clause_rules = std::mem::take(self.clause_rules);
        let mut unless_given = std::mem::take(self.unless_given);
        for (place, rule) in std::mem::take(&mut program.rules).into_iter().enumerate() {
            let first = program.rules.len();
            program.rules.extend(replace(place, rule));
            if let Some(errors) = unless_given.remove(&place).filter(|_| first < program.rules.len()) {
                self.unless_given.insert(first, errors);
            }
            if place < clause_rules {
                *self.clause_rules = program.rules.len();
            }
        }
        let errors = stratification::stratify(program);
        debug_assert!(errors.is_empty(), "no rule comes to depend on more than it did");
    }
}
