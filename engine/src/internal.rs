//! What the command line and the servers need beyond the public API. Any of it can change in any release.

#[cfg(feature = "cluster")]
pub use bgl_cluster::Hosts;
#[cfg(feature = "parquet")]
pub use bgl_data::SOURCE_TEXT;
pub use bgl_data::{input, needs_guard, whole_file};
pub use bgl_dialects::grafial::style::fix as fix_style;
pub use bgl_dialects::souffle::Outline;
pub use bgl_ir::{Catalog, Family, UncertainType};
pub use bgl_lower::text;
pub use bgl_paths as paths;
pub use bgl_stdlib::registry;

#[cfg(feature = "cluster")]
pub use crate::dataflow::spread::{Member, Results, hosts};
#[cfg(feature = "cluster")]
pub use crate::dataflow::{refuse_any, unsupported};
pub use crate::diagnostic::Excerpt;
pub use crate::explain::Extent;
#[cfg(feature = "neo4j")]
pub use crate::external::keep_cypher_retries;
pub use crate::networks::Request;
pub use crate::options::Libraries;
pub use crate::session::{Stage, Staged};
pub use crate::souffle::{OutputFile, Outputs};
pub use crate::source::{
    FileKind, Preprocessing, Source, Sources, identity, is_souffle, parse_file, without_lone_returns,
};
pub use crate::threads::Threads;
pub use crate::watch::Purpose;

pub mod memory_limit {
    pub use crate::memory_limit::{address_space, default_limit, in_use};
}
pub use crate::results::Selection;
