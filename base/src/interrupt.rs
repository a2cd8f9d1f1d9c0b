//! Ends a run early: on request, when memory is short or when time is up.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// What ends a run early.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    /// Raising this, from any thread, ends the run soon after.
    pub flag: Option<Arc<AtomicBool>>,
    /// So does this, which says that memory is short.
    pub shortage: Option<Arc<AtomicBool>>,
    /// So does this time.
    pub deadline: Option<Instant>,
}

impl Interrupt {
    /// Whether the run should end.
    #[inline]
    pub fn is_due(&self) -> bool {
        self.flag.as_ref().is_some_and(|flag| flag.load(Ordering::Acquire))
            || self.is_short_of_memory()
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Whether that is why.
    #[inline]
    pub fn is_short_of_memory(&self) -> bool {
        self.shortage.as_ref().is_some_and(|flag| flag.load(Ordering::Acquire))
    }
}
