//! The implementation of the bgl library. Users depend on the crate `bgl`, which re-exports what is public here.
//!
//! A [`Program`] holds parsed texts. `run` compiles one for some [`Options`], loads its data and evaluates it, and the
//! `results` are read from the relations that this leaves. [`Prepared`], [`Session`], [`Watch`] and `dataflow` are the other ways
//! to run a program, and `explain` finds the proofs that a session is asked for.

mod column;
mod context;
mod control;
#[cfg(feature = "cluster")]
mod dataflow;
mod diagnostic;
mod error;
mod evidence;
mod examples;
mod explain;
mod extensions;
mod external;
mod given_rows;
mod graph;
mod inputs;
#[doc(hidden)]
pub mod internal;
mod memory_limit;
mod networks;
mod options;
mod outline;
mod prepared;
mod program;
mod results;
mod run;
mod running;
mod session;
mod souffle;
mod source;
mod store;
mod threads;
mod value;
mod watch;

pub use bgl_base::DiagnosticKind;
pub use bgl_infer::{Advice, Sample};
pub use bgl_paths::{Impact, Path, PathResult};
pub use bgl_stdlib::Influence;
#[doc(hidden)]
pub use column::Column;
pub use context::Context;
pub use control::{Cancellation, Progress};
pub use diagnostic::Diagnostic;
pub use error::{Error, Fallible};
pub use evidence::{Evidence, Seen};
pub use explain::{Explanation, Reason, Step};
pub use extensions::{Extensions, MetricFn, Transform};
pub use external::{Comparison, External, Filter, Request};
pub use graph::{Attribute, Belief, Competition, Edge, Edits, Graph, Node};
pub use inputs::Inputs;
pub use networks::Network;
pub use options::Options;
pub use outline::Predicate;
pub use prepared::Prepared;
pub use program::Program;
pub use results::{
    Answer, Chance, Cost, Decision, FittedPrior, Flagged, InferenceDiagnostic, Learning, MostLikely, Outcome,
    Parameter,
};
pub use session::{Reply, Session};
pub use source::Dialect;
pub use value::{FromRow, FromValue, IntoRow, NodeName, Value};
pub use watch::{Batch, Changes, RowChanges, Watch};
