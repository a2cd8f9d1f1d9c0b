//! The parallel semi-naive evaluator of bgl's relational IR.
//!
//! A [`Database`] computes relations on demand. From the outside in: `store` finds the strata that are missing,
//! `schedule` runs a stratum's rules round by round and `fold` a rule's actions, `exec` compiles and interprets
//! their plans, `sink` gathers what they derive, and `storage` holds it, in the sets of `set`.
//! `incremental` brings what an earlier run computed up to date, and `probe` and `watch` serve explanations.

mod answers;
mod budget;
mod cache;
mod calls;
mod context;
mod database;
mod error;
mod exec;
mod external;
pub mod faults;
mod fold;
mod incremental;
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
pub mod trace;
mod value;
mod watch;

pub use cache::Cache;
pub use calls::{Callee, Tally, compare};
pub use database::Database;
pub use error::{CallError, RunError};
pub use external::{Batch, Source};
pub use incremental::BaseRows;
pub use probe::{Probe, Solutions};
pub use profile::Cost;
pub use progress::Progress;
pub use reducer::{Reducer, Saved};
pub use registry::Registry;
pub use repeat_filter::RepeatFilter;
pub use settings::Settings;
pub use storage::{Delta, Relation, SortedRows, Version};
pub use value::{Id, Interner, Value};
pub use watch::CellChange;
