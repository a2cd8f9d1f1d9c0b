//! Intersection and difference: a cyclic join and a negation, a set at a time.

use super::{Block, SetRef, blocks_of, few, gallop, kernels, word_at};

/// Room for a result, reused from one row to the next. Each operation gives `None` for the empty set.
#[derive(Debug, Default)]
pub(crate) struct SetBuffer {
    ids: Vec<u32>,
    blocks: Vec<Block>,
    words: Vec<u64>,
}

impl SetBuffer {
    pub(crate) fn intersection(&mut self, left: SetRef<'_>, right: SetRef<'_>) -> Option<SetRef<'_>> {
        match (left, right) {
            (SetRef::Ids(ids), other) | (other, SetRef::Ids(ids)) => {
                self.filtered(ids, |id| other.contains(id))
            }
            (SetRef::Blocks(left), SetRef::Blocks(right)) => {
                let (short, long) = if left.len() <= right.len() { (left, right) } else { (right, left) };
                self.masked(short, finder(long))
            }
            (SetRef::Blocks(blocks), SetRef::Words { base, words })
            | (SetRef::Words { base, words }, SetRef::Blocks(blocks)) => {
                self.masked(blocks, |index| word_at(base, words, index))
            }
            (SetRef::Words { base, words }, SetRef::Words { base: other_base, words: other }) => {
                let start = base.max(other_base);
                let words = from(start, base, words);
                let other = from(start, other_base, other);
                self.copy(&words[..words.len().min(other.len())]);
                kernels::intersect(&mut self.words, other);
                self.finish_words(start)
            }
        }
    }

    pub(crate) fn difference(&mut self, left: SetRef<'_>, right: SetRef<'_>) -> Option<SetRef<'_>> {
        match (left, right) {
            (SetRef::Ids(ids), _) => self.filtered(ids, |id| !right.contains(id)),
            (_, SetRef::Ids(ids)) => self.difference(left, SetRef::Blocks(&few::blocks_of(ids))),
            (SetRef::Blocks(left), SetRef::Blocks(right)) => {
                let mut bits_at = finder(right);
                self.masked(left, |index| !bits_at(index))
            }
            (SetRef::Blocks(left), SetRef::Words { base, words }) => {
                self.masked(left, |index| !word_at(base, words, index))
            }
            (SetRef::Words { base, words }, SetRef::Blocks(right)) => {
                self.copy(words);
                for block in &right[gallop(right, base)..] {
                    let Some(word) = self.words.get_mut((block.index - base) as usize) else { break };
                    *word &= !block.bits;
                }
                self.finish_words(base)
            }
            (SetRef::Words { base, words }, SetRef::Words { base: other_base, words: other }) => {
                self.copy(words);
                let start = base.max(other_base);
                let overlap = self.words.get_mut((start - base) as usize..).unwrap_or_default();
                kernels::subtract(overlap, from(start, other_base, other));
                self.finish_words(base)
            }
        }
    }

    #[inline]
    fn filtered(&mut self, ids: &[u32], keep: impl Fn(u32) -> bool) -> Option<SetRef<'_>> {
        self.ids.clear();
        self.ids.extend(ids.iter().filter(|&&id| keep(id)));
        (!self.ids.is_empty()).then(|| SetRef::Ids(&self.ids))
    }

    /// The blocks, each cut down to the bits that `mask` gives for its index.
    #[inline]
    fn masked(&mut self, blocks: &[Block], mut mask: impl FnMut(u32) -> u64) -> Option<SetRef<'_>> {
        if self.blocks.len() < blocks.len() {
            self.blocks.resize(blocks.len(), Block::of(0));
        }
        let mut kept = 0;
        for &Block { index, bits } in blocks {
            let bits = bits & mask(index);
            // Writing first and counting after avoids a branch that cannot be predicted.
            self.blocks[kept] = Block { index, bits };
            kept += usize::from(bits != 0);
        }
        (kept > 0).then(|| SetRef::Blocks(&self.blocks[..kept]))
    }

    fn copy(&mut self, words: &[u64]) {
        self.words.clear();
        self.words.extend_from_slice(words);
    }

    fn finish_words(&mut self, base: u32) -> Option<SetRef<'_>> {
        let occupied = kernels::count_nonzero(&self.words);
        if occupied == 0 {
            None
        } else if super::suits_bitmap(occupied, self.words.len()) {
            Some(SetRef::Words { base, words: &self.words })
        } else {
            self.blocks.clear();
            self.blocks.extend(blocks_of(base, &self.words));
            Some(SetRef::Blocks(&self.blocks))
        }
    }
}

/// The words from block `start` on.
fn from(start: u32, base: u32, words: &[u64]) -> &[u64] {
    words.get((start - base) as usize..).unwrap_or_default()
}

/// Gives the bits of these blocks at each index, when asked in ascending order.
#[inline]
fn finder(mut blocks: &[Block]) -> impl FnMut(u32) -> u64 {
    move |index| {
        blocks = &blocks[gallop(blocks, index)..];
        blocks.first().filter(|block| block.index == index).map_or(0, |block| block.bits)
    }
}
