//! The least and the greatest value.

use std::cmp::Ordering;

use bgl_eval::{CallError, Interner, Saved, Value};

use super::Summary;
use crate::builtins::lattices::require_comparable;
use crate::builtins::{number, wrong_type};

#[derive(Clone, Copy)]
pub(crate) struct Extreme {
    pub name: &'static str,
    pub wanted: Ordering,
    pub domain: Domain,
}

/// The values that it takes.
#[derive(Clone, Copy)]
pub(crate) enum Domain {
    /// Any that can be compared with each other.
    Any,
    /// Numbers, which it turns into floats.
    Floats,
    Times,
    Durations,
}

impl Summary for Extreme {
    /// The least and the greatest. All values between them can be compared if these two can.
    type State = Option<(Value, Value)>;

    fn add(self, range: &mut Self::State, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        let value = match (self.domain, inputs[0]) {
            (Domain::Any, _) | (Domain::Times, Value::Time(_)) | (Domain::Durations, Value::Duration(_)) => {
                inputs[0]
            }
            (Domain::Floats, other) => Value::Float(number(self.name, other, interner)?),
            (Domain::Times, other) => return Err(wrong_type(self.name, "times", other, interner)),
            (Domain::Durations, other) => return Err(wrong_type(self.name, "durations", other, interner)),
        };
        self.merge(range, Some((value, value)), interner);
        Ok(())
    }

    fn merge(self, range: &mut Self::State, other: Self::State, interner: &Interner) {
        let Some((low, high)) = other else { return };
        let (least, greatest) = range.get_or_insert((low, high));
        if interner.total_order(low, *least).is_lt() {
            *least = low;
        }
        if interner.total_order(high, *greatest).is_gt() {
            *greatest = high;
        }
    }

    /// Only values that are worse than the best can go. The other end of the range then stays as a bound.
    fn subtract(self, range: &mut Self::State, other: Self::State, interner: &Interner) -> bool {
        let best = |(least, greatest): (Value, Value)| if self.wanted.is_lt() { least } else { greatest };
        let Some(gone) = other.map(best) else { return true };
        range.is_some_and(|range| interner.total_order(best(range), gone) == self.wanted)
    }

    fn save(self, range: Self::State) -> Option<Vec<Value>> {
        Some(range.into_iter().flat_map(<[_; 2]>::from).collect())
    }

    fn load(self, mut saved: Saved<'_>) -> Self::State {
        Some((saved.value(), saved.value())).filter(|&(least, _)| least != Value::Null)
    }

    fn result(self, range: Self::State, interner: &Interner) -> Result<Value, CallError> {
        let Some((least, greatest)) = range else { return Ok(Value::Null) };
        require_comparable(self.name, least, greatest, interner)?;
        Ok(if self.wanted.is_lt() { least } else { greatest })
    }
}
