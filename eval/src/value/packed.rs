//! A value in eight bytes, for registers and for the columns that sit beside a key.

use std::cmp::Ordering;
use std::sync::atomic::Ordering::Relaxed;

use super::interner::{FALSE, FIRST_NUMBER, INLINE_INTEGERS, NULL, TRUE};
use super::{Id, Interner, Value};
use crate::CallError;

/// Floats are finite, so the bit patterns with every exponent bit set are free to hold the other values.
const NOT_FLOAT: u64 = 0x7ff0 << 48;
const INTEGER: u64 = NOT_FLOAT | 1 << 48;
const INTERNED: u64 = NOT_FLOAT | 2 << 48;
const CONTENT: u64 = (1 << 48) - 1;

/// A float, an integer of up to 48 bits, or the id of any other value. Equal bits are the same value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Packed(u64);

impl Packed {
    pub(crate) const NULL: Packed = Packed(INTERNED | NULL as u64);
    pub(crate) const TRUE: Packed = Packed(INTERNED | TRUE as u64);
    pub(crate) const FALSE: Packed = Packed(INTERNED | FALSE as u64);

    #[inline(always)]
    pub(crate) fn new(value: Value, interner: &Interner) -> Self {
        Packed(match value {
            // Adding zero turns -0.0 into 0.0, which it equals.
            Value::Float(number) if number.is_finite() => (number + 0.0).to_bits(),
            Value::Int(number) if number << 16 >> 16 == number => INTEGER | number as u64 & CONTENT,
            _ => INTERNED | u64::from(interner.id(value).0),
        })
    }

    #[inline(always)]
    pub(crate) fn truth(truth: bool) -> Self {
        if truth { Packed::TRUE } else { Packed::FALSE }
    }

    /// The result of a function or a reducer, which fails if it is too large, or a float that is not finite.
    #[inline(always)]
    pub(crate) fn of_result(value: Value, interner: &Interner) -> Result<Self, CallError> {
        match value {
            Value::Float(number) if !number.is_finite() => {
                Err(CallError::new("the result is not a finite number"))
            }
            Value::List(_) | Value::Compound(..) => {
                interner.check_extent(value).map(|()| Packed::new(value, interner))
            }
            _ => Ok(Packed::new(value, interner)),
        }
    }

    #[inline(always)]
    pub(crate) fn of_id(id: u32, interner: &Interner) -> Self {
        match id {
            ..INLINE_INTEGERS => Packed(INTEGER | u64::from(id)),
            INLINE_INTEGERS..FIRST_NUMBER => Packed(INTERNED | u64::from(id)),
            _ => Packed::of_interned_number(id, interner),
        }
    }

    #[inline(always)]
    pub(crate) fn value(self, interner: &Interner) -> Value {
        match self.0 & !CONTENT {
            INTEGER => Value::Int(self.integer()),
            INTERNED => interner.value(Id(self.0 as u32)),
            _ => Value::Float(f64::from_bits(self.0)),
        }
    }

    #[inline(always)]
    pub(crate) fn id(self, interner: &Interner) -> u32 {
        if self.holds_id(interner) { self.0 as u32 } else { self.intern_number(interner) }
    }

    /// Whether its id needs no lookup.
    #[inline(always)]
    pub(crate) fn holds_id(self, interner: &Interner) -> bool {
        let is_inline = self.0.wrapping_sub(INTEGER) < u64::from(interner.inline_limit.load(Relaxed));
        is_inline || self.0 & !CONTENT == INTERNED
    }

    /// As [`Interner::compare`].
    #[inline(always)]
    pub(crate) fn compare(self, other: Packed, interner: &Interner) -> Option<Ordering> {
        if self.0 & !CONTENT == INTEGER && other.0 & !CONTENT == INTEGER {
            return Some(self.integer().cmp(&other.integer()));
        }
        // Anything but a float reads as not a number, which has no order.
        f64::from_bits(self.0)
            .partial_cmp(&f64::from_bits(other.0))
            .or_else(|| self.compare_values(other, interner))
    }

    #[inline(always)]
    fn integer(self) -> i64 {
        (self.0 as i64) << 16 >> 16
    }

    #[inline(never)]
    fn compare_values(self, other: Packed, interner: &Interner) -> Option<Ordering> {
        interner.compare(self.value(interner), other.value(interner))
    }

    #[inline(never)]
    fn of_interned_number(id: u32, interner: &Interner) -> Self {
        Packed::new(interner.number(Id(id)).value(), interner)
    }

    #[inline(never)]
    fn intern_number(self, interner: &Interner) -> u32 {
        interner.id(self.value(interner)).0
    }
}

/// Gives `work` the values, from the stack unless they are many.
#[inline(always)]
pub(crate) fn unpacked<T>(packed: &[Packed], interner: &Interner, work: impl FnOnce(&[Value]) -> T) -> T {
    let mut few = [Value::Null; 6];
    let many: Vec<Value>;
    work(match few.get_mut(..packed.len()) {
        Some(values) => {
            values.iter_mut().zip(packed).for_each(|(value, packed)| *value = packed.value(interner));
            values
        }
        None => {
            many = packed.iter().map(|packed| packed.value(interner)).collect();
            &many
        }
    })
}

/// Gives `work` each of `len` rows of these columns, until it fails. The common widths get loops of their own.
#[inline(always)]
pub(crate) fn each_unpacked(
    columns: &[&[Packed]],
    len: usize,
    interner: &Interner,
    mut work: impl FnMut(usize, &[Value]) -> Result<(), CallError>,
) -> Result<(), CallError> {
    let value = |column: &[Packed], row: usize| column[row].value(interner);
    match *columns {
        [only] => (0..len).try_for_each(|row| work(row, &[value(only, row)])),
        [left, right] => (0..len).try_for_each(|row| work(row, &[value(left, row), value(right, row)])),
        _ => {
            let mut values = vec![Value::Null; columns.len()];
            (0..len).try_for_each(|row| {
                values.iter_mut().zip(columns).for_each(|(slot, column)| *slot = value(column, row));
                work(row, &values)
            })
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
        let others = [
            Value::Null,
            Value::Bool(true),
            interner.string("a"),
            interner.list(integers),
            Value::Time(1),
            Value::Duration(1),
        ];
        for value in integers.into_iter().chain(floats).chain(others) {
            let packed = Packed::new(value, &interner);
            let id = interner.id(value).0;
            assert_eq!((packed.value(&interner), packed.id(&interner)), (value, id));
            assert_eq!(Packed::of_id(id, &interner), packed);
        }
    }
}
