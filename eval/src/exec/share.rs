//! Divides one loop among threads.

use std::sync::atomic::{AtomicUsize, Ordering};

/// One thread's view of a loop that every thread walks in the same order. Each claims the next chunk of
/// passes when it has done its last, so uneven work evens out.
#[derive(Debug)]
pub(crate) struct Share<'a> {
    unclaimed: Option<&'a AtomicUsize>,
    chunk: usize,
    passed: usize,
    own: std::ops::Range<usize>,
}

impl<'a> Share<'a> {
    /// All of it.
    pub(crate) fn whole() -> Self {
        Share { unclaimed: None, chunk: 0, passed: 0, own: 0..usize::MAX }
    }

    /// Whichever chunks it claims first from a counter that starts at zero.
    pub(crate) fn claiming(unclaimed: &'a AtomicUsize, chunk: usize) -> Self {
        Share { unclaimed: Some(unclaimed), chunk, passed: 0, own: 0..0 }
    }

    /// Counts a pass, and tells whether it is this thread's.
    #[inline]
    pub(super) fn owns_next(&mut self) -> bool {
        if self.passed == self.own.end
            && let Some(unclaimed) = self.unclaimed
        {
            let start = unclaimed.fetch_add(self.chunk, Ordering::Relaxed);
            self.own = start..start + self.chunk;
        }
        self.passed += 1;
        self.passed > self.own.start
    }
}
