//! The sets of a sparse graph, which are too small to be worth an allocation and the cache miss that it brings.

use smallvec::SmallVec;

use super::{Block, SetRef};

const CAPACITY: usize = 3;

/// Up to three ids, in order.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Few {
    /// The last is repeated to fill the array, which saves a length.
    ids: [u32; CAPACITY],
}

impl Few {
    /// The members of these blocks, if there are some and they fit.
    #[inline]
    pub(super) fn of(blocks: &[Block]) -> Option<Few> {
        let first = blocks.first().filter(|_| blocks.len() <= CAPACITY)?;
        let mut few = Few { ids: [first.index * 64 + { first.bits }.trailing_zeros(); CAPACITY] };
        blocks.iter().all(|&block| few.add(block)).then_some(few)
    }

    #[inline]
    pub(super) fn ids(&self) -> &[u32] {
        let [first, second, third] = self.ids;
        &self.ids[..1 + usize::from(first != second) + usize::from(second != third)]
    }

    /// The ids with the last repeated, for a loop that would rather do extra work than branch.
    #[inline]
    pub(super) fn padded(self) -> [u32; CAPACITY] {
        self.ids
    }

    /// Adds the block's members for as long as they fit, and tells whether all did.
    #[inline]
    pub(super) fn add(&mut self, block: Block) -> bool {
        use std::ops::ControlFlow::{Break, Continue};
        SetRef::Blocks(&[block])
            .try_each(|id| if self.insert(id) { Continue(()) } else { Break(()) })
            .is_continue()
    }

    #[inline]
    fn insert(&mut self, id: u32) -> bool {
        let [first, second, third] = self.ids;
        self.ids = match self.ids().len() {
            _ if self.ids.contains(&id) => return true,
            1 => [first.min(id), first.max(id), first.max(id)],
            2 => [first.min(id), id.clamp(first, second), third.max(id)],
            _ => return false,
        };
        true
    }
}

/// The blocks of a few ids that are in order.
pub(super) fn blocks_of(ids: &[u32]) -> SmallVec<[Block; CAPACITY]> {
    let mut blocks = SmallVec::<[Block; CAPACITY]>::new();
    for block in ids.iter().map(|&id| Block::of(id)) {
        match blocks.last_mut() {
            Some(last) if last.index == block.index => last.bits |= block.bits,
            _ => blocks.push(block),
        }
    }
    blocks
}
