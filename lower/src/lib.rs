//! Checks the syntax trees of a bgl program and lowers them to the IR.
//!
//! [`compile`] is the way in. `clauses` lowers Datalog, and `beliefs` lowers models, evidence, belief rules and flows,
//! both into one program. `lints` looks for likely mistakes, and then the planner's passes rewrite the program.

mod beliefs;
mod clauses;
mod compile;
mod lints;
mod options;
mod written;

pub use beliefs::{TRANSFORMS, constant, node_id};
pub use clauses::text;
pub use compile::{Lowered, compile};
pub use lints::{DataLints, TableSummary, WrittenNode};
pub use options::{MoreEvidence, Options};
pub use written::WrittenBody;
