//! The error of a host's callback, carried along with the diagnostic that reports it.

use std::cmp::Ordering;
use std::error::Error;
use std::fmt::{self, Debug, Formatter};
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

/// An error of the host's, or none. All compare as equal, so a cause never decides which of two errors is reported.
#[derive(Default)]
// It is only ever read, so a panic cannot leave it half changed.
pub struct Cause(AssertUnwindSafe<Option<Arc<dyn Error + Send + Sync>>>);

impl Cause {
    /// Holds this error.
    pub fn new(error: Box<dyn Error + Send + Sync>) -> Self {
        Cause(AssertUnwindSafe(Some(error.into())))
    }

    /// The error, if there is one.
    pub fn get(&self) -> Option<&(dyn Error + Send + Sync + 'static)> {
        self.0.0.as_deref()
    }
}

impl Clone for Cause {
    fn clone(&self) -> Self {
        Cause(AssertUnwindSafe(self.0.0.clone()))
    }
}

impl Debug for Cause {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.get().fmt(out)
    }
}

impl PartialEq for Cause {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Cause {}

impl PartialOrd for Cause {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Cause {
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}
