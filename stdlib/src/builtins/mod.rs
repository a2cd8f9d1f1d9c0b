//! The `fn:` functions and reducers that clauses call, and the `:` predicates that they test.

mod arithmetic;
pub(crate) mod calendar;
mod comparisons;
pub(crate) mod distributions;
pub(crate) mod durations;
mod entries;
mod intervals;
pub(crate) mod lattices;
mod lists;
mod names;
mod pairs;
pub(crate) mod patterns;
pub(crate) mod reducers;
mod remembered;
pub(crate) mod strings;
mod time_arithmetic;
pub(crate) mod times;
mod types;

use bgl_eval::{CallError, Interner, Registry, Value};

use crate::faults::wrong_type;

pub(crate) fn register(registry: &mut Registry) {
    arithmetic::register(registry);
    calendar::register(registry);
    comparisons::register(registry);
    distributions::register(registry);
    durations::register(registry);
    entries::register(registry);
    intervals::register(registry);
    lattices::register(registry);
    lists::register(registry);
    names::register(registry);
    pairs::register(registry);
    patterns::register(registry);
    reducers::register(registry);
    strings::register(registry);
    times::register(registry);
    types::register(registry);
}

/// The size of an argument that must be a number.
#[inline]
pub(crate) fn number(function: &str, value: Value, interner: &Interner) -> Result<f64, CallError> {
    value.as_f64().ok_or_else(|| wrong_type(function, "numbers", value, interner))
}

#[cold]
pub(crate) fn integer_overflow(function: &str) -> CallError {
    CallError::new(format!("the result of `{function}` is too large for a 64-bit integer"))
}

#[cold]
fn duration_overflow(function: &str) -> CallError {
    CallError::new(format!("the result of `{function}` is too long for a duration"))
        .with_hint("a duration is at most about 292 years")
}
