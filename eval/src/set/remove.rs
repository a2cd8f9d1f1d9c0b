//! Takes members out of a set, in place.

use super::{Set, SetRef, gallop};

impl Set {
    /// Removes members that it has. Tells whether any are left.
    pub(crate) fn remove_all(&mut self, members: SetRef<'_>) -> bool {
        members.with_blocks(|unwanted| match self {
            Set::Dense { base, words } => {
                for block in unwanted {
                    words[(block.index - *base) as usize] &= !block.bits;
                }
                if words.iter().all(|&word| word == 0) {
                    *self = Set::default();
                }
            }
            _ => {
                let mut blocks = match std::mem::take(self) {
                    Set::Sparse(blocks) => blocks,
                    inline => inline.as_ref().to_blocks(),
                };
                let mut place = 0;
                for block in unwanted {
                    place += gallop(&blocks[place..], block.index);
                    blocks[place].bits &= !block.bits;
                }
                blocks.retain(|block| block.bits != 0);
                *self = Set::from_blocks(blocks);
            }
        });
        !self.is_empty()
    }
}
