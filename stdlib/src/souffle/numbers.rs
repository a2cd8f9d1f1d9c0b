//! Division, powers, the arithmetic of floats, ranges and conversions. An unsigned number is the integer that has its bits.

use bgl_base::leading_integer;
use bgl_eval::{CallError, Value};

use super::Function;
use crate::arguments::{Arguments, Outcome};

/// A range is made as a list, which is kept.
const LONGEST_RANGE: usize = 1 << 24;

#[rustfmt::skip]
pub(super) const FUNCTIONS: &[(&str, Function)] = &[
    ("bg:souffle:div", |call| whole(dividing(call)?, i64::wrapping_div)),
    ("bg:souffle:mod", |call| whole(dividing(call)?, i64::wrapping_rem)),
    ("bg:souffle:pow", |call| whole(call, |a, b| if b < 0 { (a as f64).powf(b as f64) as i64 } else { power(a, b) })),
    ("bg:souffle:float:add", |call| float(call.number(0)? + call.number(1)?)),
    ("bg:souffle:float:sub", |call| float(call.number(0)? - call.number(1)?)),
    ("bg:souffle:float:mul", |call| float(call.number(0)? * call.number(1)?)),
    ("bg:souffle:float:div", |call| float(dividing(call)?.number(0)? / call.number(1)?)),
    ("bg:souffle:float:pow", |call| float(libm::pow(call.number(0)?, call.number(1)?))),
    ("bg:souffle:float:neg", |call| float(-call.number(0)?)),
    ("bg:souffle:min", |call| Ok(call.values.iter().copied().min_by(|&a, &b| call.interner.total_order(a, b)).unwrap_or(Value::Null))),
    ("bg:souffle:max", |call| Ok(call.values.iter().copied().max_by(|&a, &b| call.interner.total_order(a, b)).unwrap_or(Value::Null))),
    ("bg:souffle:range", |call| range(call, i128::from)),
    ("bg:souffle:bits", |call| Ok(Value::Int(call.number(0)?.to_bits().cast_signed()))),
    ("bg:souffle:of_bits", |call| float(f64::from_bits(call.integer(0)?.cast_unsigned()))),
    ("bg:souffle:to_number", |call| to_whole(call, |number| number as i64)),
    ("bg:souffle:to_unsigned", |call| to_whole(call, |number| number as i128 as i64)),
    ("bg:souffle:to_float", to_float),
    ("bg:souffle:to_string", to_string),
    ("bg:souffle:unsigned:div", |call| unsigned(dividing(call)?, |a, b| a / b)),
    ("bg:souffle:unsigned:mod", |call| unsigned(dividing(call)?, |a, b| a % b)),
    ("bg:souffle:unsigned:pow", |call| whole(call, power)),
    ("bg:souffle:unsigned:range", |call| range(call, |bits| bits.cast_unsigned().into())),
    ("bg:souffle:unsigned:to_float", |call| float(call.integer(0)?.cast_unsigned() as f64)),
    ("bg:souffle:unsigned:to_string", |call| Ok(call.interner.string(&call.integer(0)?.cast_unsigned().to_string()))),
];

/// Applies `step` from left to right.
#[inline]
fn whole(call: Arguments, step: impl Fn(i64, i64) -> i64) -> Outcome {
    (1..call.values.len())
        .try_fold(call.integer(0)?, |left, place| Ok(step(left, call.integer(place)?)))
        .map(Value::Int)
}

#[inline]
fn unsigned(call: Arguments, step: impl Fn(u64, u64) -> u64) -> Outcome {
    whole(call, |left, right| step(left.cast_unsigned(), right.cast_unsigned()).cast_signed())
}

fn float(number: f64) -> Outcome {
    // Adding 0 turns -0 into 0.
    if number.is_finite() {
        Ok(Value::Float(number + 0.0))
    } else {
        Err(CallError::new("the result is not a finite number").into())
    }
}

fn dividing(call: Arguments) -> Outcome<Arguments> {
    if call.number(1)? == 0.0 { Err(CallError::new("division by zero").into()) } else { Ok(call) }
}

/// By repeated squaring, with the exponent as unsigned.
fn power(base: i64, exponent: i64) -> i64 {
    let step = |product: i64, bit: u32| {
        product.wrapping_mul(product).wrapping_mul(if exponent >> bit & 1 == 1 { base } else { 1 })
    };
    (0..i64::BITS - exponent.leading_zeros()).rev().fold(1, step)
}

/// From the first up or down to the second, which is left out. `widened` says what the bits of an integer mean.
fn range(call: Arguments, widened: fn(i64) -> i128) -> Outcome {
    let has_step = call.values.len() > 2;
    let values = if let Value::Float(start) = call.values[0] {
        let step = has_step.then(|| call.number(2)).transpose()?;
        Vec::from_iter(steps(start, call.number(1)?, step).map(Value::Float))
    } else {
        let step = has_step.then(|| call.integer(2)).transpose()?.map(widened);
        Vec::from_iter(
            steps(widened(call.integer(0)?), widened(call.integer(1)?), step).map(|it| Value::Int(it as i64)),
        )
    };
    if values.len() > LONGEST_RANGE {
        return Err(CallError::new(format!("a range has more than {LONGEST_RANGE} values")).into());
    }
    Ok(call.interner.list(values))
}

/// A step of 0 gives just the start.
fn steps<T: Copy + PartialOrd + From<i8> + std::ops::Add<Output = T>>(
    start: T,
    end: T,
    step: Option<T>,
) -> impl Iterator<Item = T> {
    let zero = T::from(0);
    let step = step.unwrap_or(T::from(if start <= end { 1 } else { -1 }));
    let is_inside = move |&it: &T| it < end && step >= zero || it > end && step <= zero;
    std::iter::successors(Some(start), move |&it| (step != zero).then(|| it + step))
        .take_while(is_inside)
        .take(LONGEST_RANGE + 1)
}

fn no_number(call: Arguments) -> crate::arguments::Stop {
    CallError::new(format!("{} is not a number", call.shown(0))).into()
}

fn to_whole(call: Arguments, truncated: fn(f64) -> i64) -> Outcome {
    Ok(Value::Int(match (call.values[0], call.as_string(0)) {
        (Value::Float(number), _) => truncated(number),
        (_, Some(text)) => leading_integer(text.trim_start()).ok_or_else(|| no_number(call))?.0,
        _ => call.integer(0)?,
    }))
}

fn to_float(call: Arguments) -> Outcome {
    float(
        call.as_string(0)
            .map_or_else(|| call.number(0), |text| text.trim().parse().map_err(|_| no_number(call)))?,
    )
}

fn to_string(call: Arguments) -> Outcome {
    Ok(match call.values[0] {
        Value::Int(whole) => call.interner.string(&whole.to_string()),
        Value::Float(number) => call.interner.string(&format!("{number:.6}")),
        other => other,
    })
}
