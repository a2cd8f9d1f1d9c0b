//! The failures that several kinds of function share.

use bgl_eval::{CallError, Interner, Value};

/// The failure of a function that was given `found` where it takes `wanted`.
#[cold]
pub(crate) fn wrong_type(function: &str, wanted: &str, found: Value, interner: &Interner) -> CallError {
    let shown = interner.abridge(found);
    let type_name = found.type_name();
    CallError::new(format!("`{function}` takes {wanted}, but {shown} is {type_name}"))
}

/// The size of a value that must be a number.
#[inline]
pub(crate) fn number(value: Value, interner: &Interner) -> Result<f64, CallError> {
    value.as_f64().ok_or_else(|| mismatch("a number", value, interner))
}

/// The failure of an expression that gave `found` where `wanted` is needed.
#[cold]
pub(crate) fn mismatch(wanted: &str, found: Value, interner: &Interner) -> CallError {
    match found {
        Value::Null => CallError::new(format!("expected {wanted} but found null"))
            .with_hint("rule it out first with `… != null`"),
        _ => CallError::new(format!("expected {wanted} but found {}", interner.show(found))),
    }
}
