//! How far a run has come, for another thread to show.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// What a run is doing, and how much it has derived.
#[derive(Debug, Default)]
pub struct Progress {
    activity: Mutex<String>,
    facts: AtomicU64,
}

impl Progress {
    /// The relation or the rule at hand. Empty before the first.
    pub fn activity(&self) -> String {
        self.activity.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// How many facts have been stored so far.
    pub fn facts(&self) -> u64 {
        self.facts.load(Relaxed)
    }

    /// Says what is at hand from now on.
    pub fn begin(&self, activity: String) {
        *self.activity.lock().unwrap_or_else(PoisonError::into_inner) = activity;
    }

    pub(crate) fn add_facts(&self, count: usize) {
        self.facts.fetch_add(count as u64, Relaxed);
    }
}
