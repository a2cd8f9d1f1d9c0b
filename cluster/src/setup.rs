//! The settings of a dataflow.

use std::sync::Arc;

use bgl_eval::{Registry, Settings};

/// How a dataflow plan is to be run. It must be the same in every process.
#[derive(Clone)]
pub struct Setup {
    /// The functions and reducers.
    pub registry: Arc<Registry>,
    /// The limits on rounds and changes, and the tolerance.
    pub settings: Settings,
    /// Where the results go.
    pub delivery: Delivery,
    /// Whether an answer is only counted. It then has one empty row, so many times.
    pub counts_answers: bool,
}

/// Where the results go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delivery {
    /// To the first process.
    Gathered,
    /// A part to each.
    Parts,
}
