//! Reads the part of a ground program that has no cycles as a Bayesian network.
//!
//! `cycles` finds that part. `rows` sees in each choice, with the rules that use it, a row of a table, and `recover`
//! gathers the rows into variables with many states. `prune` then drops the states that the evidence rules out.

mod cycles;
mod prune;
mod recover;
mod rows;

use smallvec::SmallVec;

pub(super) use cycles::Acyclic;

use crate::{Ground, InferenceError, Literal};

/// The place of the chance 1 among those of a [`Ground`].
pub(super) const SURE: u32 = 0;

/// A parent comes before its children. Variable 0 has one state, and stands for what is certain.
pub(super) struct Network {
    pub variables: Vec<Variable>,
    /// The choices that are variables of their own, and not rows of another's table.
    pub unconditional: Vec<u32>,
    /// For each atom that was asked for, what it means.
    events: Vec<Event>,
}

/// What a network is made for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Marginals,
    /// A choice that is sure to come up can still fail, so that it has a derivative.
    Derivatives,
    /// A choice whose body holds has an outcome, even if its head holds already.
    Likeliest,
}

#[derive(Default)]
pub(super) struct Variable {
    pub state_count: u32,
    /// In order. A row of its table is a number whose digits are their states, the last one lowest.
    pub parents: SmallVec<[u32; 4]>,
    /// Entries for the same row and state add up.
    pub entries: Vec<Entry>,
    /// The choices whose chances those are.
    pub choices: Vec<u32>,
    /// One of the atoms that it was made for.
    pub atom: u32,
    /// Whether it has lost states to the evidence, so that its rows may add up to less than 1.
    pub is_restricted: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub row: u32,
    pub state: u32,
    /// Its place among the chances of the program.
    pub chance: u32,
}

/// That a variable is in a state, or that it is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Event {
    pub variable: u32,
    pub state: u32,
    pub is_negated: bool,
}

impl Event {
    const TRUE: Event = Event { variable: 0, state: 0, is_negated: false };
    const FALSE: Event = Event { is_negated: true, ..Event::TRUE };

    pub fn admits(self, state: u32) -> bool {
        (state == self.state) != self.is_negated
    }

    fn negated_if(self, is_negated: bool) -> Event {
        Event { is_negated: self.is_negated != is_negated, ..self }
    }
}

impl Network {
    /// The network of what some literals rest on, none of which is a cycle, given that the `evidence` holds. There is none
    /// if its tables would be far larger than the program.
    pub fn new(
        ground: &Ground,
        queries: &[Literal],
        evidence: &[Literal],
        purpose: Purpose,
    ) -> Result<Option<Self>, InferenceError> {
        let rows = rows::Rows::new(ground, queries.iter().chain(evidence).copied());
        let Some(mut network) = recover::network(ground, &rows, purpose) else { return Ok(None) };
        prune::restrict(&mut network, evidence)?;
        Ok(Some(network))
    }

    pub fn event(&self, literal: Literal) -> Event {
        self.events[literal.index()].negated_if(literal.is_negated())
    }

    pub fn state_count(&self, variable: u32) -> u32 {
        self.variables[variable as usize].state_count
    }

    /// Each parent of a variable with its state in a row, from the last to the first.
    pub fn parent_states(&self, variable: &Variable, mut row: u32) -> impl Iterator<Item = (u32, u32)> {
        variable.parents.iter().rev().map(move |&parent| {
            let count = self.state_count(parent);
            let state = row % count;
            row /= count;
            (parent, state)
        })
    }

    pub fn row_count(&self, variable: &Variable) -> usize {
        variable.parents.iter().map(|&parent| self.state_count(parent) as usize).product()
    }
}
