//! Intervals as values: pairs of times or of integers, which include both their ends.

use std::mem::discriminant;

use bgl_eval::{Registry, Value};
use bgl_ir::End::{self, First, Second};
use bgl_ir::{Form, Signature};

use super::times::elapsed;
use crate::arguments::{Arguments, Outcome, Stop, add_function, add_test};

// The ends of the two arguments of a relation.
const A_START: End = First(0);
const A_END: End = Second(0);
const B_START: End = First(1);
const B_END: End = Second(1);

pub(super) fn register(registry: &mut Registry) {
    let one = || Signature::exactly(1);
    for (name, side) in [("fn:interval:start", 0), ("fn:interval:end", 1)] {
        add_function(registry, name, one(), move |call| Ok(call.compound(0, Form::Pair)?[side]));
    }
    add_function(registry, "fn:interval:duration", one(), |call| match *call.compound(0, Form::Pair)? {
        [Value::Time(start), Value::Time(end)] => elapsed(call, start, end),
        [Value::Null, _] | [_, Value::Null] => Err(Stop::Missing),
        _ => Err(call.failure(format_args!("takes a pair of times, not {}", call.shown(0)))),
    });

    let mut add = |name, orderings, holds: fn(Interval, Interval) -> bool| {
        add_test(registry, name, Signature::exactly(2).ordering(orderings), move |call| {
            intervals(call).map(|(first, second)| holds(first, second))
        });
    };
    add(":interval:before", &[[A_END, B_START]], |a, b| a.end < b.start);
    add(":interval:after", &[[B_END, A_START]], |a, b| b.end < a.start);
    add(":interval:meets", &[[A_END, B_START], [B_START, A_END]], |a, b| a.end == b.start);
    add(":interval:overlaps", &[[A_START, B_END], [B_START, A_END]], |a, b| {
        a.start <= b.end && b.start <= a.end
    });
    add(":interval:during", &[[B_START, A_START], [A_END, B_END]], |a, b| {
        b.start <= a.start && a.end <= b.end
    });
    add(":interval:contains", &[[A_START, B_START], [B_END, A_END]], |a, b| {
        a.start <= b.start && b.end <= a.end
    });
    add(":interval:starts", &[[A_START, B_START], [B_START, A_START]], |a, b| a.start == b.start);
    add(":interval:finishes", &[[A_END, B_END], [B_END, A_END]], |a, b| a.end == b.end);
    add(":interval:equals", &[[A_START, B_START], [B_END, A_END]], |a, b| {
        a.start == b.start && a.end == b.end
    });
}

/// Open ends are the least and the greatest time, so they need no case of their own.
struct Interval {
    start: i64,
    end: i64,
}

fn intervals(call: Arguments) -> Outcome<(Interval, Interval)> {
    let first = call.compound(0, Form::Pair)?;
    let second = call.compound(1, Form::Pair)?;
    let size = |end: Value| match end {
        Value::Int(size) | Value::Time(size) if discriminant(&end) == discriminant(&first[0]) => Ok(size),
        Value::Null => Err(Stop::Missing),
        _ => {
            let first = call.shown(0);
            let second = call.shown(1);
            Err(call
                .failure(format_args!("takes two pairs of times or of integers, not {first} and {second}")))
        }
    };
    let interval = |ends: &[Value]| Outcome::Ok(Interval { start: size(ends[0])?, end: size(ends[1])? });
    Ok((interval(first)?, interval(second)?))
}
