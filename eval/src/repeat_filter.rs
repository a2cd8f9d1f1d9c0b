//! Tells which of many items may be repeats, with two bits for each hash and no table of the items.

/// With this many places for each item, about one item in sixteen shares its place by chance.
const PLACES_FOR_EACH_ITEM: usize = 16;

/// A filter with false positives, and no false negatives.
pub struct RepeatFilter {
    /// For 64 places, those that one hash has taken and those that more have.
    words: Vec<[u64; 2]>,
}

impl RepeatFilter {
    /// One that has seen these hashes.
    pub fn of(hashes: &[u32]) -> Self {
        let count = (hashes.len() * PLACES_FOR_EACH_ITEM / 64).next_power_of_two().min(1 << 26);
        let mut filter = RepeatFilter { words: vec![[0; 2]; count] };
        for &hash in hashes {
            let (word, bit) = filter.place(hash);
            let [seen, seen_again] = &mut filter.words[word];
            *seen_again |= *seen & bit;
            *seen |= bit;
        }
        filter
    }

    /// Whether it may have seen the hash.
    #[inline]
    pub fn may_have(&self, hash: u32) -> bool {
        let (word, bit) = self.place(hash);
        self.words[word][0] & bit != 0
    }

    /// Whether it may have seen the hash more than once.
    #[inline]
    pub fn may_repeat(&self, hash: u32) -> bool {
        let (word, bit) = self.place(hash);
        self.words[word][1] & bit != 0
    }

    #[inline]
    fn place(&self, hash: u32) -> (usize, u64) {
        ((hash / 64) as usize & (self.words.len() - 1), 1 << (hash % 64))
    }
}
