//! Sets of ids: the last level of every trie, and the unit of work of a join.
//!
//! A set changes form with its density. Ids are cut into blocks of 64; a set within one block, or with just a
//! few members, is held inline, a scattered one as a sorted list of its blocks, and a dense one as a bitmap.

mod absorb;
mod algebra;
mod few;
mod kernels;
mod remove;
mod set_builder;
#[cfg(test)]
mod tests;
mod tidy;

use std::ops::{ControlFlow, Range};

use thin_vec::ThinVec;

pub(crate) use algebra::SetBuffer;
use few::Few;
pub(crate) use set_builder::{SetBuilder, UnionBuffer};

/// The members that share all but the low six bits of their ids. A stored block is never empty.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(4))]
pub(crate) struct Block {
    index: u32,
    bits: u64,
}

impl Block {
    #[inline]
    pub(crate) fn of(id: u32) -> Self {
        Block { index: id / 64, bits: 1 << (id % 64) }
    }

    #[inline]
    fn try_each<B>(self, visit: &mut impl FnMut(u32) -> ControlFlow<B>) -> ControlFlow<B> {
        let mut bits = self.bits;
        while bits != 0 {
            visit(self.index * 64 + bits.trailing_zeros())?;
            bits &= bits - 1;
        }
        ControlFlow::Continue(())
    }
}

/// A set of ids in 16 bytes and at most one allocation.
#[derive(Clone, Debug)]
pub(crate) enum Set {
    One(Block),
    Few(Few),
    /// In ascending order of index.
    Sparse(ThinVec<Block>),
    /// `words[0]` is the block with index `base`.
    Dense {
        base: u32,
        words: ThinVec<u64>,
    },
}

/// A borrowed set that has members.
#[derive(Clone, Copy, Debug)]
pub(crate) enum SetRef<'a> {
    /// As many as a [`Few`] holds, in order.
    Ids(&'a [u32]),
    Blocks(&'a [Block]),
    Words {
        base: u32,
        words: &'a [u64],
    },
}

impl Default for Set {
    fn default() -> Self {
        Set::Sparse(ThinVec::new())
    }
}

/// Whether `blocks` blocks within `span` words are better held as a bitmap.
fn suits_bitmap(blocks: usize, span: usize) -> bool {
    // Inserting into a very long list is slow enough to be worth more memory.
    let words_per_block = if blocks >= 4096 { 32 } else { 3 };
    blocks >= 6 && span <= blocks * words_per_block
}

impl Set {
    #[inline]
    pub(crate) fn as_ref(&self) -> SetRef<'_> {
        match self {
            Set::One(block) => SetRef::Blocks(std::slice::from_ref(block)),
            Set::Few(few) => SetRef::Ids(few.ids()),
            Set::Sparse(blocks) => SetRef::Blocks(blocks),
            Set::Dense { base, words } => SetRef::Words { base: *base, words },
        }
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        matches!(self, Set::Sparse(blocks) if blocks.is_empty())
    }

    /// How many blocks or words it has outside itself. Asking reads the start of them.
    #[inline]
    pub(crate) fn allocated_len(&self) -> usize {
        match self {
            Set::Sparse(blocks) => blocks.len(),
            Set::Dense { words, .. } => words.len(),
            Set::One(_) | Set::Few(_) => 0,
        }
    }

    /// Takes the form that suits these blocks, which are in order.
    fn from_blocks(blocks: ThinVec<Block>) -> Self {
        match blocks[..] {
            [] => Set::default(),
            [block] => Set::One(block),
            [first, .., last] if suits_bitmap(blocks.len(), (last.index - first.index) as usize + 1) => {
                Set::bitmap(&blocks, first.index..last.index + 1)
            }
            _ => Few::of(&blocks).map_or(Set::Sparse(blocks), Set::Few),
        }
    }

    /// A bitmap over `span`, which covers the blocks. They may be in any order, and may repeat.
    fn bitmap(blocks: &[Block], span: Range<u32>) -> Self {
        let mut words = ThinVec::with_capacity(span.len());
        words.resize(span.len(), 0);
        let slots = &mut words[..];
        for block in blocks {
            slots[(block.index - span.start) as usize] |= block.bits;
        }
        Set::Dense { base: span.start, words }
    }

    /// Tries to become a bitmap that covers `wanted`, into which `incoming` blocks will go. If that would be
    /// too thin, it becomes a list instead.
    fn cover(&mut self, wanted: Range<u32>, incoming: usize) -> bool {
        let held = if self.is_empty() { wanted.clone() } else { self.as_ref().span() };
        let span = held.start.min(wanted.start)..held.end.max(wanted.end);
        // A bitmap may get twice as thin as a new one could be, so that a set does not flip back and forth.
        let is_worthwhile = |set: SetRef<'_>| suits_bitmap(set.block_count() + incoming, span.len() / 2);
        match self {
            Set::Dense { .. } if span == held => return true,
            // Counting blocks takes a pass, so it waits until the length has passed a power of two.
            Set::Dense { base, words }
                if span.len().ilog2() == held.len().ilog2()
                    || is_worthwhile(SetRef::Words { base: *base, words }) =>
            {
                widen(base, words, span);
            }
            Set::Dense { .. } => *self = Set::Sparse(self.as_ref().to_blocks()),
            _ if is_worthwhile(self.as_ref()) => {
                *self = self.as_ref().with_blocks(|blocks| Set::bitmap(blocks, span));
            }
            _ => {}
        }
        matches!(self, Set::Dense { .. })
    }
}

