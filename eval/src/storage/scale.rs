//! Numbers the values of a column in their order, so that an index can compare integers.

use std::cmp::Ordering;

use crate::{Interner, Value};

#[derive(Clone, Debug)]
pub(super) enum Scale {
    /// Each value is its own number.
    Integers,
    Times,
    Durations,
    /// The number of an integer has the order that its bits have without a sign.
    Unsigned,
    /// The number of a value is its place among these, which are in order and all of one kind.
    Ranks(Vec<Value>),
}

/// Where a value lies on a scale.
#[derive(Clone, Copy)]
pub(super) enum Place {
    At(i64),
    /// It is null.
    Missing,
    /// It cannot be compared with most of its column.
    Stray,
}

impl Scale {
    /// A scale for these values, and the place of each.
    pub(super) fn of(values: &[Value], is_unsigned: bool, interner: &Interner) -> (Self, Vec<Place>) {
        if is_unsigned {
            let place = |&value: &Value| Scale::Unsigned.own_number(value).map_or(Place::Stray, Place::At);
            return (Scale::Unsigned, values.iter().map(place).collect());
        }
        for scale in [Scale::Integers, Scale::Times, Scale::Durations] {
            let place = |&value: &Value| match value {
                Value::Null => Some(Place::Missing),
                _ => scale.own_number(value).map(Place::At),
            };
            if let Some(places) = values.iter().map(place).collect() {
                return (scale, places);
            }
        }
        let present = values.iter().copied().zip(0_usize..).filter(|&(value, _)| value != Value::Null);
        let mut sorted = Vec::from_iter(present);
        sorted.sort_unstable_by(|left, right| interner.total_order(left.0, right.0));
        let typical = sorted[sorted.len() / 2].0;
        let mut places = vec![Place::Missing; values.len()];
        let mut ranks: Vec<Value> = Vec::new();
        for (value, row) in sorted {
            if interner.compare(value, typical).is_none() {
                places[row] = Place::Stray;
                continue;
            }
            if ranks.last().is_none_or(|&last| interner.compare(last, value) != Some(Ordering::Equal)) {
                ranks.push(value);
            }
            places[row] = Place::At(ranks.len() as i64 - 1);
        }
        (Scale::Ranks(ranks), places)
    }

    /// The least number whose value is above `limit`, or is equal to it unless `is_strict`. It may be too small, and
    /// there is none if the scale's values cannot be compared with `limit`.
    pub(super) fn first_from(&self, limit: Value, is_strict: bool, interner: &Interner) -> Option<i64> {
        match (self, limit) {
            (Scale::Ranks(ranks), _) => count_below(ranks, limit, is_strict, interner),
            (Scale::Integers, Value::Float(limit)) => Some(limit.ceil() as i64),
            _ => Some(self.own_number(limit)?.saturating_add(is_strict.into())),
        }
    }

    /// Likewise, the greatest number whose value is below `limit`.
    pub(super) fn last_until(&self, limit: Value, is_strict: bool, interner: &Interner) -> Option<i64> {
        match (self, limit) {
            (Scale::Ranks(ranks), _) => Some(count_below(ranks, limit, !is_strict, interner)? - 1),
            (Scale::Integers, Value::Float(limit)) => Some(limit.floor() as i64),
            _ => Some(self.own_number(limit)?.saturating_sub(is_strict.into())),
        }
    }

    fn own_number(&self, value: Value) -> Option<i64> {
        match (self, value) {
            (Scale::Integers, Value::Int(number))
            | (Scale::Times, Value::Time(number))
            | (Scale::Durations, Value::Duration(number)) => Some(number),
            (Scale::Unsigned, Value::Int(bits)) => Some(bits ^ i64::MIN),
            _ => None,
        }
    }
}

fn count_below(ranks: &[Value], limit: Value, counts_equal: bool, interner: &Interner) -> Option<i64> {
    interner.compare(ranks[0], limit)?;
    let is_below = |&value: &Value| {
        interner.compare(value, limit).is_some_and(|it| it.is_lt() || counts_equal && it.is_eq())
    };
    Some(ranks.partition_point(is_below) as i64)
}
