//! The parallel semi-naive evaluator of bgl's relational IR.

mod database;
mod error;
#[allow(dead_code)]
mod reducer;
#[allow(dead_code)]
mod registry;
mod settings;
mod value;

pub use database::{Database, Relation, SortedRows};
pub use error::{CallError, RunError};
pub use reducer::Reducer;
pub use registry::Registry;
pub use settings::Settings;
pub use value::{Id, Interner, Value};
