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

    /// The first run of this thread's among the next `available` passes. It goes on from the end of that run.
    #[inline]
    pub(super) fn next_run(&mut self, available: usize) -> std::ops::Range<usize> {
        let skipped = self.skip(available);
        if skipped == available {
            return available..available;
        }
        let more = (self.own.end - self.passed).min(available - skipped - 1);
        self.passed += more;
        skipped..skipped + 1 + more
    }

    /// Of the next `available` passes, skips those of other threads and tells how many that is. If it is
    /// fewer than all, the pass after them is this thread's, and is counted too.
    #[inline(always)]
    pub(super) fn skip(&mut self, available: usize) -> usize {
        if self.passed == self.own.end
            && let Some(unclaimed) = self.unclaimed
        {
            let start = unclaimed.fetch_add(self.chunk, Ordering::Relaxed);
            self.own = start..start + self.chunk;
        }
        let skipped = self.own.start.saturating_sub(self.passed).min(available);
        self.passed += skipped + usize::from(skipped < available);
        skipped
    }
}
