//! The limits and tolerances of a run.

use std::sync::Arc;

use bgl_base::Interrupt;

use crate::Progress;

/// How a [`Database`](crate::Database) runs. Its threads are those of the current rayon pool.
#[derive(Clone, Debug)]
pub struct Settings {
    /// A repeated fold ends when a round moves no value by more than this.
    pub tolerance: f64,
    /// A cell that ends this many rounds of a repeated fold changed is an error. An iteration may take as many rounds.
    pub max_changes: u32,
    /// The most facts that rules may derive.
    pub max_facts: Option<u64>,
    /// The most rounds for recursion that computes new values, which might otherwise never end.
    pub max_rounds: u64,
    /// What ends the run early.
    pub interrupt: Interrupt,
    /// Whether the run must be small: it then stays on the calling thread, and fails if it proves not to be. Its
    /// plans are kept for the next run of the same database.
    pub is_fast_path: bool,
    /// Whether to keep a [`profile`](crate::Database::profile).
    pub profile: bool,
    /// Where to say how far the run has come.
    pub progress: Option<Arc<Progress>>,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            tolerance: 1e-9,
            max_changes: 10_000,
            max_facts: None,
            max_rounds: 10_000_000,
            interrupt: Interrupt::default(),
            is_fast_path: false,
            profile: false,
            progress: None,
        }
    }
}
