//! Logarithms, trigonometry and special functions. They come from `libm`, so every machine gives the same digits.

use bgl_eval::{CallError, Registry, Value};
use bgl_ir::Signature;

use crate::arguments::add_function;

type Function = fn(f64) -> f64;

const FUNCTIONS: [(&str, Function); 10] = [
    ("fn:ln", libm::log),
    ("fn:log2", libm::log2),
    ("fn:log10", libm::log10),
    ("fn:exp", libm::exp),
    ("fn:sin", libm::sin),
    ("fn:cos", libm::cos),
    ("fn:tan", libm::tan),
    ("fn:lgamma", libm::lgamma),
    ("fn:erf", libm::erf),
    ("fn:sigmoid", sigmoid),
];

pub(super) fn register(registry: &mut Registry) {
    for (name, function) in FUNCTIONS {
        add_function(registry, name, Signature::exactly(1), move |call| match function(call.number(0)?) {
            result if result.is_finite() => Ok(Value::Float(result)),
            _ => Err(CallError::new(format!("`{name}({})` is not a finite number", call.shown(0))).into()),
        });
    }
    add_function(registry, "fn:atan2", Signature::exactly(2), |call| {
        Ok(Value::Float(libm::atan2(call.number(0)?, call.number(1)?)))
    });
}

/// The exponent is kept from being positive, so it cannot overflow.
fn sigmoid(x: f64) -> f64 {
    let small = libm::exp(-x.abs());
    if x >= 0.0 { 1.0 / (1.0 + small) } else { small / (1.0 + small) }
}
