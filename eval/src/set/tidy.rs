//! Sorts blocks and merges their repeats.

use std::cell::RefCell;

use super::{Block, SetRef, blocks_of};

/// Moves the distinct blocks to the front, in order, and tells how many there are.
pub(super) fn tidy(blocks: &mut [Block]) -> usize {
    if blocks.is_sorted_by(|left, right| left.index < right.index) {
        return blocks.len();
    }
    let span = SetRef::Blocks(blocks).span();
    if blocks.len() >= 6 && span.len() <= (blocks.len() * 256).min(SCRATCH_WORDS) {
        return SCRATCH.with_borrow_mut(|scratch| scratch.tidy(blocks, span.start, span.len()));
    }
    blocks.sort_unstable_by_key(|block| block.index);
    let mut last = 0;
    for place in 1..blocks.len() {
        if blocks[place].index == blocks[last].index {
            blocks[last].bits |= blocks[place].bits;
        } else {
            last += 1;
            blocks[last] = blocks[place];
        }
    }
    last + 1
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
    fn tidy(&mut self, slots: &mut [Block], base: u32, span: usize) -> usize {
        if self.words.len() < span {
            self.words.resize(span, 0);
            self.used.resize(span.div_ceil(64), 0);
        }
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
        count
    }
}