/// Extends a bitmap to `span`, with some room to spare on the side that grew.
fn widen(base: &mut u32, words: &mut ThinVec<u64>, span: Range<u32>) {
    let spare = words.len() as u32 / 8;
    let start = if span.start < *base { span.start.min(base.saturating_sub(spare)) } else { *base };
    let length = (span.end - start) as usize;
    if start < *base || length > words.capacity() {
        let mut wider = ThinVec::with_capacity(length + spare as usize);
        wider.resize((*base - start) as usize, 0);
        wider.extend_from_slice(words);
        *base = start;
        *words = wider;
    }
    words.resize(length, 0);
}

impl SetRef<'_> {
    #[inline]
    pub(crate) fn contains(self, id: u32) -> bool {
        let bits = match self {
            SetRef::Ids(ids) => return ids.contains(&id),
            SetRef::Blocks(blocks) => blocks
                .binary_search_by_key(&(id / 64), |block| block.index)
                .map_or(0, |place| blocks[place].bits),
            SetRef::Words { base, words } => word_at(base, words, id / 64),
        };
        bits >> (id % 64) & 1 == 1
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        match self {
            SetRef::Ids(ids) => ids.len(),
            SetRef::Blocks(blocks) => blocks.iter().map(|block| { block.bits }.count_ones() as usize).sum(),
            SetRef::Words { words, .. } => kernels::count(words),
        }
    }

    /// Visits the members in order of id, until `visit` breaks.
    #[inline]
    pub(crate) fn try_each<B>(self, mut visit: impl FnMut(u32) -> ControlFlow<B>) -> ControlFlow<B> {
        match self {
            SetRef::Ids(ids) => ids.iter().try_for_each(|&id| visit(id)),
            SetRef::Blocks(blocks) => blocks.iter().try_for_each(|block| block.try_each(&mut visit)),
            SetRef::Words { base, words } => {
                blocks_of(base, words).try_for_each(|block| block.try_each(&mut visit))
            }
        }
    }

    /// Visits the members in order of id, up to `SIZE` at a time, until `visit` breaks.
    #[inline]
    pub(crate) fn try_batches<const SIZE: usize, B>(
        self,
        visit: &mut impl FnMut(&[u32]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut ids = [0; SIZE];
        let mut count = 0;
        self.try_each(|id| {
            ids[count % SIZE] = id;
            count = (count + 1) % SIZE;
            if count == 0 { visit(&ids) } else { ControlFlow::Continue(()) }
        })?;
        visit(&ids[..count])
    }

    #[inline]
    pub(crate) fn each(self, mut visit: impl FnMut(u32)) {
        let ControlFlow::Continue(()) = self.try_each(|id| {
            visit(id);
            ControlFlow::<std::convert::Infallible>::Continue(())
        });
    }

    /// Visits the members that fall in one of `count` parts, which take whole blocks in turn.
    #[inline]
    pub(crate) fn each_of_part(self, (part, count): (u32, u32), mut visit: impl FnMut(u32)) {
        let is_own = |index: u32| count == 1 || index % count == part;
        let mut visit_block = |block: Block| {
            if is_own(block.index) {
                SetRef::Blocks(&[block]).each(&mut visit);
            }
        };
        match self {
            SetRef::Ids(ids) => ids.iter().for_each(|&id| visit_block(Block::of(id))),
            SetRef::Blocks(blocks) => blocks.iter().copied().for_each(visit_block),
            SetRef::Words { base, words } => blocks_of(base, words).for_each(visit_block),
        }
    }

    /// A range of block indexes that covers it, even if its blocks are out of order.
    fn span(self) -> Range<u32> {
        match self {
            SetRef::Ids(ids) => ids[0] / 64..ids[ids.len() - 1] / 64 + 1,
            SetRef::Blocks(blocks) => {
                let bounds =
                    |(low, high): (u32, u32), block: &Block| (low.min(block.index), high.max(block.index));
                let (low, high) = blocks.iter().fold((u32::MAX, 0), bounds);
                low..high + 1
            }
            SetRef::Words { base, words } => base..base + words.len() as u32,
        }
    }

    fn block_count(self) -> usize {
        match self {
            SetRef::Ids(ids) => ids.len(),
            SetRef::Blocks(blocks) => blocks.len(),
            SetRef::Words { words, .. } => kernels::count_nonzero(words),
        }
    }

    fn to_blocks(self) -> ThinVec<Block> {
        let mut list = ThinVec::with_capacity(self.block_count());
        match self {
            SetRef::Words { base, words } => list.extend(blocks_of(base, words)),
            _ => self.with_blocks(|blocks| list.extend_from_slice(blocks)),
        }
        list
    }

    /// Gives `work` its blocks, which unless it is a bitmap takes no allocation.
    fn with_blocks<T>(self, work: impl FnOnce(&[Block]) -> T) -> T {
        match self {
            SetRef::Ids(ids) => work(&few::blocks_of(ids)),
            SetRef::Blocks(blocks) => work(blocks),
            SetRef::Words { .. } => work(&self.to_blocks()),
        }
    }
}

