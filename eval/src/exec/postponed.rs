//! Puts off the unions of a run until all are known, and then does them key by key.
//!
//! When a rule adds large sets under keys that come in no order, every thread would otherwise build its own
//! part of most keys' sets, a piece at a time, and the parts would have to be merged.

use std::sync::atomic::AtomicUsize;

use rayon::prelude::*;

use super::sources::Table;
use super::{Halt, Registers, Share, Task};
use crate::set::{Set, UnionBuffer};
use crate::sink::Sink;
use crate::storage::{Keys, NO_ROW, ROWS_AT_ONCE, TrieBuilder, key_of};

/// The most unions that one thread puts off. It does any further ones at once.
const CAPACITY: usize = 1 << 20;
/// A union of fewer blocks than this costs about as much as noting it would.
const WORTH_POSTPONING: usize = 4;
/// How many sets of a table are looked at to judge their size.
const SAMPLE: usize = 16;
/// How many keys a thread claims at a time.
const CHUNK: usize = 64;

pub(super) struct Postponed {
    /// The table whose sets are added.
    access: usize,
    keys: Keys,
    /// For each union, its row in `keys` and its row in the table.
    unions: Vec<(u32, u32)>,
}

impl Default for Postponed {
    fn default() -> Self {
        Postponed { access: 0, keys: Keys::distinct(0), unions: Vec::new() }
    }
}

impl Postponed {
    /// Notes that the set in each of `rows` goes under its key, unless there is no room.
    pub(super) fn try_add(&mut self, key: &[&[u32]], access: usize, rows: &[u32]) -> bool {
        // The pieces of bytecode of one rule take turns with it.
        if self.keys.width() != key.len() {
            self.keys = Keys::distinct(key.len());
        }
        let has_room = self.unions.len() < CAPACITY;
        if has_room {
            let key_rows = &mut [NO_ROW; ROWS_AT_ONCE][..rows.len()];
            self.keys.insert_each(key, key_rows);
            self.unions.extend(key_rows.iter().copied().zip(rows.iter().copied()));
            self.access = access;
        }
        has_room
    }

    fn take_from(&mut self, other: &mut Postponed) {
        let key_rows = self.keys.insert_all(&other.keys, true);
        self.unions.extend(other.unions.drain(..).map(|(key, row)| (key_rows[key as usize], row)));
        other.keys.clear();
    }

    /// The table's rows in order of their keys, and where those of each key start.
    fn by_key(&self) -> (Vec<u32>, Vec<u32>) {
        let mut starts = vec![0; self.keys.len() as usize + 1];
        self.unions.iter().for_each(|&(key, _)| starts[key as usize] += 1);
        (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
        let mut rows = vec![0; self.unions.len()];
        for &(key, row) in &self.unions {
            starts[key as usize] -= 1;
            rows[starts[key as usize] as usize] = row;
        }
        (rows, starts)
    }
}

/// Whether a table's sets are mostly long lists. Inline sets and bitmaps are united as quickly in any order.
pub(super) fn has_long_lists(table: &Table<'_>) -> bool {
    let sample = table.sets.iter().step_by(table.sets.len().div_ceil(SAMPLE).max(1));
    let count = sample.len();
    let listed = |set: &Set| if let Set::Sparse(blocks) = set { blocks.len() } else { 0 };
    sample.map(listed).sum::<usize>() >= WORTH_POSTPONING * count
}

impl Task<'_> {
    /// Does the unions that the threads of a run put off. Each key's go to one of the sinks.
    pub(crate) fn unite_postponed(&self, registers: &mut [Registers], sinks: &mut [Sink]) -> Option<Halt> {
        let (funnels, all): (Vec<&mut UnionBuffer>, Vec<_>) =
            registers.iter_mut().map(|own| (&mut own.union_buffer, &mut own.postponed)).unzip();
        let mut all = all.into_iter().filter(|postponed| !postponed.unions.is_empty());
        let whole = all.next()?;
        all.for_each(|other| whole.take_from(other));
        let (rows, starts) = whole.by_key();
        let sets = self.tables[whole.access].sets;
        let key_count = whole.keys.len() as usize;
        let unclaimed = AtomicUsize::new(0);
        let unite = |key: usize, union_buffer: &mut UnionBuffer, builder: &mut TrieBuilder| {
            let set_builder = builder.set_builder(key_of(whole.keys.get(key as u32)));
            match &rows[starts[key] as usize..starts[key + 1] as usize] {
                &[only] => set_builder.add(sets[only as usize].as_ref()),
                rows => union_buffer.unite(rows.iter().map(|&row| &sets[row as usize]), set_builder),
            }
        };
        let work = |(union_buffer, sink): (&mut UnionBuffer, &mut Sink)| {
            let Sink::Rows(builder) = sink else { return None };
            let mut share = Share::claiming(&unclaimed, CHUNK);
            let mut passed = 0;
            while passed < key_count {
                if self.context.is_interrupted() {
                    return Some(Halt::Interrupted);
                }
                let own = share.next_run(key_count - passed);
                (passed + own.start..passed + own.end).for_each(|key| unite(key, union_buffer, builder));
                passed += own.end;
            }
            None
        };
        let halt = funnels.into_par_iter().zip(sinks).with_max_len(1).find_map_any(work);
        whole.keys.clear();
        whole.unions.clear();
        halt
    }
}
