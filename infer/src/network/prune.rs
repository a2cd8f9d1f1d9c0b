//! Drops the states that the evidence and the zeros of the tables rule out (arc consistency).
//!
//! A variable that is left with one state is no longer a parent, which can cut the network into parts.

use std::collections::BTreeSet;

use super::{Entry, Event, Network};
use crate::{InferenceError, Lists, Literal};

/// What a state that is dropped is numbered.
const DROPPED: u32 = u32::MAX;

/// A value for each state of each variable.
struct ByState<T> {
    starts: Vec<usize>,
    values: Vec<T>,
}

impl<T: Copy> ByState<T> {
    fn new(network: &Network, value: T) -> Self {
        let mut starts = vec![0];
        network
            .variables
            .iter()
            .for_each(|it| starts.push(starts[starts.len() - 1] + it.state_count as usize));
        ByState { values: vec![value; starts[starts.len() - 1]], starts }
    }

    fn get(&self, (variable, state): (u32, u32)) -> T {
        self.values[self.starts[variable as usize] + state as usize]
    }

    fn of(&mut self, variable: u32) -> &mut [T] {
        &mut self.values[self.starts[variable as usize]..self.starts[variable as usize + 1]]
    }
}

pub(super) fn restrict(network: &mut Network, evidence: &[Literal]) -> Result<(), InferenceError> {
    let mut is_possible = ByState::new(network, true);
    let mut changed = Vec::new();
    for event in evidence.iter().map(|&literal| network.event(literal)) {
        (0..).zip(is_possible.of(event.variable)).for_each(|(state, it)| *it &= event.admits(state));
        changed.push(event.variable);
    }
    propagate(network, &mut is_possible, changed);

    let mut numbers = ByState::new(network, DROPPED);
    let mut counts = Vec::new();
    for variable in 0..network.variables.len() as u32 {
        let kept = numbers.of(variable).iter_mut().zip(is_possible.of(variable)).filter(|(_, it)| **it);
        counts.push(kept.zip(0..).map(|((number, _), new)| *number = new).count() as u32);
    }
    if counts.contains(&0) {
        return Err(InferenceError::ImpossibleEvidence);
    }
    renumber(network, &numbers, &counts);
    Ok(())
}

/// Goes over the table of each variable that has changed, and over those of its children, until none changes.
fn propagate(network: &Network, is_possible: &mut ByState<bool>, changed: Vec<u32>) {
    let arcs = (0..)
        .zip(&network.variables)
        .flat_map(|(child, it)| it.parents.iter().map(move |&parent| (parent, child)));
    let children = Lists::new(network.variables.len(), arcs);
    let tables_of = |variable: u32| children[variable].iter().copied().chain([variable]);
    let mut due = BTreeSet::from_iter(changed.into_iter().flat_map(tables_of));
    let mut is_supported = ByState::new(network, false);
    while let Some(number) = due.pop_last() {
        let variable = &network.variables[number as usize];
        for entries in variable.entries.chunk_by(|one, other| one.row == other.row) {
            let parents = || network.parent_states(variable, entries[0].row);
            let mut own = entries
                .iter()
                .map(|entry| (number, entry.state))
                .filter(|&it| is_possible.get(it))
                .peekable();
            if own.peek().is_some() && parents().all(|it| is_possible.get(it)) {
                own.chain(parents())
                    .for_each(|(variable, state)| is_supported.of(variable)[state as usize] = true);
            }
        }
        for member in variable.parents.iter().copied().chain([number]) {
            if is_possible.of(member) != is_supported.of(member) {
                is_possible.of(member).copy_from_slice(is_supported.of(member));
                due.extend(tables_of(member).filter(|&table| table != number));
            }
            is_supported.of(member).fill(false);
        }
    }
}

fn renumber(network: &mut Network, numbers: &ByState<u32>, counts: &[u32]) {
    // Children go first, since their rows are read with the old numbers of states.
    for number in (0..network.variables.len()).rev() {
        let variable = &network.variables[number];
        let is_whole = |it: u32| counts[it as usize] == network.state_count(it);
        if !is_whole(number as u32) || !variable.parents.iter().copied().all(is_whole) {
            let entry = |entry: &Entry| {
                let state = Some(numbers.get((number as u32, entry.state))).filter(|&it| it != DROPPED)?;
                let mut row = 0;
                let mut unit = 1;
                for (parent, state) in network.parent_states(variable, entry.row) {
                    row += unit * Some(numbers.get((parent, state))).filter(|&it| it != DROPPED)?;
                    unit *= counts[parent as usize];
                }
                Some(Entry { row, state, ..*entry })
            };
            let entries = variable.entries.iter().filter_map(entry).collect();
            network.variables[number].entries = entries;
        }
        let variable = &mut network.variables[number];
        variable.parents.retain(|parent| counts[*parent as usize] > 1);
        variable.is_restricted = counts[number] < variable.state_count;
        variable.state_count = counts[number];
    }
    for event in &mut network.events {
        *event = match numbers.get((event.variable, event.state)) {
            DROPPED => Event::FALSE.negated_if(event.is_negated),
            state => Event { state, ..*event },
        };
    }
}
