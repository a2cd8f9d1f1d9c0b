//! Finds an id by the hash of its value: open addressing with linear probing, in shards.
//!
//! A lookup takes no lock, so a batch can [prefetch](IdTable::prefetch) its slots. That hides most of the time of
//! interning a large column, and no library table offers it. In return a shard keeps the arrays that it has outgrown,
//! since another thread may still be reading one.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Mutex, OnceLock, PoisonError};

use prefetch_index::prefetch_index;

use super::Id;

const SHARDS: usize = 32;
const FIRST_CAPACITY: usize = 16;
/// Enough doublings for the shards to hold every id.
const GENERATIONS: usize = 25;
/// No interned value has the id 0.
const EMPTY: u64 = 0;

#[derive(Debug)]
pub(super) struct IdTable {
    shards: Box<[Shard]>,
}

/// A slot has half of a hash in its high bits, and an id in its low bits.
#[derive(Debug, Default)]
struct Shard {
    /// Each array is twice as long as the one before.
    arrays: [OnceLock<Box<[AtomicU64]>>; GENERATIONS],
    /// Which of them is in use.
    generation: AtomicUsize,
    /// How many ids it has. Whoever adds one holds the lock.
    count: Mutex<usize>,
}

impl Default for IdTable {
    fn default() -> Self {
        IdTable { shards: (0..SHARDS).map(|_| Shard::default()).collect() }
    }
}

impl IdTable {
    /// The id of a value that has this hash. If `is_same` accepts none, it adds the one that `create` gives.
    #[inline]
    pub fn find_or_insert<T>(
        &self,
        hash: u64,
        value: T,
        is_same: impl Fn(&T, Id) -> bool,
        create: impl FnOnce(T) -> Id,
    ) -> Id {
        if let Some(id) = self.find(hash, |id| is_same(&value, id)) {
            return id;
        }
        let shard = self.shard(hash);
        let mut count = shard.count.lock().unwrap_or_else(PoisonError::into_inner);
        let slots = match shard.slots() {
            Some(slots) if *count < slots.len() / 8 * 5 => slots,
            outgrown => shard.grow(outgrown),
        };
        // Another thread may have added it since the search without the lock.
        probe(slots, hash, |id| is_same(&value, id)).unwrap_or_else(|vacant| {
            let id = create(value);
            slots[vacant].store(hash >> 32 << 32 | u64::from(id.0), Release);
            *count += 1;
            id
        })
    }

    /// Brings the slots of these hashes into the cache, and then has `prefetch` do so for the ids that they may mean.
    #[inline]
    pub fn prefetch(&self, hashes: &[u64], prefetch: impl Fn(Id)) {
        for &hash in hashes {
            if let Some(slots) = self.shard(hash).slots() {
                prefetch_index(slots, home(hash, slots.len()));
            }
        }
        hashes.iter().filter_map(|&hash| self.find(hash, |_| true)).for_each(prefetch);
    }

    #[inline]
    fn find(&self, hash: u64, is_same: impl Fn(Id) -> bool) -> Option<Id> {
        let slots = self.shard(hash).slots()?;
        probe(slots, hash, is_same).ok()
    }

    #[inline]
    fn shard(&self, hash: u64) -> &Shard {
        &self.shards[hash as usize % SHARDS]
    }
}

impl Shard {
    #[inline]
    fn slots(&self) -> Option<&[AtomicU64]> {
        self.arrays[self.generation.load(Acquire)].get().map(|slots| &**slots)
    }

    /// The caller holds the lock.
    #[cold]
    fn grow(&self, outgrown: Option<&[AtomicU64]>) -> &[AtomicU64] {
        let generation = outgrown.map_or(0, |_| self.generation.load(Relaxed) + 1);
        let slots: Box<[AtomicU64]> = (0..FIRST_CAPACITY << generation).map(|_| EMPTY.into()).collect();
        let filled = outgrown.into_iter().flatten().map(|slot| slot.load(Relaxed));
        for slot in filled.filter(|&slot| slot != EMPTY) {
            if let Err(vacant) = probe(&slots, slot, |_| false) {
                slots[vacant].store(slot, Relaxed);
            }
        }
        let slots = self.arrays[generation].get_or_init(|| slots);
        self.generation.store(generation, Release);
        slots
    }
}

/// Where the search for a hash starts. It rises with the hash, so growing writes the new array from start to end.
#[inline]
fn home(hash: u64, capacity: usize) -> usize {
    (((hash >> 32) * capacity as u64) >> 32) as usize
}

/// The id, or else the empty slot at which the search ended.
#[inline]
fn probe(slots: &[AtomicU64], hash: u64, is_same: impl Fn(Id) -> bool) -> Result<Id, usize> {
    let mut place = home(hash, slots.len());
    loop {
        let slot = slots[place].load(Acquire);
        if slot == EMPTY {
            return Err(place);
        }
        if slot >> 32 == hash >> 32 && is_same(Id(slot as u32)) {
            return Ok(Id(slot as u32));
        }
        place = (place + 1) & (slots.len() - 1);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicU32;

    use super::*;

    #[test]
    fn threads_that_race_create_each_id_once_even_where_hashes_collide() {
        let table = IdTable::default();
        let created = AtomicU32::new(0);
        let intern = |number: u32| {
            let hash = u64::from(number / 3).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let create = |number| {
                created.fetch_add(1, Relaxed);
                Id(number)
            };
            assert_eq!(table.find_or_insert(hash, number, |&number, id| id.0 == number, create), Id(number));
        };
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| (1..=20_000).for_each(intern));
            }
        });
        assert_eq!(created.into_inner(), 20_000);
    }
}
