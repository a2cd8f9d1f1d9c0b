//! Ground programs, whose only uncertainty is independent choices.

use crate::Literal;
use crate::choice::Choice;
use crate::rules::Rules;

/// Choices and rules over numbered atoms. No atom may depend on itself through a negation.
#[derive(Clone, Debug)]
pub struct Ground {
    pub(super) atom_count: usize,
    pub(super) rules: Rules,
    /// In the order of their outcomes, which are atoms that have no rules.
    pub(super) choices: Vec<Choice>,
    /// The chance of each outcome of each choice, and after those the chance of none. The first is 1, for what is sure.
    pub(super) chances: Vec<f64>,
}

/// A program, with what is asked of it and what is known to hold.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// The program.
    pub ground: Ground,
    /// What the probabilities are wanted of.
    pub queries: Vec<Literal>,
    /// What is known to hold.
    pub evidence: Vec<Literal>,
}

impl Default for Ground {
    fn default() -> Self {
        Ground { atom_count: 1, rules: Rules::default(), choices: Vec::new(), chances: vec![1.0] }
    }
}

impl Ground {
    /// A new atom, which is false until a rule derives it.
    pub fn atom(&mut self) -> Literal {
        self.atom_count += 1;
        Literal::of(self.atom_count as u32 - 1)
    }

    /// Adds the rule `head :- body`.
    pub fn rule(&mut self, head: Literal, body: impl IntoIterator<Item = Literal>) {
        self.rules.add(head, body);
    }

    /// A literal that holds if all of these do.
    pub fn all_of(&mut self, parts: impl IntoIterator<Item = Literal>) -> Literal {
        let head = self.atom();
        self.rule(head, parts);
        head
    }

    /// A literal that holds if any of these does.
    pub fn any_of(&mut self, parts: impl IntoIterator<Item = Literal>) -> Literal {
        let head = self.atom();
        parts.into_iter().for_each(|part| self.rule(head, [part]));
        head
    }

    /// For each atom, the number of the choice that it is an outcome of.
    pub(super) fn choices_by_atom(&self) -> Vec<Option<u32>> {
        let mut by_atom = vec![None; self.atom_count];
        for (number, choice) in (0..).zip(&self.choices) {
            choice.outcomes().for_each(|outcome| by_atom[outcome as usize] = Some(number));
        }
        by_atom
    }
}

impl Problem {
    /// Its queries and its evidence.
    pub(super) fn roots(&self) -> impl Iterator<Item = Literal> + Clone {
        self.queries.iter().chain(&self.evidence).copied()
    }
}
