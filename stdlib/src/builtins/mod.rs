//! The `fn:` functions and reducers that clauses call.

mod arithmetic;
mod lattices;
mod reducers;

use bgl_eval::{CallError, Interner, Registry, Value};
use bgl_planner::Signature;

pub(crate) fn register(registry: &mut Registry) {
    arithmetic::register(registry);
    lattices::register(registry);
    reducers::register(registry);
    registry.add_function("fn:list", Signature::at_least(0).total(), |items, interner| {
        Ok(interner.list(items.iter().copied()))
    });
}

/// The failure of a function that was given `found` where it takes `wanted`.
#[cold]
fn wrong_type(function: &str, wanted: &str, found: Value, interner: &Interner) -> CallError {
    let (shown, type_name) = (interner.show(found), found.type_name());
    CallError::new(format!("`{function}` takes {wanted}, but {shown} is {type_name}"))
}

/// The size of an argument that must be a number.
#[inline]
fn number(function: &str, value: Value, interner: &Interner) -> Result<f64, CallError> {
    value.as_f64().ok_or_else(|| wrong_type(function, "numbers", value, interner))
}

#[cold]
fn integer_overflow(function: &str) -> CallError {
    CallError::new(format!("the result of `{function}` is too large for a 64-bit integer"))
}
