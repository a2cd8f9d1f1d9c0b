//! Interns strings and numbers. A large table has millions, so they are stored more compactly than other values.

use std::hash::{BuildHasher, Hash};
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;

use compact_str::CompactString;

use super::interner::{FIRST_FLOAT, FIRST_NUMBER, FIRST_OTHER, FIRST_STRING, RANGE, id_at};
use super::{Id, Interner, Value};

/// A short string lies within it. It is aligned so that reading it takes one cache line.
#[derive(Debug, Default)]
#[repr(align(32))]
pub(super) struct StringSlot(OnceLock<CompactString>);

/// An integer or a float.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Number {
    is_float: bool,
    bits: u64,
}

impl Number {
    #[inline]
    pub fn integer(number: i64) -> Self {
        Number { is_float: false, bits: number.cast_unsigned() }
    }

    #[inline]
    pub fn float(number: f64) -> Self {
        // Adding zero turns -0.0 into 0.0, which it equals.
        Number { is_float: true, bits: (number + 0.0).to_bits() }
    }

    #[inline]
    pub fn value(self) -> Value {
        if self.is_float {
            Value::Float(f64::from_bits(self.bits))
        } else {
            Value::Int(self.bits.cast_signed())
        }
    }
}

impl Id {
    #[inline]
    pub(super) fn is_string(self) -> bool {
        (FIRST_STRING..FIRST_OTHER).contains(&self.0)
    }

    #[inline]
    fn string_place(self) -> usize {
        (self.0 - FIRST_STRING) as usize
    }
}

impl Interner {
    #[inline]
    pub(super) fn hash(&self, value: impl Hash) -> u64 {
        self.hasher.hash_one(value)
    }

    pub(super) fn string_id(&self, text: &str) -> Id {
        self.hashed_string_id(text, self.hash(text))
    }

    #[inline]
    pub(super) fn hashed_string_id(&self, text: &str, hash: u64) -> Id {
        let is_same = |&text: &&str, id: Id| id.is_string() && self.string_at(id) == text;
        self.ids
            .find_or_insert(hash, text, is_same, |text| self.store_string(text, self.strings.claim(1).start))
    }

    /// Fills a place that was claimed.
    #[inline]
    pub(super) fn store_string(&self, text: &str, place: usize) -> Id {
        let id = id_at(FIRST_STRING, place);
        if self.strings[place].0.get_or_init(|| text.into()).is_heap_allocated() {
            self.heap_bytes.fetch_add(text.len(), Relaxed);
        }
        id
    }

    /// The id must be that of a string.
    #[inline]
    pub(super) fn string_at(&self, id: Id) -> &str {
        self.strings[id.string_place()].0.get().map_or("", CompactString::as_str)
    }

    pub(super) fn number_id(&self, number: Number) -> Id {
        self.hashed_number_id(number, self.hash(number))
    }

    #[inline]
    pub(super) fn hashed_number_id(&self, number: Number, hash: u64) -> Id {
        let is_same = |&number: &Number, id: Id| id.0 >= FIRST_NUMBER && self.number(id) == number;
        self.ids.find_or_insert(hash, number, is_same, |number| {
            self.store_number(number, self.numbers[usize::from(number.is_float)].claim(1).start)
        })
    }

    /// Fills a place that was claimed. Whatever hands the id to another thread also makes this write visible to it.
    #[inline]
    pub(super) fn store_number(&self, number: Number, place: usize) -> Id {
        let id = id_at(if number.is_float { FIRST_FLOAT } else { FIRST_NUMBER }, place);
        self.numbers[usize::from(number.is_float)][place].store(number.bits, Relaxed);
        id
    }

    /// Starts to bring the text or the number of an id into the cache.
    #[inline]
    pub(super) fn prefetch(&self, id: Id) {
        if id.0 >= FIRST_NUMBER {
            self.numbers[usize::from(id.0 >= FIRST_FLOAT)].prefetch((id.0 % RANGE) as usize);
        } else if id.is_string() {
            self.strings.prefetch(id.string_place());
        }
    }

    /// The id must be that of an interned number.
    #[inline]
    pub(super) fn number(&self, id: Id) -> Number {
        let is_float = id.0 >= FIRST_FLOAT;
        Number { is_float, bits: self.numbers[usize::from(is_float)][(id.0 % RANGE) as usize].load(Relaxed) }
    }
}
