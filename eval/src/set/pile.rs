//! The union of many sets, built without keeping it in order.

use std::cell::RefCell;

use thin_vec::ThinVec;

use super::{Block, Few, Set, SetRef, blocks_of, kernels};

/// A list shorter than this is left to grow, since tidying it would gain little.
const SHORT_LIST: usize = 32;

/// A set under construction. As a list its blocks are out of order and may repeat; they are tidied whenever
/// the list is full, so an addition costs only its own size and memory stays in proportion to the result.
#[derive(Debug, Default)]
pub(crate) struct Pile(Set);

impl From<Set> for Pile {
    fn from(set: Set) -> Self {
        Pile(set)
    }
}

impl Pile {
    #[inline]
    pub(crate) fn insert(&mut self, id: u32) {
        self.add_block(Block::of(id));
    }

    #[inline]
    pub(crate) fn add(&mut self, set: SetRef<'_>) {
        match set {
            SetRef::Ids(ids) => ids.iter().for_each(|&id| self.insert(id)),
            SetRef::Blocks(&[block]) => self.add_block(block),
            SetRef::Blocks(blocks) => self.add_blocks(blocks),
            SetRef::Words { base, words } => self.add_words(base, words),
        }
    }

    #[inline]
    pub(crate) fn finish(self) -> Set {
        match self.0 {
            Set::Sparse(blocks) => Set::from_blocks(tidy(blocks)),
            set => set,
        }
    }

    /// Does the work of [`finish`](Self::finish) in place, and tells how many members there are.
    pub(crate) fn settle(&mut self) -> usize {
        self.0 = std::mem::take(self).finish();
        self.0.as_ref().len()
    }

    /// The set, if nothing was added since it was settled.
    pub(crate) fn into_settled(self) -> Set {
        self.0
    }

    #[inline]
    fn add_block(&mut self, block: Block) {
        match &mut self.0 {
            Set::One(same) if same.index == block.index => same.bits |= block.bits,
            Set::Sparse(list) if list.is_empty() => self.0 = Set::One(block),
            Set::Sparse(list) if list.len() < list.capacity() => match list.last_mut() {
                Some(last) if last.index == block.index => last.bits |= block.bits,
                _ => list.push(block),
            },
            Set::Dense { base, words } if (block.index.wrapping_sub(*base) as usize) < words.len() => {
                words[(block.index - *base) as usize] |= block.bits;
            }
            _ => self.add_blocks(&[block]),
        }
    }

    /// Adds blocks that are in order.
    fn add_blocks(&mut self, blocks: &[Block]) {
        let (Some(first), Some(last)) = (blocks.first(), blocks.last()) else { return };
        if let Set::Sparse(list) = &mut self.0
            && list.len() >= SHORT_LIST
            && list.len() + blocks.len() > list.capacity()
        {
            self.0 = Set::from_blocks(tidy(std::mem::take(list)));
            if let Set::Sparse(list) = &mut self.0 {
                list.reserve(list.len() + blocks.len());
            }
        }
        if let set @ Set::Dense { .. } = &self.0 {
            let held = set.as_ref().span();
            if first.index < held.start || last.index >= held.end {
                self.0.cover(first.index..last.index + 1, blocks.len());
            }
        }
        match &mut self.0 {
            Set::One(_) | Set::Few(_) => self.outgrow(blocks),
            Set::Sparse(list) if list.is_empty() => *list = blocks.into(),
            Set::Sparse(list) => list.extend_from_slice(blocks),
            Set::Dense { base, words } => {
                let words = &mut words[..];
                for block in blocks {
                    words[(block.index - *base) as usize] |= block.bits;
                }
            }
        }
    }

    /// Adds blocks to a set that is held inline, and may no longer fit.
    fn outgrow(&mut self, blocks: &[Block]) {
        let few = match self.0 {
            Set::Few(few) => Some(few),
            Set::One(block) => Few::of(&[block]),
            _ => None,
        };
        if let Some(mut few) = few
            && blocks.iter().all(|&block| few.add(block))
        {
            self.0 = Set::Few(few);
            return;
        }
        let mut list = ThinVec::with_capacity(blocks.len() + 3);
        self.0.as_ref().with_blocks(|own| list.extend_from_slice(own));
        list.extend_from_slice(blocks);
        self.0 = Set::Sparse(list);
    }

    fn add_words(&mut self, base: u32, words: &[u64]) {
        self.0.cover(base..base + words.len() as u32, words.len() / 3);
        match &mut self.0 {
            Set::Dense { base: own_base, words: own } => {
                kernels::unite(&mut own[(base - *own_base) as usize..], words);
            }
            _ => self.add_blocks(&SetRef::Words { base, words }.to_blocks()),
        }
    }
}

/// Puts blocks in order, and merges those with the same index.
fn tidy(mut blocks: ThinVec<Block>) -> ThinVec<Block> {
    if blocks.is_sorted_by(|left, right| left.index < right.index) {
        return blocks;
    }
    let span = SetRef::Blocks(&blocks).span();
    if blocks.len() >= 12 && span.len() <= (blocks.len() * 256).min(SCRATCH_WORDS) {
        SCRATCH.with_borrow_mut(|scratch| scratch.tidy(&mut blocks, span.start, span.len()));
    } else {
        blocks.sort_unstable_by_key(|block| block.index);
        blocks.dedup_by(|later, earlier| {
            let is_repeat = later.index == earlier.index;
            earlier.bits |= if is_repeat { later.bits } else { 0 };
            is_repeat
        });
    }
    blocks
}

const SCRATCH_WORDS: usize = 1 << 18;

thread_local! {
    static SCRATCH: RefCell<Scratch> = const { RefCell::new(Scratch { words: Vec::new(), used: Vec::new() }) };
}

/// A bitmap that sorts blocks without comparing them. It is all zeros between uses.
struct Scratch {
    words: Vec<u64>,
    /// One bit for each word, so that reading back skips the empty ones.
    used: Vec<u64>,
}

impl Scratch {
    fn tidy(&mut self, blocks: &mut ThinVec<Block>, base: u32, span: usize) {
        if self.words.len() < span {
            self.words.resize(span, 0);
            self.used.resize(span.div_ceil(64), 0);
        }
        let slots = &mut blocks[..];
        for block in slots.iter() {
            let offset = (block.index - base) as usize;
            self.words[offset] |= block.bits;
            self.used[offset / 64] |= 1 << (offset % 64);
        }
        let used = &mut self.used[..span.div_ceil(64)];
        let mut count = 0;
        for group in blocks_of(0, used) {
            SetRef::Blocks(&[group]).each(|offset| {
                let bits = std::mem::take(&mut self.words[offset as usize]);
                slots[count] = Block { index: base + offset, bits };
                count += 1;
            });
        }
        used.fill(0);
        blocks.truncate(count);
    }
}
