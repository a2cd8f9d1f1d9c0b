//! The sets that the enclosing loops hold.

use crate::set::SetRef;

/// A stack of sets, each in the frame of the step that holds it. The innermost for a slot is the current one.
pub(super) struct HeldSets<'s> {
    pub(super) slot: usize,
    pub(super) set: SetRef<'s>,
    pub(super) outer: Option<&'s HeldSets<'s>>,
}

pub(super) const NO_SETS: HeldSets<'static> =
    HeldSets { slot: usize::MAX, set: SetRef::Blocks(&[]), outer: None };

impl<'s> HeldSets<'s> {
    #[inline(always)]
    pub(super) fn get(&self, slot: usize) -> &SetRef<'s> {
        let mut held = self;
        while held.slot != slot
            && let Some(outer) = held.outer
        {
            held = outer;
        }
        &held.set
    }
}
