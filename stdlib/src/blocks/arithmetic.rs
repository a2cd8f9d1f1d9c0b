//! The arithmetic of blocks, which is all in doubles. The evaluator refuses a result that is not finite.

use bgl_eval::{CallError, Registry, Value};
use bgl_ir::{Signature, intrinsics, whole_number};

use super::number;

pub(super) fn register(registry: &mut Registry) {
    unary(registry, intrinsics::DOUBLE, Ok);
    unary(registry, intrinsics::NEGATE, |x| Ok(0.0 - x));
    unary(registry, "bg:abs", |x| Ok(x.abs()));
    unary(registry, "bg:exp", |x| Ok(x.exp()));
    unary(registry, "bg:sqrt", |x| if x >= 0.0 { Ok(x.sqrt()) } else { Err(undefined("sqrt", x)) });
    unary(registry, "bg:ln", |x| if x > 0.0 { Ok(x.ln()) } else { Err(undefined("ln", x)) });
    binary(registry, intrinsics::ADD, |x, y| Ok(x + y));
    binary(registry, intrinsics::SUBTRACT, |x, y| Ok(x - y));
    binary(registry, intrinsics::MULTIPLY, |x, y| Ok(x * y));
    binary(registry, intrinsics::DIVIDE, |x, y| {
        if y == 0.0 { Err(CallError::new("division by zero")) } else { Ok(x / y) }
    });
    binary(registry, "bg:pow", |x, y| Ok(x.powf(y)));
    extreme(registry, "bg:min", f64::min);
    extreme(registry, intrinsics::MAX, f64::max);
    registry.add_function(intrinsics::INTEGER_IF_WHOLE, Signature::exactly(1).total(), |arguments, _| {
        Ok(match arguments[0] {
            Value::Float(number) => whole_number(number).map_or(arguments[0], Value::Int),
            other => other,
        })
    });
}

#[cold]
fn undefined(function: &str, argument: f64) -> CallError {
    CallError::new(format!("`{function}({argument})` is undefined"))
}

fn unary(
    registry: &mut Registry,
    name: &str,
    function: impl Fn(f64) -> Result<f64, CallError> + Send + Sync + 'static,
) {
    registry.add_function(name, Signature::exactly(1), move |arguments, interner| {
        function(number(arguments[0], interner)?).map(Value::Float)
    });
}

fn binary(
    registry: &mut Registry,
    name: &str,
    function: impl Fn(f64, f64) -> Result<f64, CallError> + Send + Sync + 'static,
) {
    registry.add_function(name, Signature::exactly(2), move |arguments, interner| {
        function(number(arguments[0], interner)?, number(arguments[1], interner)?).map(Value::Float)
    });
}

fn extreme(registry: &mut Registry, name: &str, pick: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) {
    registry.add_function(name, Signature::at_least(2), move |arguments, interner| {
        let first = number(arguments[0], interner)?;
        let mut rest = arguments[1..].iter().map(|&argument| number(argument, interner));
        rest.try_fold(first, |best, next| Ok(pick(best, next?))).map(Value::Float)
    });
}
