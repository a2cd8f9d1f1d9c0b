//! The failures that several kinds of function share.

use bgl_eval::{CallError, Interner, Value};

/// The failure of a function that was given `found` where it takes `wanted`.
#[cold]
pub(crate) fn wrong_type(function: &str, wanted: &str, found: Value, interner: &Interner) -> CallError {
    let (shown, type_name) = (interner.abridge(found), found.type_name());
    CallError::new(format!("`{function}` takes {wanted}, but {shown} is {type_name}"))
}
