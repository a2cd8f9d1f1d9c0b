//! Hands the rows of a frame to the sink.

use super::evaluate::slices;
use super::frame::Frame;
use crate::exec::machine::Machine;
use crate::exec::op::Finish;
use crate::exec::postponed::has_long_lists;
use crate::sink::Sink;

impl Machine<'_> {
    /// Gives up if a row fails.
    pub(super) fn emit_frame(&mut self, finish: &Finish, frame: &mut Frame) -> Option<()> {
        let len = frame.len();
        match (finish, &mut *self.sink) {
            (Finish::EmitMember { key, member }, Sink::Rows(rows)) => {
                let members = frame.ids(*member);
                rows.each_pile(&frame.key(key), len, |row, set_builder| set_builder.insert(members[row]));
            }
            (Finish::EmitSet { key, slot }, Sink::Rows(rows)) => {
                let (access, held) = frame.held(*slot);
                let table = &self.tables[access];
                let key = frame.key(key);
                let set = |row: usize| table.sets[held[row] as usize].as_ref();
                let is_worthwhile = self.may_postpone && has_long_lists(table);
                if !(is_worthwhile && self.registers.postponed.try_add(&key, access, &held[..len])) {
                    rows.each_pile(&key, len, |row, set_builder| set_builder.add(set(row)));
                }
                if self.counts_members {
                    self.outcome.derived += (0..len).map(|row| set(row).len() as u64 - 1).sum::<u64>();
                }
            }
            (Finish::EmitCell { key, values }, _) => {
                let values = self.columns(values, frame)?;
                self.sink
                    .add_cells(&frame.key(key), &slices(&values, len), len, self.known, self.interner)
                    .ok()?;
            }
            _ => return None,
        }
        self.outcome.derived += len as u64;
        Some(())
    }
}
