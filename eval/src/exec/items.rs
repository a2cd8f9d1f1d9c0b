//! The loops over the items of a list and over a range of integers.

use std::ops::ControlFlow::Continue;
use std::ops::Range;

use bgl_base::Span;
use hashbrown::HashSet;

use super::failure::Failure;
use super::held::HeldSets;
use super::machine::{Flow, Machine};
use super::op::{Expr, Register, Step};
use crate::value::Packed;
use crate::{Interner, Value, faults};

/// Up to this many items, a search finds repeats sooner than a table does.
const FEW_ITEMS: usize = 16;

/// The items of a list. Any other value has none.
fn items(list: Packed, interner: &Interner) -> &[Value] {
    if let Value::List(list) = list.value(interner) { interner.items(list) } else { &[] }
}

impl Machine<'_> {
    /// A repeated item comes once, as it would if the list were only tested for it.
    #[inline(never)]
    pub(super) fn each_item(
        &mut self,
        list: Packed,
        into: Register,
        rest: &[Step],
        held: &HeldSets<'_>,
    ) -> Flow {
        let items = items(list, self.interner);
        let mut seen = HashSet::new();
        for (place, item) in items.iter().enumerate() {
            self.count_passes(1)?;
            let is_new =
                if items.len() <= FEW_ITEMS { !items[..place].contains(item) } else { seen.insert(item) };
            if is_new {
                self.registers.values[into] = Packed::new(*item, self.interner);
                self.run(rest, held)?;
            }
        }
        Continue(())
    }

    pub(super) fn range(&mut self, [low, high]: &[Expr; 2], span: Span) -> Result<Range<i64>, Box<Failure>> {
        let low = self.evaluate(low)?.value(self.interner);
        let high = self.evaluate(high)?.value(self.interner);
        faults::integer_range(low, high, self.interner).map_err(|error| error.at(span).into())
    }

    #[inline(never)]
    pub(super) fn each_integer(
        &mut self,
        mut range: Range<i64>,
        into: Register,
        rest: &[Step],
        held: &HeldSets<'_>,
    ) -> Flow {
        range.try_for_each(|integer| {
            self.count_passes(1)?;
            self.registers.values[into] = Packed::new(Value::Int(integer), self.interner);
            self.run(rest, held)
        })
    }
}
