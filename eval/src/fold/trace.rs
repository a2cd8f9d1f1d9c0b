//! Every write of one run of a fold, by cell and in order of time. It tells what any match saw.

use std::ops::Range;

use bgl_ir::{Program, RelationId};
use smallvec::SmallVec;

use super::journal::has_moved;
use crate::context::Context;
use crate::storage::{Cells, Keys, key_of};
use crate::value::Packed;
use crate::watch::Change;

pub(crate) struct Trace {
    /// The matches that have ever written.
    pub(super) writers: Keys,
    /// For each written relation, the cells that have ever been written, and the writes to each.
    tables: Vec<(Keys, Vec<Vec<Write>>)>,
    /// The ids of those relations in the program that is being run.
    pub(super) written: Vec<RelationId>,
    pub(super) rounds: Vec<Activity>,
}

/// What one match left in one cell.
pub(super) struct Write {
    pub round: usize,
    pub writer: u32,
    pub values: SmallVec<[Packed; 2]>,
}

/// How many cells a round wrote, and how many of those it created or moved by more than the tolerance.
#[derive(Clone, Copy, Default)]
pub(super) struct Activity {
    pub written: isize,
    pub moved: isize,
}

impl Trace {
    pub(super) fn new(program: &Program, matches: RelationId, written: &[RelationId]) -> Self {
        Trace {
            writers: Keys::distinct(program[matches].columns.len()),
            tables: written.iter().map(|&it| (Keys::distinct(program[it].key_count()), Vec::new())).collect(),
            written: written.to_vec(),
            rounds: Vec::new(),
        }
    }

    /// Takes note of the latest write.
    pub(super) fn record(&mut self, round: usize, matched: &[u32], change: &Change<'_>) {
        let writer = self.writers.insert(key_of(matched)).0;
        let writes = self.writes_mut(change.relation, change.key);
        writes.pop_if(|last| (last.round, last.writer) == (round, writer));
        writes.push(Write { round, writer, values: change.new.into() });
    }

    /// Counts the activity of all rounds, once every write is recorded. `input` gives the cells at the start.
    pub(super) fn count_all<'c>(&mut self, context: &Context, input: impl Fn(RelationId) -> &'c Cells) {
        for (&relation, (keys, writes)) in self.written.iter().zip(&self.tables) {
            for (row, writes) in (0..).zip(writes) {
                count(&mut self.rounds, writes, input(relation).get(key_of(keys.get(row))), 1, context);
            }
        }
    }

    /// Adds the writes to a cell, which starts with these values, to the activity so many times.
    pub(super) fn count(
        &mut self,
        relation: RelationId,
        key: &[u32],
        start: Option<&[Packed]>,
        times: isize,
        context: &Context,
    ) {
        let mut rounds = std::mem::take(&mut self.rounds);
        count(&mut rounds, self.writes(relation, key), start, times, context);
        self.rounds = rounds;
    }

    /// Whether a cell of the relation is written that is not among these.
    pub(super) fn creates_cells(&self, relation: RelationId, input: &Cells) -> bool {
        let (keys, _) = &self.tables[self.place(relation)];
        (0..keys.len()).any(|row| input.get(key_of(keys.get(row))).is_none())
    }

    pub(super) fn writes(&self, relation: RelationId, key: &[u32]) -> &[Write] {
        let (keys, writes) = &self.tables[self.place(relation)];
        keys.find(key_of(key)).map_or(&[], |row| &writes[row as usize])
    }

    /// The places among a cell's writes of those in these rounds.
    pub(super) fn within(writes: &[Write], rounds: Range<usize>) -> Range<usize> {
        let first_from = |round: usize| writes.partition_point(|write| write.round < round);
        first_from(rounds.start)..first_from(rounds.end)
    }

    pub(super) fn writes_mut(&mut self, relation: RelationId, key: &[u32]) -> &mut Vec<Write> {
        let place = self.place(relation);
        let (keys, writes) = &mut self.tables[place];
        let (row, is_new) = keys.insert(key_of(key));
        writes.extend(is_new.then(Vec::new));
        &mut writes[row as usize]
    }

    /// The place of a written relation among them all.
    pub(super) fn place(&self, relation: RelationId) -> usize {
        self.written
            .iter()
            .position(|&other| other == relation)
            .expect("a trace is asked only of what is written")
    }

    /// The round that moves nothing, and so is the last.
    pub(super) fn last_round(&self) -> usize {
        self.rounds.iter().position(|round| round.moved == 0).unwrap_or(self.rounds.len())
    }

    /// Whether this round or a later one writes.
    pub(super) fn writes_from(&self, round: usize) -> bool {
        self.rounds.iter().skip(round).any(|round| round.written > 0)
    }
}

fn count<'w>(
    rounds: &mut Vec<Activity>,
    writes: &'w [Write],
    mut start: Option<&'w [Packed]>,
    times: isize,
    context: &Context,
) {
    for last in writes.chunk_by(|one, other| one.round == other.round).filter_map(<[Write]>::last) {
        rounds.resize(rounds.len().max(last.round + 1), Activity::default());
        let tolerance = context.settings.tolerance;
        let is_move = start.is_none_or(|start| has_moved(start, &last.values, tolerance, &context.interner));
        rounds[last.round].written += times;
        rounds[last.round].moved += times * isize::from(is_move);
        start = Some(&last.values);
    }
}
