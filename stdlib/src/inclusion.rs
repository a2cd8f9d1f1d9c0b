//! The function that reports a broken inclusion constraint.

use bgl_eval::{CallError, Registry};
use bgl_ir::{Signature, intrinsics};

/// It takes the predicate's name, the text of the constraint and the fact's values, and always fails.
pub(crate) fn register(registry: &mut Registry) {
    registry.add_function(intrinsics::NOT_INCLUDED, Signature::at_least(2), |arguments, interner| {
        let [predicate, constraint] = [0, 1].map(|place| interner.text(interner.id(arguments[place])));
        let values: Vec<String> =
            arguments[2..].iter().map(|&value| interner.show(value).to_string()).collect();
        Err(CallError::new(format!("`{predicate}({})` holds without `{constraint}`", values.join(", "))))
    });
}
