//! The functions, reducers, posteriors and transforms that bgl programs call.

use bgl_eval::Registry;

/// Every built-in function and reducer.
pub fn registry() -> Registry {
    Registry::default()
}
