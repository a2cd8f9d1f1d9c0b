//! What another thread can do to a run: watch it, or end it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

/// Shows another thread how far a run has come. Its clones share one state.
#[derive(Clone, Debug, Default)]
pub struct Progress(pub(crate) Arc<bgl_eval::Progress>);

impl Progress {
    /// One that no run has used.
    pub fn new() -> Self {
        Self::default()
    }

    /// The relation or rule at hand, in words that are meant for people. There is none while data is read.
    pub fn activity(&self) -> Option<String> {
        Some(self.0.activity()).filter(|activity| !activity.is_empty())
    }

    /// How many facts rules have derived so far.
    pub fn facts(&self) -> u64 {
        self.0.facts()
    }
}

/// Ends runs from another thread. Its clones share one state.
#[derive(Clone, Debug, Default)]
pub struct Cancellation {
    is_raised: Arc<AtomicBool>,
    reason: Arc<OnceLock<String>>,
}

impl Cancellation {
    /// One that has not been used.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every run that was given it fail soon with [`Error::Cancelled`](crate::Error::Cancelled), whose
    /// message is the first `reason` and the rule that was running.
    pub fn cancel(&self, reason: impl Into<String>) {
        self.reason.get_or_init(|| reason.into());
        self.is_raised.store(true, Ordering::Release);
    }

    pub(crate) fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.is_raised)
    }

    pub(crate) fn reason(&self) -> Option<&str> {
        self.reason.get().map(String::as_str)
    }
}
