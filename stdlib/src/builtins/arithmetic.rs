//! Arithmetic. Integers give integers, a float among the operands gives a float, and a null gives null.

use bgl_eval::{CallError, Interner, Registry, Value};
use bgl_ir::{Signature, intrinsics};

use super::{integer_overflow, number, time_arithmetic, wrong_type};
use crate::arguments::{Arguments, Stop};

type Outcome = Result<Value, CallError>;

pub(super) fn register(registry: &mut Registry) {
    let one = Signature::exactly(1);
    let two = Signature::exactly(2);
    let many = Signature::at_least(1);
    let any = Signature::at_least(0);

    add_chain(registry, "fn:plus", &any, 0, |call, a, b| call.add(a, b));
    add_chain(registry, "fn:minus", &many, 0, |call, a, b| call.subtract(a, b));
    add_chain(registry, "fn:mult", &any, 1, |call, a, b| call.multiply(a, b));
    add_chain(registry, "fn:div", &many, 1, |call, a, b| call.divide(a, b));
    add_chain(registry, "fn:mod", &two, 0, |call, a, b| call.remainder(a, b));
    add_chain(registry, "fn:pow", &two, 0, |call, a, b| call.power(a, b));

    add_chain(registry, "fn:float:plus", &any, 0, |call, a, b| call.floats(a, b, |a, b| a + b));
    add_chain(registry, "fn:float:minus", &many, 0, |call, a, b| call.floats(a, b, |a, b| a - b));
    add_chain(registry, "fn:float:mult", &any, 1, |call, a, b| call.floats(a, b, |a, b| a * b));
    add_chain(registry, "fn:float:div", &many, 1, |call, a, b| call.divide_floats(a, b));
    add_chain(registry, "fn:float_div", &two, 1, |call, a, b| call.divide_floats(a, b));

    registry.add_function(intrinsics::QUOTIENT, two.clone(), |arguments, interner| {
        Call { name: "/", interner }.quotient(arguments[0], arguments[1])
    });
    for (name, direction) in [(intrinsics::SUM_ABOVE, 1.0), (intrinsics::SUM_BELOW, -1.0)] {
        registry.add_function(name, two.clone(), move |arguments, interner| {
            Call { name, interner }.widened_sum(arguments[0], arguments[1], direction)
        });
    }
    registry.add_function("fn:round", Signature::between(1, 2), |arguments, interner| {
        let call = Call { name: "fn:round", interner };
        match *arguments {
            _ if arguments.contains(&Value::Null) => Ok(Value::Null),
            [operand, digits] => call.round_to(operand, digits),
            _ => call.whole(arguments[0], f64::round_ties_even),
        }
    });

    let mut add_unary = |name, function: fn(Call, Value) -> Outcome| {
        registry.add_function(name, one.clone(), move |arguments, interner| match arguments[0] {
            Value::Null => Ok(Value::Null),
            operand => function(Call { name, interner }, operand),
        });
    };
    add_unary("fn:sqrt", |call, operand| call.square_root(operand));
    add_unary("fn:abs", |call, operand| call.absolute(operand));
    add_unary("fn:floor", |call, operand| call.whole(operand, f64::floor));
    add_unary("fn:ceil", |call, operand| call.whole(operand, f64::ceil));
}

/// Enters a function that applies `step` from left to right. A lone operand comes after `unit`, so that it is
/// negated by subtraction and inverted by division. No operands give `unit`.
fn add_chain(
    registry: &mut Registry,
    name: &'static str,
    signature: &Signature,
    unit: i64,
    step: impl Fn(Call, Value, Value) -> Outcome + Send + Sync + 'static,
) {
    registry.add_function(name, signature.clone(), move |arguments, interner| {
        let call = Call { name, interner };
        match *arguments {
            [left, right] => step(call, left, right),
            [] => step(call, Value::Int(unit), Value::Int(unit)),
            [only @ Value::Duration(_)] if unit == 0 => step(call, Value::Duration(0), only),
            [only] => step(call, Value::Int(unit), only),
            _ => arguments[1..].iter().try_fold(arguments[0], |left, &right| step(call, left, right)),
        }
    });
}

