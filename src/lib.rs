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
//! | follow the results as facts come and go | [`Program::watch`] |
//! | ask for paths and reachability | [`Network`], [`Options::ask`] |
//! | add functions, metrics, transforms or sources | [`Extensions`], [`External`] |

#[cfg(feature = "cli")]
mod assist;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod instant;
#[cfg(feature = "cli")]
mod lsp;
#[cfg(feature = "cli")]
mod output;
#[cfg(feature = "cli")]
mod report;
#[cfg(feature = "server")]
mod server;

#[doc(hidden)]
pub use bgl_engine::Column;
pub use bgl_engine::{
    Advice, Answer, Attribute, Batch, Belief, Cancellation, Chance, Changes, Comparison, Competition,
    Context, Cost, Decision, Diagnostic, DiagnosticKind, Dialect, Edge, Edits, Error, Evidence, Explanation,
    Extensions, External, Fallible, Filter, FittedPrior, Flagged, FromRow, FromValue, Graph, Impact,
    InferenceDiagnostic, Influence, Inputs, IntoRow, Learning, MetricFn, MostLikely, Network, Node, NodeName,
    Options, Outcome, Parameter, Path, PathResult, Predicate, Prepared, Program, Progress, Reason, Reply,
    Request, RowChanges, Sample, Seen, Session, Step, Transform, Value, Watch,
};

/// Runs the Rust in the manual.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/library.md")]
struct Manual;
