//! The functions, reducers, posteriors and transforms that bgl programs call.

mod builtins;
mod clauses;
mod exact_sum;
pub mod flow;
pub mod graph;
pub mod posterior;

use bgl_eval::Registry;

pub use exact_sum::ExactSum;

/// Each module enters its own functions and reducers.
const MODULES: &[fn(&mut Registry)] =
    &[builtins::register, clauses::register, flow::register, posterior::register];

/// Every built-in function and reducer.
pub fn registry() -> Registry {
    let mut registry = Registry::default();
    MODULES.iter().for_each(|register| register(&mut registry));
    registry
}
