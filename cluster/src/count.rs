//! How many times a row is there. Joins multiply these, and one that wrapped round could make a row vanish.

use std::cell::Cell;

use differential_dataflow::difference::{Abelian, IsZero, Monoid, Multiply, Semigroup};
use serde::{Deserialize, Serialize};

thread_local! {
    static HAS_OVERFLOWED: Cell<bool> = const { Cell::new(false) };
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Count(pub i64);

impl Count {
    /// Whether one was too large on this thread. Nothing that its worker has computed since can be trusted.
    pub fn has_overflowed() -> bool {
        HAS_OVERFLOWED.get()
    }

    #[inline]
    fn checked(result: Option<i64>) -> Self {
        Count(result.unwrap_or_else(|| {
            HAS_OVERFLOWED.set(true);
            1
        }))
    }
}

impl From<i8> for Count {
    fn from(small: i8) -> Self {
        Count(small.into())
    }
}

impl IsZero for Count {
    #[inline]
    fn is_zero(&self) -> bool {
        self.0 == 0
    }
}

impl Semigroup for Count {
    #[inline]
    fn plus_equals(&mut self, other: &Self) {
        *self = Count::checked(self.0.checked_add(other.0));
    }
}

impl Monoid for Count {
    fn zero() -> Self {
        Count(0)
    }
}

impl Abelian for Count {
    #[inline]
    fn negate(&mut self) {
        *self = Count::checked(self.0.checked_neg());
    }
}

impl Multiply for Count {
    type Output = Count;

    #[inline]
    fn multiply(self, other: &Self) -> Count {
        Count::checked(self.0.checked_mul(other.0))
    }
}
