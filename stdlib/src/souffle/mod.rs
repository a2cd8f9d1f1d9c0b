//! The functors of Soufflé programs. Their dialect calls them, and no program can write them.
//!
//! The dialect has checked the types. A plan may still apply a functor to the null of an empty aggregate, or to a field of
//! the wrong branch, before it drops that row.

mod integers;
mod numbers;

use bgl_eval::{Interner, Registry, Value};
use bgl_ir::{Signature, intrinsics};

use crate::arguments::{Arguments, Outcome, add_function};
use crate::builtins::patterns::with_regex;

type Function = fn(Arguments) -> Outcome;

/// None of these can fail, if its arguments have their types.
const FUNCTIONS: [(&str, Function); 7] = [
    ("bg:souffle:cat", cat),
    ("bg:souffle:strlen", |call| Ok(Value::Int(call.string(0)?.len() as i64))),
    ("bg:souffle:substr", substring),
    ("bg:souffle:ord", |call| Ok(Value::Int(ordinal(call.values[0], call.interner)))),
    ("bg:souffle:match", matches),
    ("bg:souffle:fits", |call| Ok(Value::Bool(fits(call)))),
    ("bg:souffle:field", |call| {
        Ok(call
            .as_list(0)
            .and_then(|fields| fields.get(call.integer(1).ok()? as usize))
            .copied()
            .unwrap_or(Value::Null))
    }),
];

pub(crate) fn register(registry: &mut Registry) {
    for (name, function) in FUNCTIONS {
        add_function(registry, name, Signature::at_least(1).total(), function);
    }
    for &(name, function) in numbers::FUNCTIONS {
        add_function(registry, name, Signature::at_least(1), function);
    }
    registry.add_function(intrinsics::IMPLIED, Signature::exactly(1).total(), |values, _| Ok(values[0]));
    integers::register(registry);
}

fn cat(call: Arguments) -> Outcome {
    let text: String = (0..call.values.len()).map(|place| call.string(place)).collect::<Outcome<_>>()?;
    Ok(call.interner.string(&text))
}

/// As in Soufflé, a text neither matches a bad pattern nor fails to.
fn matches(call: Arguments) -> Outcome {
    Ok(with_regex(call, |regex| Ok(Value::Bool(regex.is_match(call.string(0)?)))).unwrap_or(Value::Null))
}

/// It counts bytes. A start outside the text gives nothing, and a negative length gives all the rest.
fn substring(call: Arguments) -> Outcome {
    let rest = call.string(0)?.as_bytes().get(call.integer(1)? as usize..).unwrap_or_default();
    let piece = rest.get(..call.integer(2)? as usize).unwrap_or(rest);
    Ok(call.interner.string(&String::from_utf8_lossy(piece)))
}

/// The order in which values are interned depends on the threads, so any but a number gets a hash of its text (FNV-1a).
fn ordinal(value: Value, interner: &Interner) -> i64 {
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    match value {
        Value::Int(whole) => whole,
        Value::Float(number) => number.to_bits().cast_signed(),
        _ => (interner.show(value).to_string().bytes().fold(0xcbf2_9ce4_8422_2325, mix) >> 1).cast_signed(),
    }
}

/// Whether a value fits a tag, which is a branch's name or else stands for any record.
fn fits(call: Arguments) -> bool {
    let tag = call.values[1];
    call.as_list(0).is_some_and(|fields| !matches!(tag, Value::String(_)) || fields.first() == Some(&tag))
}
