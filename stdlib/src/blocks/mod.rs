//! The functions that the expressions of belief rules and flows lower to.

mod aggregates;
mod arithmetic;
mod summaries;
mod updates;

use bgl_eval::{CallError, Interner, Registry, Value};

pub(crate) fn register(registry: &mut Registry) {
    aggregates::register(registry);
    arithmetic::register(registry);
    summaries::register(registry);
    updates::register(registry);
}

/// The size of a value that must be a number.
#[inline]
fn number(value: Value, interner: &Interner) -> Result<f64, CallError> {
    value.as_f64().ok_or_else(|| mismatch("a number", value, interner))
}

/// The failure of an expression that gave `found` where `wanted` is needed.
#[cold]
fn mismatch(wanted: &str, found: Value, interner: &Interner) -> CallError {
    match found {
        Value::Null => CallError::new(format!("expected {wanted} but found null"))
            .with_hint("rule it out first with `… != null`"),
        _ => CallError::new(format!("expected {wanted} but found {}", interner.show(found))),
    }
}
