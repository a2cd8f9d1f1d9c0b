//! Comparisons that are written as predicates.

use std::cmp::Ordering;

use bgl_eval::{Registry, Value};
use bgl_ir::{End, Signature};

use super::lattices::require_comparable;
use crate::arguments::{Arguments, Outcome, Stop, add_test};

pub(super) fn register(registry: &mut Registry) {
    add_orderings(registry, [":lt", ":le", ":gt", ":ge"], |call| {
        if call.values.contains(&Value::Null) {
            return Err(Stop::Missing);
        }
        Ok(require_comparable(call.name, call.values[0], call.values[1], call.interner)?)
    });
    add_orderings(registry, [":time:lt", ":time:le", ":time:gt", ":time:ge"], |call| {
        Ok(call.time(0)?.cmp(&call.time(1)?))
    });
    add_orderings(registry, [":duration:lt", ":duration:le", ":duration:gt", ":duration:ge"], |call| {
        Ok(call.duration(0)?.cmp(&call.duration(1)?))
    });
    add_test(registry, ":within_distance", Signature::exactly(3), |call| match *call.values {
        [Value::Int(left), Value::Int(right), Value::Int(distance)] => {
            Ok(i128::from(left.abs_diff(right)) < i128::from(distance))
        }
        _ => Ok((call.number(0)? - call.number(1)?).abs() < call.number(2)?),
    });
    add_test(registry, ":filter", Signature::exactly(1).total(), |call| {
        Ok(call.values[0] == Value::Bool(true))
    });
}

fn add_orderings(
    registry: &mut Registry,
    names: [&'static str; 4],
    compare: fn(Arguments) -> Outcome<Ordering>,
) {
    const RISING: &[[End; 2]] = &[[End::Whole(0), End::Whole(1)]];
    const FALLING: &[[End; 2]] = &[[End::Whole(1), End::Whole(0)]];
    let tests = [Ordering::is_lt, Ordering::is_le, Ordering::is_gt, Ordering::is_ge];
    for ((name, holds), order) in names.into_iter().zip(tests).zip([RISING, RISING, FALLING, FALLING]) {
        add_test(registry, name, Signature::exactly(2).ordering(order), move |call| compare(call).map(holds));
    }
}
