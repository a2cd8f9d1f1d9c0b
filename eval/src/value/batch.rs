//! Interns many values at a time, so that their cache misses overlap.

use super::interner::FIRST_NUMBER;
use super::scalars::Number;
use super::{Id, Interner, Value};

/// How many values are prefetched together.
const BATCH: usize = 128;

impl Interner {
    /// The id of each text, as a string.
    pub fn string_ids(&self, texts: &[&str]) -> Vec<Id> {
        let mut ids = Vec::with_capacity(texts.len());
        let mut hashes = [0; BATCH];
        for texts in texts.chunks(BATCH) {
            hashes.iter_mut().zip(texts).for_each(|(hash, text)| *hash = self.hash(text));
            self.ids.prefetch(&hashes[..texts.len()], |id| self.prefetch(id));
            ids.extend(texts.iter().zip(hashes).map(|(text, hash)| self.hashed_string_id(text, hash)));
        }
        ids
    }

    /// The id of each value.
    pub fn value_ids(&self, values: &[Value]) -> Vec<Id> {
        let mut ids = Vec::with_capacity(values.len());
        for values in values.chunks(BATCH) {
            let mut hashes = self.prefetch_numbers(values.iter().copied()).into_iter();
            ids.extend(values.iter().map(|&value| match self.number_to_look_up(value) {
                Some(number) => self.hashed_number_id(number, hashes.next().unwrap_or_default()),
                None => self.id(value),
            }));
        }
        ids
    }

    /// Prepares to find the ids of up to [`BATCH`] values. Gives the hashes of those that need a lookup.
    pub(crate) fn prefetch_numbers(&self, values: impl Iterator<Item = Value>) -> [u64; BATCH] {
        let mut hashes = [0; BATCH];
        let mut count = 0;
        for (hash, number) in hashes.iter_mut().zip(values.filter_map(|it| self.number_to_look_up(it))) {
            *hash = self.hash(number);
            count += 1;
        }
        self.ids.prefetch(&hashes[..count], |id| self.prefetch(id));
        hashes
    }

    #[inline]
    fn number_to_look_up(&self, value: Value) -> Option<Number> {
        match value {
            Value::Int(number) if !self.is_inline(number) => Some(Number::integer(number)),
            Value::Float(number) => Some(Number::float(number)),
            _ => None,
        }
    }

    /// Prepares to read the values of these ids, if they start with an interned one of which there are too many for
    /// the cache.
    #[inline]
    pub(crate) fn prefetch_values(&self, ids: &[u32]) {
        const MANY: usize = 1 << 14;
        let count = match ids.first() {
            Some(&id) if id >= FIRST_NUMBER => self.numbers[0].len() + self.numbers[1].len(),
            Some(&id) if Id(id).is_string() => self.strings.len(),
            _ => 0,
        };
        if count >= MANY {
            ids.iter().for_each(|&id| self.prefetch(Id(id)));
        }
    }
}
