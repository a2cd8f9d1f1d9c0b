//! Carries computed strata from one run to the next, and brings them up to date when what they read has changed.
//!
//! A run takes all its usual steps, and asks here for each stratum. One that reads the same relations as before is handed
//! back. If those have changed, they tell how (`storage/relation/version.rs`), and `maintenance` applies that change. What
//! cannot be maintained, or would cost more so, is computed again and compared, so that its readers still get a change.

mod base_rows;
mod filing;
mod journal;
mod maintenance;
mod occurrences;
mod proofs;
mod rederivation;
mod regrouping;
mod strata;

pub use base_rows::BaseRows;
pub(crate) use base_rows::as_batch;
pub(crate) use filing::Filing;
pub(crate) use occurrences::{Abandoned, Computation, Occurrences};
pub(crate) use strata::{Request, StratumCache};

/// A change of fewer rows than this is always maintained, since either way takes no time.
const FEW_ROWS: usize = 256;
