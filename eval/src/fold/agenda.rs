//! Which matches of a repeated fold are due to run, in this round and in the next.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use bgl_ir::{RelationId, SortKey};
use bgl_planner::plan::ActionAccess;

use super::Matches;
use super::suspects::VisitOrder;
use crate::storage::{Keys, key_of};
use crate::{Interner, RunError};

pub(super) struct Agenda<'c> {
    table: MatchTable<'c>,
    states: Vec<State>,
    next_round: Vec<u32>,
}

/// Every match that there has ever been.
struct MatchTable<'c> {
    keys: Keys,
    /// How many there were at the start. Those are numbered in the order of their visit.
    in_order: u32,
    order: VisitOrder<'c>,
    /// Each way that the actions reach a relation, with the match columns that it goes by.
    accesses: Vec<(ActionAccess, Vec<usize>)>,
}

#[derive(Clone, Copy, Default)]
struct State {
    holds: bool,
    has_run: bool,
    is_due_now: bool,
    is_due_next: bool,
}

/// A match in a heap that gives the first to be visited first.
struct Due<'t> {
    row: u32,
    table: &'t MatchTable<'t>,
}

/// Lets the match that is running wake those that come after it.
pub(super) struct Alarm<'a, 't> {
    running: Due<'t>,
    states: &'a mut [State],
    heap: &'a mut BinaryHeap<Due<'t>>,
}

impl<'c> Agenda<'c> {
    /// All of these matches are due.
    pub(super) fn new(
        matches: &Matches,
        order: &'c [SortKey],
        accesses: Vec<ActionAccess>,
        interner: &'c Interner,
    ) -> Self {
        let mut keys = Keys::distinct(matches.width);
        let next_round: Vec<u32> = matches.iter().map(|ids| keys.push(key_of(ids))).collect();
        let with_columns = |access: ActionAccess| {
            let columns = access.columns.iter().map(|&(column, _)| column).collect();
            (access, columns)
        };
        let accesses = accesses.into_iter().map(with_columns).collect();
        let states = vec![State { holds: true, is_due_next: true, ..State::default() }; next_round.len()];
        Agenda {
            table: MatchTable {
                in_order: keys.len(),
                keys,
                order: VisitOrder { keys: order, interner },
                accesses,
            },
            states,
            next_round,
        }
    }

    /// Visits the due matches in order, telling `visit` whether each is running for the first time.
    pub(super) fn run_round(
        &mut self,
        mut visit: impl FnMut(&[u32], bool, &mut Alarm<'_, '_>) -> Result<(), RunError>,
    ) -> Result<(), RunError> {
        let table = &self.table;
        let states = &mut self.states[..];
        for &row in &self.next_round {
            let state = &mut states[row as usize];
            state.is_due_now = true;
            state.is_due_next = false;
        }
        let mut heap: BinaryHeap<Due<'_>> = self.next_round.drain(..).map(|row| Due { row, table }).collect();
        while let Some(running) = heap.pop() {
            let ids = table.keys.get(running.row);
            let state = &mut states[running.row as usize];
            state.is_due_now = false;
            if state.holds {
                let is_first_time = !std::mem::replace(&mut state.has_run, true);
                visit(ids, is_first_time, &mut Alarm { running, states, heap: &mut heap })?;
            }
        }
        Ok(())
    }

    /// Makes due in the next round every match whose actions reach this cell.
    pub(super) fn wake(&mut self, relation: RelationId, key: &[u32]) {
        self.table.each_reaching(relation, key, |row| {
            if !std::mem::replace(&mut self.states[row as usize].is_due_next, true) {
                self.next_round.push(row);
            }
        });
    }

    /// Records whether a fit of the pattern is a match. One that has just become a match is due.
    pub(super) fn set_holds(&mut self, ids: &[u32], holds: bool) {
        let row = match self.table.keys.find(key_of(ids)) {
            Some(row) => row,
            None if holds => self.table.keys.push(key_of(ids)),
            None => return,
        };
        self.states.resize(self.table.keys.len() as usize, State::default());
        let state = &mut self.states[row as usize];
        if !std::mem::replace(&mut state.holds, holds)
            && holds
            && !std::mem::replace(&mut state.is_due_next, true)
        {
            self.next_round.push(row);
        }
    }
}

impl Alarm<'_, '_> {
    /// Makes due in this round the later matches whose actions reach this cell.
    pub(super) fn wake_later(&mut self, relation: RelationId, key: &[u32]) {
        let table = self.running.table;
        table.each_reaching(relation, key, |row| {
            let state = &mut self.states[row as usize];
            if state.holds && !state.is_due_now && table.compare(row, self.running.row).is_gt() {
                state.is_due_now = true;
                self.heap.push(Due { row, table });
            }
        });
    }
}

impl MatchTable<'_> {
    fn each_reaching(&self, relation: RelationId, key: &[u32], mut visit: impl FnMut(u32)) {
        for (access, columns) in self.accesses.iter().filter(|(access, _)| access.relation == relation) {
            let ids = |place: usize| key[access.columns[place].1];
            match columns.len() {
                0 => (0..self.keys.len()).for_each(&mut visit),
                count if count == self.keys.width() => self.keys.find(ids).into_iter().for_each(&mut visit),
                _ => self.keys.chain(columns).rows(ids).for_each(&mut visit),
            }
        }
    }

    fn compare(&self, left: u32, right: u32) -> Ordering {
        if left.max(right) < self.in_order {
            return left.cmp(&right);
        }
        self.order.compare(self.keys.get(left), self.keys.get(right))
    }
}

impl Ord for Due<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.table.compare(other.row, self.row)
    }
}

impl PartialOrd for Due<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Due<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Due<'_> {}
