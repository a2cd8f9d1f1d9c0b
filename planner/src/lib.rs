//! Checks bgl programs, lowers them to a relational IR and plans their joins.

pub mod beliefs;
mod catalog;
mod clauses;
mod compile;
pub mod ir;
mod lints;
pub mod plan;

pub use catalog::{Catalog, End, GraphFunction, Part, Posterior, Signature};
pub use clauses::text;
pub use compile::{
    Compiled, DataFile, Descriptor, ESTIMATES, Field, MoreEvidence, Options, Predicate, Query, QueryArgument,
    Type, compile,
};
pub use lints::{DataLints, TableSummary, WrittenNode};
