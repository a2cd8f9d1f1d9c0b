//! The step that ends a round: add what was derived to what is known, and keep what was new, in one pass.

use thin_vec::ThinVec;

use super::{Block, Few, Set, SetRef, few, gallop, kernels, make_room, suits_bitmap};

impl Set {
    /// Adds `incoming`, and gives back those of its members that were new.
    #[inline]
    pub(crate) fn absorb(&mut self, incoming: Set) -> Set {
        if self.is_empty() {
            *self = incoming.clone();
            return incoming;
        }
        match incoming {
            Set::One(mut block) => {
                self.absorb_blocks(std::slice::from_mut(&mut block));
                if block.bits == 0 { Set::default() } else { Set::One(block) }
            }
            Set::Few(few) => {
                let mut blocks = few::blocks_of(few.ids());
                self.absorb_blocks(&mut blocks);
                blocks.retain(|block| block.bits != 0);
                Few::of(&blocks).map_or_else(Set::default, Set::Few)
            }
            Set::Sparse(blocks) => self.absorb_list(blocks),
            Set::Dense { base, words } => self.absorb_bitmap(base, words),
        }
    }

    fn absorb_list(&mut self, mut blocks: ThinVec<Block>) -> Set {
        self.absorb_blocks(&mut blocks);
        blocks.retain(|block| block.bits != 0);
        Set::from_blocks(blocks)
    }

    fn absorb_bitmap(&mut self, base: u32, mut words: ThinVec<u64>) -> Set {
        let incoming = SetRef::Words { base, words: &words };
        self.cover(incoming.span(), words.len() / 3);
        let Set::Dense { base: known_base, words: known } = self else {
            return self.absorb_list(incoming.to_blocks());
        };
        kernels::absorb(&mut known[(base - *known_base) as usize..], &mut words);
        if suits_bitmap(kernels::count_nonzero(&words), words.len()) {
            Set::Dense { base, words }
        } else {
            Set::from_blocks(SetRef::Words { base, words: &words }.to_blocks())
        }
    }

    /// Adds these sorted blocks, and leaves in each only the bits that were new.
    #[inline]
    fn absorb_blocks(&mut self, incoming: &mut [Block]) {
        let (Some(first), Some(last)) = (incoming.first(), incoming.last()) else { return };
        if matches!(self, Set::Dense { .. }) {
            self.cover(first.index..last.index + 1, incoming.len());
        }
        match self {
            Set::Dense { base, words } => {
                let words = &mut words[..];
                for block in incoming {
                    let known = &mut words[(block.index - *base) as usize];
                    (*known, block.bits) = (*known | block.bits, block.bits & !*known);
                }
            }
            Set::One(known) => {
                let missing = overlay(std::slice::from_mut(known), incoming);
                if missing > 0 {
                    *self = united(&[*known], incoming, missing);
                }
            }
            Set::Few(few) => {
                let mut known = few::blocks_of(few.ids());
                let missing = overlay(&mut known, incoming);
                *self = united(&known, incoming, missing);
            }
            Set::Sparse(known) => {
                let missing = overlay(known, incoming);
                if missing > 0 {
                    *self = weave(std::mem::take(known), incoming, missing);
                }
            }
        }
    }
}

/// Absorbs the incoming blocks whose index is already known, and counts the others.
#[inline]
fn overlay(known: &mut [Block], incoming: &mut [Block]) -> usize {
    let mut place = 0;
    let mut missing = 0;
    for block in incoming {
        place += gallop(&known[place..], block.index);
        match known.get_mut(place) {
            Some(same) if same.index == block.index => {
                (same.bits, block.bits) = (same.bits | block.bits, block.bits & !same.bits);
            }
            _ => missing += 1,
        }
    }
    missing
}

/// The set of a few known blocks and the incoming ones, after their [`overlay`].
fn united(known: &[Block], incoming: &[Block], missing: usize) -> Set {
    if let Some(mut few) = Few::of(known)
        && incoming.iter().all(|&block| few.add(block))
    {
        return Set::Few(few);
    }
    let mut blocks = ThinVec::with_capacity((known.len() + missing).max(4));
    blocks.extend_from_slice(known);
    if missing == 0 { Set::from_blocks(blocks) } else { weave(blocks, incoming, missing) }
}

/// Inserts the `missing` incoming blocks whose index is not yet known, from the back.
fn weave(mut known: ThinVec<Block>, incoming: &[Block], mut missing: usize) -> Set {
    let mut unmoved = known.len();
    if unmoved + missing > known.capacity() {
        // Sets are most of a run's memory, so they grow by less than a vector would.
        make_room(&mut known, missing.max(unmoved / 4 + 2));
    }
    known.resize(unmoved + missing, Block::of(0));
    let slots = &mut known[..];
    for &block in incoming.iter().rev() {
        while unmoved > 0 && slots[unmoved - 1].index > block.index {
            unmoved -= 1;
            slots[unmoved + missing] = slots[unmoved];
        }
        if unmoved == 0 || slots[unmoved - 1].index != block.index {
            missing -= 1;
            slots[unmoved + missing] = block;
            if missing == 0 {
                break;
            }
        }
    }
    Set::from_blocks(known)
}
