//! An array that many threads add to, and whose items never move.
//!
//! Unlike `boxcar::Vec`, it knows the address of an item without reading the item, so that can be prefetched.

use std::ops::{Index, Range};
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use prefetch_index::prefetch_index;

/// The array grows by an eighth at a time, since a whole segment is initialised at once.
const SEGMENTS_IN_A_DOUBLING: usize = 8;
/// The first segments hold this many items together.
const FIRST_ITEMS: usize = 64;
const DOUBLINGS: usize = 24;

/// An item starts as its default, and whoever claimed it fills it in.
#[derive(Debug)]
pub(super) struct Slots<T> {
    segments: [OnceLock<Box<[T]>>; SEGMENTS_IN_A_DOUBLING * DOUBLINGS],
    claimed: AtomicUsize,
}

/// Where an item is.
struct Address {
    segment: usize,
    offset: usize,
    segment_length: usize,
}

impl<T> Default for Slots<T> {
    fn default() -> Self {
        Slots { segments: std::array::from_fn(|_| OnceLock::new()), claimed: AtomicUsize::new(0) }
    }
}

impl<T: Default> Slots<T> {
    pub fn len(&self) -> usize {
        self.claimed.load(Relaxed)
    }

    /// The places of some items that no one else has.
    #[inline]
    pub fn claim(&self, count: usize) -> Range<usize> {
        let start = self.claimed.fetch_add(count, Relaxed);
        start..start + count
    }

    #[inline]
    pub fn prefetch(&self, place: usize) {
        let Address { segment, offset, .. } = address(place);
        self.segments[segment].get().into_iter().for_each(|items| prefetch_index(items, offset));
    }
}

impl<T: Default> Index<usize> for Slots<T> {
    type Output = T;

    #[inline]
    fn index(&self, place: usize) -> &T {
        let Address { segment, offset, segment_length } = address(place);
        &self.segments[segment].get_or_init(|| (0..segment_length).map(|_| T::default()).collect())[offset]
    }
}

#[inline]
fn address(place: usize) -> Address {
    let shifted = place + FIRST_ITEMS;
    let doublings = (shifted.ilog2() - FIRST_ITEMS.ilog2()) as usize;
    let length_bits = shifted.ilog2() - SEGMENTS_IN_A_DOUBLING.ilog2();
    Address {
        segment: doublings * SEGMENTS_IN_A_DOUBLING + (shifted >> length_bits) % SEGMENTS_IN_A_DOUBLING,
        offset: shifted & ((1 << length_bits) - 1),
        segment_length: 1 << length_bits,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_place_has_an_item_of_its_own() {
        let slots = Slots::<AtomicUsize>::default();
        slots.claim(50_000).for_each(|place| slots[place].store(place, Relaxed));
        assert!((0..slots.len()).all(|place| slots[place].load(Relaxed) == place));
        assert!(address((1 << 29) - 1).segment < slots.segments.len());
    }
}
