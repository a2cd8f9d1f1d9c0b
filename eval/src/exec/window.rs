//! The loop over the rows that meet a window.

use std::ops::ControlFlow::Continue;

use super::held::HeldSets;
use super::machine::{Flow, Machine};
use super::op::{Scan, Step, WindowEnd};
use crate::Value;

impl Machine<'_> {
    #[inline(never)]
    pub(super) fn scan_window(
        &mut self,
        scan: &Scan,
        ends: &[Option<WindowEnd>; 2],
        rest: &[Step],
        held: &HeldSets<'_>,
    ) -> Flow {
        let table = &self.tables[scan.access];
        let index = table.range_index.expect("an access for a window has its index");
        let ends = ends.each_ref().map(|end| self.window_end(end.as_ref()?));
        let group = index.group(|column| self.registers.ids[scan.key[column]]);
        let Some((group, window)) = group.zip(index.window(ends, self.interner)) else { return Continue(()) };
        index.try_each(group, &window, &mut |row| {
            self.count_passes(1)?;
            let is_own = !scan.is_shared || self.share.skip(1) == 0;
            if is_own && self.bind_key(scan, table, row) {
                self.use_tail(&scan.tail, table, row, rest, held)?;
            }
            Continue(())
        })
    }

    /// Its value, and whether that is left out. After a failure, what it reads may have no value.
    fn window_end(&mut self, end: &WindowEnd) -> Option<(Value, bool)> {
        let value = self.taint.is_none().then(|| self.evaluate(&end.value).ok())??;
        Some((value.value(self.interner), end.is_strict))
    }
}
