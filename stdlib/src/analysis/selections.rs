//! The reducers that depend on the order of their values: percentiles, the value at an extreme, and the product, which
//! is rounded at each step.

use std::cmp::Ordering;

use bgl_eval::{CallError, Interner, Reducer, Registry, Saved, Value};
use bgl_ir::{Constant, Signature, intrinsics};

use crate::builtins::lattices::require_comparable;
use crate::builtins::reducers::{Domain, Extreme, Summary, add};
use crate::builtins::{integer_overflow, number};
use crate::faults::wrong_type;

pub(super) fn register(registry: &mut Registry) {
    add(registry, "fn:median", Signature::exactly(1), Percentile { name: "fn:median" });
    add(registry, "fn:percentile", Signature::exactly(2), Percentile { name: "fn:percentile" });
    add(registry, Product::NAME, Signature::exactly(1).starting_at(Constant::Int(1)), Product);
    for summary in [ValueAtExtreme::LEAST, ValueAtExtreme::GREATEST] {
        add(registry, summary.name, Signature::exactly(2).total().ignoring_repeats(), summary);
    }
    registry.add_reducer(intrinsics::EXTREMES, Signature::exactly(1).total(), |_, _| Ok(Extremes));
}

/// With no level, the median.
#[derive(Clone, Copy)]
struct Percentile {
    name: &'static str,
}

#[derive(Default)]
struct Sample {
    values: Vec<Value>,
    /// The least and the greatest level that a row has asked for.
    levels: Option<(f64, f64)>,
}

impl Summary for Percentile {
    type State = Sample;

    fn add(self, sample: &mut Sample, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        let level = inputs.get(1).map_or(Ok(0.5), |&level| number(self.name, level, interner))?;
        if !(0.0..=1.0).contains(&level) {
            let error = CallError::new(format!("`{}` takes a level from 0 to 1, not {level}", self.name));
            return Err(error.with_hint("the 90th percentile is `fn:percentile(X, 0.9)`"));
        }
        if !matches!(inputs[0], Value::Int(_) | Value::Float(_) | Value::Time(_) | Value::Duration(_)) {
            return Err(wrong_type(self.name, "numbers, times or durations", inputs[0], interner));
        }
        sample.values.push(inputs[0]);
        self.merge(sample, Sample { values: Vec::new(), levels: Some((level, level)) }, interner);
        Ok(())
    }

    fn merge(self, sample: &mut Sample, other: Sample, _: &Interner) {
        sample.values.extend(other.values);
        let widest = |own: (f64, f64), other: (f64, f64)| (own.0.min(other.0), own.1.max(other.1));
        sample.levels = sample.levels.into_iter().chain(other.levels).reduce(widest);
    }

    fn result(self, Sample { mut values, levels }: Sample, interner: &Interner) -> Result<Value, CallError> {
        let Some((level, other)) = levels else { return Ok(Value::Null) };
        if level != other {
            return Err(CallError::new(format!(
                "`{}` is given both {level} and {other} as its level",
                self.name
            )));
        }
        let order = |left: &Value, right: &Value| interner.total_order(*left, *right);
        let least = values.iter().copied().min_by(order).unwrap_or(Value::Null);
        let greatest = values.iter().copied().max_by(order).unwrap_or(Value::Null);
        require_comparable(self.name, least, greatest, interner)?;
        let position = level * (values.len() - 1) as f64;
        let (_, &mut below, later) = values.select_nth_unstable_by(position as usize, order);
        let above = later.iter().copied().min_by(order).unwrap_or(below);
        Ok(between(below, above, position.fract()))
    }
}

/// The value that lies this share of the way from one to the other.
fn between(below: Value, above: Value, share: f64) -> Value {
    let nanos = |below: i64, above: i64| {
        let step = (below.abs_diff(above) as f64 * share) as u64;
        below.saturating_add_unsigned(step).min(above)
    };
    match (below, above, below.as_f64().zip(above.as_f64())) {
        (Value::Time(below), Value::Time(above), _) => Value::Time(nanos(below, above)),
        (Value::Duration(below), Value::Duration(above), _) => Value::Duration(nanos(below, above)),
        (.., Some((below, above))) if (above - below).is_finite() => {
            Value::Float(below + (above - below) * share)
        }
        (.., Some((below, above))) => Value::Float(below * (1.0 - share) + above * share),
        _ => Value::Null,
    }
}

#[derive(Clone, Copy)]
struct Product;

impl Product {
    const NAME: &str = "fn:product";
}

impl Summary for Product {
    type State = Vec<Value>;

