//! Items by name.

use compact_str::CompactString;
use indexmap::IndexMap;

/// A name keeps its slot for good, so that a change can be taken back.
#[derive(Clone)]
pub(super) struct Slots<T>(IndexMap<CompactString, Option<T>, foldhash::fast::RandomState>);

impl<T> Default for Slots<T> {
    fn default() -> Self {
        Slots(IndexMap::default())
    }
}

impl<T> Slots<T> {
    /// The slot for a name, which may be empty.
    pub fn reserve(&mut self, name: &str) -> u32 {
        let entry = self.0.entry(name.into());
        let slot = entry.index();
        entry.or_default();
        slot as u32
    }

    pub fn replace(&mut self, slot: u32, item: Option<T>) -> Option<T> {
        std::mem::replace(&mut self.0[slot as usize], item)
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        self.0.get_full(name).and_then(|(slot, _, item)| item.as_ref().map(|_| slot as u32))
    }

    pub fn get(&self, slot: u32) -> Option<&T> {
        self.0[slot as usize].as_ref()
    }

    pub fn name(&self, slot: u32) -> &str {
        self.0.get_index(slot as usize).map_or("", |(name, _)| name)
    }

    pub fn slot_count(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> + Clone {
        (0..).zip(self.0.values()).filter_map(|(slot, item)| Some((slot, item.as_ref()?)))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.iter().map(|(slot, _)| self.name(slot))
    }
}

impl<T> std::ops::Index<u32> for Slots<T> {
    type Output = T;

    fn index(&self, slot: u32) -> &T {
        self.get(slot).expect("nothing refers to an empty slot")
    }
}
