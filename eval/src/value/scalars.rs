//! Interns strings and numbers. A large table has millions, so they are stored more compactly than other values.

use std::hash::{BuildHasher, Hash};
use std::sync::atomic::Ordering::Relaxed;

use compact_str::CompactString;

use super::interner::{FIRST_FLOAT, FIRST_NUMBER, FIRST_OTHER, FIRST_STRING, RANGE, id_at};
use super::{Id, Interner, Value};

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
    pub fn bits(self) -> u64 {
        self.bits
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
    pub(super) fn string_place(self) -> usize {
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
        let is_same = |&text: &&str, id: Id| id.is_string() && self.strings[id.string_place()] == text;
        self.ids.find_or_insert(hash, text, is_same, |text| {
            let stored = CompactString::new(text);
            if stored.is_heap_allocated() {
                self.heap_bytes.fetch_add(text.len(), Relaxed);
            }
            id_at(FIRST_STRING, self.strings.push(stored))
        })
    }

    pub(super) fn number_id(&self, number: Number) -> Id {
        self.hashed_number_id(number, self.hash(number))
    }

    #[inline]
    pub(super) fn hashed_number_id(&self, number: Number, hash: u64) -> Id {
        let is_same = |&number: &Number, id: Id| id.0 >= FIRST_NUMBER && self.number(id) == number;
        self.ids.find_or_insert(hash, number, is_same, |number| {
            let first = if number.is_float { FIRST_FLOAT } else { FIRST_NUMBER };
            id_at(first, self.numbers[usize::from(number.is_float)].push(number.bits))
        })
    }

    /// The id must be that of an interned number.
    #[inline]
    pub(super) fn number(&self, id: Id) -> Number {
        let is_float = id.0 >= FIRST_FLOAT;
        Number { is_float, bits: self.numbers[usize::from(is_float)][(id.0 % RANGE) as usize] }
    }
}
