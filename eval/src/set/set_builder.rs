//! The union of many sets, built without keeping it in order.

use thin_vec::ThinVec;

use super::tidy::tidy;
use super::{Block, Few, Set, SetRef, kernels, make_room};

/// A list shorter than this is left to grow, since tidying it would gain little.
const SHORT_LIST: usize = 32;
/// As many blocks as stay in the first-level cache.
const FUNNEL_CAPACITY: usize = 1024;

/// A set under construction. As a list its blocks are out of order and may repeat; they are tidied whenever
/// the list is full, so an addition costs only its own size and memory stays in proportion to the result.
#[derive(Debug, Default)]
pub(crate) struct SetBuilder(Set);

impl From<Set> for SetBuilder {
    fn from(set: Set) -> Self {
        SetBuilder(set)
    }
}

/// The set as it stands, whose blocks may be out of order.
impl std::borrow::Borrow<Set> for SetBuilder {
    fn borrow(&self) -> &Set {
        &self.0
    }
}

impl SetBuilder {
    #[inline]
    pub(crate) fn insert(&mut self, id: u32) {
        self.add_block(Block::of(id));
    }

    #[inline(always)]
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
            Set::Sparse(blocks) => Set::from_blocks(tidied(blocks)),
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
            self.0 = Set::from_blocks(tidied(std::mem::take(list)));
            if let Set::Sparse(list) = &mut self.0 {
                make_room(list, list.len() + blocks.len());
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
            Set::Sparse(list) => {
                if list.len() + blocks.len() > list.capacity() {
                    make_room(list, list.len().max(blocks.len()));
                }
                list.extend_from_slice(blocks);
            }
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

fn tidied(mut blocks: ThinVec<Block>) -> ThinVec<Block> {
    let count = tidy(&mut blocks);
    blocks.truncate(count);
    blocks
}

/// Unites many small sets before they go on a set builder, in a list that is reused and so never allocated.
#[derive(Debug, Default)]
pub(crate) struct UnionBuffer(Vec<Block>);

impl UnionBuffer {
    #[inline(always)]
    pub(crate) fn add(&mut self, set: &Set, set_builder: &mut SetBuilder) {
        match set {
            Set::One(block) => self.0.push(*block),
            Set::Few(few) => self.0.extend(few.padded().map(Block::of)),
            Set::Sparse(blocks) if blocks.len() < SHORT_LIST => self.0.extend(blocks.iter()),
            _ => set_builder.add(set.as_ref()),
        }
        if self.0.len() >= FUNNEL_CAPACITY {
            self.drain(set_builder);
        }
    }

    /// Adds all these sets to a set builder, which then grows once and not for each.
    pub(crate) fn unite<'s>(&mut self, sets: impl Iterator<Item = &'s Set>, set_builder: &mut SetBuilder) {
        for set in sets {
            match set {
                Set::Sparse(blocks) if blocks.len() + self.0.len() < FUNNEL_CAPACITY => {
                    self.0.extend_from_slice(blocks);
                }
                _ => self.add(set, set_builder),
            }
        }
        self.drain(set_builder);
    }

    pub(crate) fn drain(&mut self, set_builder: &mut SetBuilder) {
        let count = tidy(&mut self.0);
        match (&set_builder.0, Few::of(&self.0[..count])) {
            (set, Some(few)) if set.is_empty() && count > 1 => set_builder.0 = Set::Few(few),
            _ => set_builder.add(SetRef::Blocks(&self.0[..count])),
        }
        self.0.clear();
    }
}
