//! The built-ins for analysis: maths, parsing, statistics and orders. Their names give way to a host's extensions.

mod dates;
mod maths;
mod moments;
mod parsing;
mod predictions;
mod range;
mod range_summaries;
mod search_tree;
mod selections;
mod window;

use bgl_eval::{CallError, Interner, Registry, Value};
use bgl_ir::Constant;

pub(crate) fn register(registry: &mut Registry) {
    dates::register(registry);
    maths::register(registry);
    moments::register(registry);
    parsing::register(registry);
    predictions::register(registry);
    range::register(registry);
    range_summaries::register(registry);
    selections::register(registry);
    window::register(registry);
}

/// What `read` makes of the parameters that lowering wrote for a reducer.
fn specification<T>(
    parameters: &[Value],
    interner: &Interner,
    read: fn(&[Constant]) -> Option<T>,
) -> Result<T, CallError> {
    let constants = Vec::from_iter(parameters.iter().map(|&value| interner.to_constant(value)));
    read(&constants).ok_or_else(|| CallError::new("the parameters of a reducer are malformed"))
}