#[inline]
fn word_at(base: u32, words: &[u64], index: u32) -> u64 {
    words.get(index.wrapping_sub(base) as usize).copied().unwrap_or(0)
}

#[inline]
fn blocks_of(base: u32, words: &[u64]) -> impl Iterator<Item = Block> {
    (base..).zip(words).filter(|&(_, &bits)| bits != 0).map(|(index, &bits)| Block { index, bits })
}

/// How many of these sorted blocks come before `index`. Cheap when the answer is small.
#[inline]
fn gallop(blocks: &[Block], index: u32) -> usize {
    const NEAR: usize = 8;
    let near = blocks.iter().take(NEAR).take_while(|block| block.index < index).count();
    if near < NEAR {
        return near;
    }
    let mut reach = 2 * NEAR;
    while reach < blocks.len() && blocks[reach].index < index {
        reach *= 2;
    }
    reach / 2 + blocks[reach / 2..reach.min(blocks.len())].partition_point(|block| block.index < index)
}

/// Makes room for `more` blocks. Resizing in place would lock the heap of the thread that first made the list,
/// whereas this thread has short lists to hand.
fn make_room(list: &mut ThinVec<Block>, more: usize) {
    if list.len() + more > list.capacity() {
        let mut larger = ThinVec::with_capacity(list.len() + more);
        larger.extend_from_slice(list);
        *list = larger;
    }
}