    fn add(self, factors: &mut Vec<Value>, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        number(Self::NAME, inputs[0], interner).map(|_| factors.push(inputs[0]))
    }

    fn merge(self, factors: &mut Vec<Value>, others: Vec<Value>, _: &Interner) {
        factors.extend(others);
    }

    fn result(self, mut factors: Vec<Value>, interner: &Interner) -> Result<Value, CallError> {
        let integer = |factor: &Value| if let Value::Int(factor) = *factor { Some(factor) } else { None };
        if let Some(integers) = factors.iter().map(integer).collect::<Option<Vec<i64>>>() {
            let product = integers.iter().try_fold(1_i128, |product, &next| product.checked_mul(next.into()));
            let product =
                product.or(integers.contains(&0).then_some(0)).and_then(|it| i64::try_from(it).ok());
            return product.map(Value::Int).ok_or_else(|| integer_overflow(Self::NAME));
        }
        // The exponent is kept apart, so that only the whole product can overflow.
        factors.sort_unstable_by(|&left, &right| interner.total_order(left, right));
        let mut mantissa = 1.0;
        let mut exponent = 0_i64;
        for factor in factors.into_iter().filter_map(Value::as_f64) {
            let (own_mantissa, own_exponent) = libm::frexp(factor);
            let (product, carry) = libm::frexp(mantissa * own_mantissa);
            mantissa = product;
            exponent += i64::from(own_exponent + carry);
        }
        Ok(Value::Float(libm::ldexp(mantissa, exponent.clamp(-5_000, 5_000) as i32)))
    }
}

/// Takes a value and what to compare it by. Of ties, it gives the least value.
#[derive(Clone, Copy)]
pub(super) struct ValueAtExtreme {
    name: &'static str,
    wanted: Ordering,
}

impl ValueAtExtreme {
    pub const LEAST: Self = ValueAtExtreme { name: "fn:argmin", wanted: Ordering::Less };
    pub const GREATEST: Self = ValueAtExtreme { name: "fn:argmax", wanted: Ordering::Greater };
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    value: Value,
    by: Value,
    /// The other extreme of what is compared. All can be compared if these two can.
    opposite: Value,
}

impl Summary for ValueAtExtreme {
    type State = Option<Candidate>;

    fn add(self, best: &mut Self::State, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        self.merge(best, Some(Candidate { value: inputs[0], by: inputs[1], opposite: inputs[1] }), interner);
        Ok(())
    }

    fn merge(self, best: &mut Self::State, other: Self::State, interner: &Interner) {
        let Some(other) = other else { return };
        let best = best.get_or_insert(other);
        let order =
            interner.compare(other.by, best.by).unwrap_or_else(|| interner.total_order(other.by, best.by));
        if order == self.wanted || order.is_eq() && interner.total_order(other.value, best.value).is_lt() {
            *best = Candidate { opposite: best.opposite, ..other };
        }
        if interner.total_order(other.opposite, best.opposite) == self.wanted.reverse() {
            best.opposite = other.opposite;
        }
    }

    fn save(self, best: Self::State) -> Option<Vec<Value>> {
        Some(best.into_iter().flat_map(|it| [it.value, it.by, it.opposite]).collect())
    }

    fn load(self, mut saved: Saved<'_>) -> Self::State {
        let best = Candidate { value: saved.value(), by: saved.value(), opposite: saved.value() };
        (best.value != Value::Null).then_some(best)
    }

    fn result(self, best: Self::State, interner: &Interner) -> Result<Value, CallError> {
        let Some(Candidate { value, by, opposite }) = best else { return Ok(Value::Null) };
        require_comparable(self.name, by, opposite, interner).map(|_| value)
    }
}

/// The first and the last value in the order of results, leaving out null.
struct Extremes;

impl Extremes {
    const RANGE: Extreme =
        Extreme { name: intrinsics::EXTREMES, wanted: Ordering::Less, domain: Domain::Any };
}

impl Reducer for Extremes {
    type State = Option<(Value, Value)>;

    fn add(&self, range: &mut Self::State, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        if inputs[0] == Value::Null { Ok(()) } else { Self::RANGE.add(range, inputs, interner) }
    }

    fn merge(&self, range: &mut Self::State, other: Self::State, interner: &Interner) {
        Self::RANGE.merge(range, other, interner);
    }

    fn finish(&self, range: Self::State, outputs: &mut Vec<Value>, _: &Interner) -> Result<(), CallError> {
        outputs.extend(range.map_or([Value::Null; 2], <[Value; 2]>::from));
        Ok(())
    }
}
