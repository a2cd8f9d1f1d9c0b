//! Warms the table that a loop's next step looks its rows up in.

use super::held::HeldSets;
use super::machine::{Flow, Machine};
use super::op::{Op, Register, Scan, Step};
use super::sources::{Lookup, Table};
use crate::set::SetRef;
use crate::storage::{BATCH, Batch};

impl Machine<'_> {
    /// The next lookup, if its table is large and its key needs nothing but what is already in the registers.
    #[inline(always)]
    pub(super) fn cold_lookup<'s>(&self, rest: &'s [Step]) -> Option<&'s Scan> {
        if !self.has_large_table {
            return None;
        }
        let step = rest.iter().find(|step| !matches!(step.op, Op::Test(_) | Op::Bind(..)))?;
        let (Op::Scan(scan) | Op::Probe { scan, .. } | Op::Subtract { scan, .. }) = &step.op else {
            return None;
        };
        self.tables[scan.access].is_large.then_some(scan)
    }

    /// Warms `lookup` for the batch of rows of `table` that starts at `start`.
    #[inline(never)]
    pub(super) fn look_ahead(&mut self, scan: &Scan, table: &Table<'_>, start: u32, lookup: &Scan) {
        self.warm(lookup, start..table.keys.len(), |machine, row| _ = machine.bind_key(scan, table, row));
    }

    /// Loops over a set in batches, warming `lookup` for each.
    #[inline(never)]
    pub(super) fn each_member_warmed(
        &mut self,
        set: &SetRef<'_>,
        into: Register,
        lookup: &Scan,
        rest: &[Step],
        held: &HeldSets<'_>,
    ) -> Flow {
        let mut run_batch = |ids: &[u32]| {
            if ids.len() > 1 {
                self.warm(lookup, ids.iter().copied(), |machine, id| machine.registers.ids[into] = id);
            }
            ids.iter().try_for_each(|&id| self.with_member(id, into, rest, held))
        };
        set.try_batches::<BATCH, _>(&mut run_batch)
    }

    #[inline(always)]
    fn warm(&mut self, lookup: &Scan, items: impl Iterator<Item = u32>, bind: impl Fn(&mut Self, u32)) {
        let table = &self.tables[lookup.access];
        let batch = Batch::new(items.map(|item| {
            bind(self, item);
            self.first_row(lookup, table)
        }));
        let warm = |batch: &Batch| match table.cells {
            Some(cells) => batch.warm_values(cells),
            None => batch.warm_sets(table.sets),
        };
        match table.lookup {
            Lookup::Chain(chain) => batch.follow(chain, table.keys, warm),
            _ => warm(&batch),
        }
    }
}
