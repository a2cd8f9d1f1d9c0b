//! Ground programs, whose only uncertainty is independent choices.

use crate::Literal;
use crate::choice::Choice;
use crate::fold::{Fold, State};
use crate::groups::Groups;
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
    /// Their outcomes are atoms that have no rules, too.
    pub(super) aggregates: Vec<Aggregate>,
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
        Ground {
            atom_count: 1,
            rules: Rules::default(),
            choices: Vec::new(),
            chances: vec![1.0],
            aggregates: Vec::new(),
        }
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

    /// Joins the outcomes of each choice, and each head that is `followed` to what it is derived from.
    pub(super) fn connections(&self, is_followed: impl Fn(Literal) -> bool) -> Groups {
        let mut groups = Groups::new(self.atom_count);
        let mut join = |head: Literal, other: Literal| {
            if other.atom() != 0 && is_followed(head) {
                groups.unite(head.atom(), other.atom());
            }
        };
        self.rules.iter().for_each(|(head, body)| body.iter().for_each(|&literal| join(head, literal)));
        for aggregate in &self.aggregates {
            aggregate.literals().for_each(|literal| join(aggregate.first_outcome(), literal));
        }
        for outcomes in self.choices.iter().map(|choice| choice.outcomes()) {
            outcomes.clone().for_each(|outcome| groups.unite(outcomes.start, outcome));
        }
        groups
    }

    /// For each atom, the number of the aggregate that it is an outcome of.
    pub(super) fn aggregates_by_atom(&self) -> Vec<Option<u32>> {
        let mut by_atom = vec![None; self.atom_count];
        for (number, aggregate) in (0..).zip(&self.aggregates) {
            aggregate.outcomes.iter().for_each(|(_, outcome)| by_atom[outcome.index()] = Some(number));
        }
        by_atom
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

#[derive(Clone, Debug)]
pub(super) struct Aggregate {
    pub fold: Fold,
    /// Each row, after its own state.
    pub members: Vec<(State, Literal)>,
    /// In order, each state that they can have together. Exactly one of these atoms holds.
    pub outcomes: Vec<(State, Literal)>,
}

impl Ground {
    /// Adds an aggregate, and gives for each of its [possible](Fold::possible) states what holds if it has that.
    pub fn aggregate(
        &mut self,
        fold: Fold,
        members: Vec<(State, Literal)>,
        states: &[State],
    ) -> Vec<Literal> {
        let atoms = Vec::from_iter(states.iter().map(|_| self.atom()));
        let outcomes = states.iter().copied().zip(atoms.iter().copied()).collect();
        self.aggregates.push(Aggregate { fold, members, outcomes });
        atoms
    }
}

impl Aggregate {
    /// It stands for them all.
    pub fn first_outcome(&self) -> Literal {
        self.outcomes[0].1
    }

    pub fn literals(&self) -> impl Iterator<Item = Literal> {
        self.members.iter().chain(&self.outcomes).map(|&(_, literal)| literal)
    }
}
