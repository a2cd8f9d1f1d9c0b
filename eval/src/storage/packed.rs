//! A value in eight bytes, for the columns that sit beside a key.

use crate::{Id, Interner, Value};

/// Floats are finite, so the bit patterns with every exponent bit set are free to hold the other values.
const NOT_FLOAT: u64 = 0x7ff0 << 48;
const INTEGER: u64 = NOT_FLOAT | 1 << 48;
const INTERNED: u64 = NOT_FLOAT | 2 << 48;
const CONTENT: u64 = (1 << 48) - 1;

/// A float, an integer of up to 48 bits, or the id of any other value. Equal bits are the same value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Packed(u64);

impl Packed {
    #[inline]
    pub(crate) fn new(value: Value, interner: &Interner) -> Self {
        Packed(match value {
            // Adding zero turns -0.0 into 0.0, which it equals.
            Value::Float(number) if number.is_finite() => (number + 0.0).to_bits(),
            Value::Int(number) if number << 16 >> 16 == number => INTEGER | number as u64 & CONTENT,
            _ => INTERNED | u64::from(interner.id(value).0),
        })
    }

    #[inline]
    pub(crate) fn value(self, interner: &Interner) -> Value {
        match self.0 & !CONTENT {
            INTEGER => Value::Int((self.0 as i64) << 16 >> 16),
            INTERNED => interner.value(Id(self.0 as u32)),
            _ => Value::Float(f64::from_bits(self.0)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_value_comes_back() {
        let interner = Interner::default();
        let integers = [0, -1, (1 << 47) - 1, 1 << 47, -(1 << 47), i64::MIN, i64::MAX].map(Value::Int);
        let floats = [0.0, -2.5, f64::MAX, f64::MIN, 5e-324].map(Value::Float);
        let others = [Value::Null, Value::Bool(true), interner.string("a"), interner.list(integers)];
        for value in integers.into_iter().chain(floats).chain(others) {
            assert_eq!(Packed::new(value, &interner).value(&interner), value);
        }
    }
}
