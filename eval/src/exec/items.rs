//! The loop over the items of a list.

use std::ops::ControlFlow::Continue;

use hashbrown::HashSet;

use super::held::HeldSets;
use super::machine::{Flow, Machine};
use super::op::{Register, Step};
use crate::value::Packed;
use crate::{Interner, Value};

/// Up to this many items, a search finds repeats sooner than a table does.
const FEW_ITEMS: usize = 16;

/// The items of a list. Any other value has none.
pub(super) fn items(list: Packed, interner: &Interner) -> &[Value] {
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
}
