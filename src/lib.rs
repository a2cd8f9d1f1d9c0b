//! A Datalog engine for reasoning about graphs whose facts are uncertain.
//!
//! Load a [`Program`], run it with some [`Options`], and read the [`Outcome`]:
//!
//! ```
//! use bgl::{Options, Program, Value};
//!
//! let program = Program::from_text(
//!     "paths.mg",
//!     "edge(1, 2). edge(2, 3).
//!      path(X, Y) :- edge(X, Y).
//!      path(X, Z) :- path(X, Y), edge(Y, Z).",
//! )?;
//! let outcome = program.run(&Options::new().query("path(1, Y)"))?;
//! let rows: Vec<Vec<Value>> = outcome.answers()[0].rows().collect();
//! assert_eq!(rows, [[Value::Int(2)], [Value::Int(3)]]);
//! # Ok::<(), bgl::Error>(())
//! ```
//!
//! | to | see |
//! |---|---|
//! | compile once, and run often with fresh facts | [`Prepared`], [`Inputs`] |
//! | observe at run time, and keep the posteriors | [`Evidence`], [`Context`] |
//! | change a program bit by bit, and ask why | [`Session`], [`Explanation`] |
//! | follow the results as facts come and go | `Program::watch`, with the feature `cluster` |
//! | ask for paths and reachability | [`Network`], [`Options::ask`] |
//! | add functions, metrics, transforms or sources | [`Extensions`], [`External`] |

#[cfg(feature = "cli")]
mod assist;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod column;
mod context;
#[cfg(feature = "cluster")]
mod dataflow;
mod diagnostic;
mod error;
mod evidence;
mod explain;
mod extensions;
mod external;
mod inputs;
#[cfg(feature = "cli")]
mod lsp;
mod memory_limit;
mod networks;
mod options;
mod outline;
mod prepared;
mod program;
mod results;
mod run;
#[cfg(feature = "server")]
mod server;
mod session;
mod source;
mod threads;
mod value;

pub use bgl_base::DiagnosticKind;
pub use bgl_infer::{Advice, Sample};
pub use bgl_paths::{Impact, Path, PathResult};
#[doc(hidden)]
pub use column::Column;
pub use context::{Context, Edits};
#[cfg(feature = "cluster")]
pub use dataflow::watch::{Batch, Changes, RowChanges, Watch};
pub use diagnostic::Diagnostic;
pub use error::Error;
pub use evidence::{Evidence, Seen};
pub use explain::{Explanation, Reason, Step};
pub use extensions::{Extensions, Fallible, MetricFn, Transform};
pub use external::{Comparison, External, Filter, Request};
pub use inputs::Inputs;
pub use networks::Network;
pub use options::{Cancellation, Options, Progress};
pub use outline::Predicate;
pub use prepared::Prepared;
pub use program::Program;
pub use results::{
    Answer, Attribute, Belief, Chance, Competition, Cost, Edge, Flagged, Graph, Node, Outcome,
};
pub use session::{Reply, Session};
pub use value::{FromRow, FromValue, IntoRow, NodeName, Value};

/// Runs the Rust in the manual.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/library.md")]
struct Manual;