/// What a failing function needs to explain itself.
#[derive(Clone, Copy)]
struct Call<'a> {
    name: &'static str,
    interner: &'a Interner,
}

impl Call<'_> {
    #[inline]
    fn add(self, left: Value, right: Value) -> Outcome {
        if has_time(left, right) {
            return self.on_times(left, right, time_arithmetic::add);
        }
        self.mixed(left, right, i64::checked_add, |left, right| left + right)
    }

    #[inline]
    fn subtract(self, left: Value, right: Value) -> Outcome {
        if has_time(left, right) {
            return self.on_times(left, right, time_arithmetic::subtract);
        }
        self.mixed(left, right, i64::checked_sub, |left, right| left - right)
    }

    #[inline]
    fn multiply(self, left: Value, right: Value) -> Outcome {
        if has_time(left, right) {
            return self.on_times(left, right, time_arithmetic::multiply);
        }
        self.mixed(left, right, i64::checked_mul, |left, right| left * right)
    }

    #[inline]
    fn quotient(self, left: Value, right: Value) -> Outcome {
        if has_time(left, right) {
            return self.on_times(left, right, time_arithmetic::divide);
        }
        self.divide_floats(left, right)
    }

    #[inline(never)]
    fn on_times(self, left: Value, right: Value, operation: fn(Arguments) -> Result<Value, Stop>) -> Outcome {
        if left == Value::Null || right == Value::Null {
            return Ok(Value::Null);
        }
        operation(Arguments { name: self.name, values: &[left, right], interner: self.interner })
            .or_else(Stop::result)
    }

    /// The sum, moved in one direction by more than any rounding of floats could have moved it.
    fn widened_sum(self, left: Value, right: Value, direction: f64) -> Outcome {
        let Some((left, right)) = left.as_f64().zip(right.as_f64()) else { return self.add(left, right) };
        self.float(left + right + direction * 4.0 * f64::EPSILON * (left.abs() + right.abs()))
    }

    /// To so many digits after the point, or before it if that is negative. Of two as near, it takes the even.
    fn round_to(self, operand: Value, digits: Value) -> Outcome {
        // No float has a digit beyond this place, on either side.
        const MOST_DIGITS: i64 = 400;
        let Value::Int(digits) = digits else {
            return Err(wrong_type(self.name, "an integer as argument 2", digits, self.interner));
        };
        match (operand, digits.clamp(-MOST_DIGITS, MOST_DIGITS)) {
            (Value::Int(_), 0..) => Ok(operand),
            (Value::Int(integer), digits) => {
                let unit = 10_i128.pow(digits.unsigned_abs().min(20) as u32);
                let below = i128::from(integer).div_euclid(unit);
                let twice_rest = 2 * i128::from(integer).rem_euclid(unit);
                let is_up = twice_rest > unit || twice_rest == unit && below % 2 != 0;
                self.integer(i64::try_from((below + i128::from(is_up)) * unit).ok())
            }
            // Printing rounds the exact value, where scaling by a power of ten would round twice.
            (_, digits @ 0..) => {
                let printed = format!("{:.*}", digits as usize, self.number(operand)?);
                self.float(printed.parse().unwrap_or(f64::NAN))
            }
            (_, digits) => {
                let unit = 10_f64.powi(digits.unsigned_abs().min(308) as i32);
                self.float((self.number(operand)? / unit).round_ties_even() * unit)
            }
        }
    }

    #[inline]
    fn mixed(
        self,
        left: Value,
        right: Value,
        on_integers: impl Fn(i64, i64) -> Option<i64>,
        on_floats: impl Fn(f64, f64) -> f64,
    ) -> Outcome {
        match (left, right) {
            (Value::Int(left), Value::Int(right)) => self.integer(on_integers(left, right)),
            _ => self.floats(left, right, on_floats),
        }
    }

    #[inline]
    fn floats(self, left: Value, right: Value, operation: impl Fn(f64, f64) -> f64) -> Outcome {
        if left == Value::Null || right == Value::Null {
            return Ok(Value::Null);
        }
        self.float(operation(self.number(left)?, self.number(right)?))
    }

    #[inline]
    fn divide(self, left: Value, right: Value) -> Outcome {
        match (left, right) {
            (Value::Int(_), Value::Int(0)) => Err(division_by_zero()),
            (Value::Int(left), Value::Int(right)) => self.integer(left.checked_div(right)),
            (Value::Null, _) | (_, Value::Null) => Ok(Value::Null),
            (Value::Int(_), other) | (other, _) => Err(self.not_an_integer(other)),
        }
    }

    #[inline]
    fn remainder(self, left: Value, right: Value) -> Outcome {
        match (left, right) {
            (Value::Int(_) | Value::Float(_), Value::Int(0) | Value::Float(0.0)) => Err(division_by_zero()),
            _ => self.mixed(
                left,
                right,
                |left, right| Some(left.wrapping_rem(right)),
                |left, right| left % right,
            ),
        }
    }

    fn divide_floats(self, left: Value, right: Value) -> Outcome {
        match (left.as_f64(), right.as_f64()) {
            (Some(_), Some(0.0)) => Err(division_by_zero()),
            _ => self.floats(left, right, |left, right| left / right),
        }
    }

    fn power(self, base: Value, exponent: Value) -> Outcome {
        match (base, exponent) {
            (Value::Int(base), Value::Int(exponent @ 0..)) => {
                // Past 64, all but 0, 1 and -1 overflow, and for those only the exponent's parity matters.
                self.integer(base.checked_pow(exponent.min(64 + exponent % 2) as u32))
            }
            _ => self.floats(base, exponent, f64::powf),
        }
    }

    fn square_root(self, operand: Value) -> Outcome {
        match self.number(operand)? {
            negative @ ..0.0 => Err(CallError::new(format!("{negative} has no square root"))),
            square => Ok(Value::Float(square.sqrt())),
        }
    }

    fn absolute(self, operand: Value) -> Outcome {
        match operand {
            Value::Int(integer) => self.integer(integer.checked_abs()),
            _ => Ok(Value::Float(self.number(operand)?.abs())),
        }
    }

    fn whole(self, operand: Value, round: fn(f64) -> f64) -> Outcome {
        match operand {
            Value::Int(_) => Ok(operand),
            _ => self.integer(i64::try_from(round(self.number(operand)?) as i128).ok()),
        }
    }

    #[inline]
    fn number(self, operand: Value) -> Result<f64, CallError> {
        number(self.name, operand, self.interner)
    }

    #[inline]
    fn integer(self, result: Option<i64>) -> Outcome {
        result.map(Value::Int).ok_or_else(|| integer_overflow(self.name))
    }

    #[inline]
    fn float(self, result: f64) -> Outcome {
        if result.is_finite() {
            Ok(Value::Float(result))
        } else {
            Err(CallError::new(format!("the result of `{}` is not a finite number", self.name)))
        }
    }

    #[cold]
    fn not_an_integer(self, operand: Value) -> CallError {
        let error = wrong_type(self.name, "integers", operand, self.interner);
        match operand {
            Value::Float(_) => error.with_hint("`/` divides floats"),
            _ => error,
        }
    }
}

#[inline]
fn has_time(left: Value, right: Value) -> bool {
    matches!(left, Value::Time(_) | Value::Duration(_))
        || matches!(right, Value::Time(_) | Value::Duration(_))
}

#[cold]
pub(super) fn division_by_zero() -> CallError {
    CallError::new("division by zero")
}
