//! Runs flows on belief graphs.
//!
//! A [`Graph`] is a value: the contents of each relation of its model. A [`Context`] runs flows, whose steps the `runner`
//! takes one by one, and keeps what they export. The [`Host`] supplies whatever is not lowered to the IR.

mod context;
mod graph;
mod host;
mod runner;
mod transforms;

pub use context::{Context, Fitted, Flagged, InferenceReport, in_order};
pub use graph::{
    Belief, Edge, EdgeBelief, Fit, Graph, GraphView, Node, NodeId, NodeName, add_warnings, place, warning_of,
};
pub use host::Host;
pub use transforms::{TransformInput, Transforms};
