//! The two innermost loops in which most recursion spends its time, without a dispatch for each pass.

use std::ops::ControlFlow::{Break, Continue};

use super::held::HeldSets;
use super::machine::Machine;
use super::op::{End, Finish, Op, Register, Step, Tail};
use super::sources::{Lookup, Table};
use crate::set::{SetRef, UnionBuffer};
use crate::sink::Sink;
use crate::storage::{Key, NO_ROW, TrieBuilder, warm_sets};

/// How many members of a set are looked up together.
const BATCH: usize = 32;

impl Machine<'_> {
    /// Runs `rest` for each member of `set` if it has a shape known here, and then tells how many that was.
    #[inline(always)]
    pub(super) fn run_fused(
        &mut self,
        set: &SetRef<'_>,
        into: Register,
        rest: &[Step],
        held: &HeldSets<'_>,
    ) -> Option<u64> {
        let (last, middle) = rest.split_last().filter(|_| self.taint.is_none())?;
        let (Op::End(End { finish: Finish::EmitSet { key, slot }, .. }), Sink::Rows(rows)) =
            (&last.op, &mut *self.sink)
        else {
            return None;
        };
        let ids = &mut self.registers.ids[..];
        match middle {
            [] => {
                if self.counts_members {
                    self.outcome.derived += (set.len() * held.get(*slot).len()) as u64;
                }
                Some(scatter(set, into, held.get(*slot), key, ids, rows))
            }
            _ => {
                let table = gathered_table(into, rest, self.tables)?;
                if self.counts_members {
                    let size =
                        |id| table.keys.find(|_| id).map_or(0, |row| table.sets[row as usize].as_ref().len());
                    set.each(|id| self.outcome.derived += size(id) as u64);
                }
                Some(gather(set, table, |column| ids[key[column]], rows, &mut self.registers.union_buffer))
            }
        }
    }
}

/// If all that `rest` does with each value of `into` is to add its set in a table to one same set, that table.
#[inline(always)]
pub(super) fn gathered_table<'t, 'a>(
    into: Register,
    rest: &[Step],
    tables: &'t [Table<'a>],
) -> Option<&'t Table<'a>> {
    let [Step { op: Op::Scan(scan), .. }, Step { op: Op::End(end), .. }] = rest else { return None };
    let (table, Finish::EmitSet { key, slot }) = (&tables[scan.access], &end.finish) else { return None };
    let is_gathering = matches!((table.lookup, &scan.tail), (Lookup::WholeKey, Tail::Hold(own)) if own == slot)
        && *scan.key == [into]
        && !(scan.is_shared || key.contains(&into));
    is_gathering.then_some(table)
}

/// Adds `carried` under the key of each member: `new[Z] |= delta[Y]`, for each `Z` of one `Y`.
#[inline(never)]
fn scatter(
    set: &SetRef<'_>,
    into: Register,
    carried: &SetRef<'_>,
    key: &[Register],
    ids: &mut [u32],
    rows: &mut TrieBuilder,
) -> u64 {
    let mut passes = 0;
    set.each(
        #[inline(always)]
        |id| {
            ids[into] = id;
            passes += 1;
            rows.set_builder(|column| ids[key[column]]).add(*carried);
        },
    );
    passes
}

/// Adds the table's set for each member under one key: `new[X] |= edge[Y]`, for each `Y` of one `X`.
#[inline(never)]
fn gather(
    set: &SetRef<'_>,
    table: &Table<'_>,
    key: impl Key,
    rows: &mut TrieBuilder,
    union_buffer: &mut UnionBuffer,
) -> u64 {
    let find = |&id: &u32| table.keys.find(|_| id);
    // A key is entered only if there is something to put under it.
    if set.try_each(|id| find(&id).map_or(Continue(()), Break)).is_continue() {
        return 1;
    }
    let set_builder = rows.set_builder(key);
    let mut passes = 0;
    let mut rows = [NO_ROW; BATCH];
    let _ = set.try_batches::<BATCH, ()>(&mut |members| {
        let rows = &mut rows[..members.len()];
        table.keys.find_each(&[members], rows);
        if table.is_large {
            warm_sets(rows, table.sets);
        }
        rows.iter()
            .filter_map(|&row| table.sets.get(row as usize))
            .for_each(|set| union_buffer.add(set, set_builder));
        passes += 2 * members.len() as u64;
        Continue(())
    });
    union_buffer.drain(set_builder);
    passes
}
