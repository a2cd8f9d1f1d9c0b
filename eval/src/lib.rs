//! The parallel semi-naive evaluator of bgl's relational IR.
//!
//! A [`Database`] computes relations on demand. From the outside in: `store` finds the strata that are missing,
//! `schedule` runs a stratum's rules round by round and `fold` a rule's actions, `exec` compiles and interprets
//! their plans, `sink` gathers what they derive, and `storage` holds it, in the sets of `set`.
//! `stratum_cache` carries strata over to a changed program, and `probe` and `watch` serve explanations.

mod answers;
mod calls;
mod context;
mod database;
mod error;
mod exec;
mod external;
pub mod faults;
mod fold;
mod probe;
mod profile;
mod progress;
mod reducer;
mod registry;
mod repeat_filter;
mod scattered;
mod schedule;
mod set;
mod settings;
mod sink;
mod storage;
mod store;
mod stratum_cache;
pub mod trace;
mod value;
mod watch;

pub use calls::{Callee, Tally, compare};
pub use database::Database;
pub use error::{CallError, RunError};
pub use external::{Batch, Source};
pub use probe::{Probe, Solutions};
pub use profile::Cost;
pub use progress::Progress;
pub use reducer::{Reducer, Saved};
pub use registry::Registry;
pub use repeat_filter::RepeatFilter;
pub use settings::Settings;
pub use storage::{Relation, SortedRows};
pub use stratum_cache::StratumCache;
pub use value::{Id, Interner, Value};
pub use watch::CellChange;
