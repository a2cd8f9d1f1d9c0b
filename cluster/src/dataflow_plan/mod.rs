//! A program with its flows unrolled.
//!
//! The embedded evaluator replaces a relation's contents as a flow goes on. Here each contents is a *version* of its
//! own, and all exist at once, so that the whole flow is one dataflow. `versions` follows the relations, and
//! `flows` the steps.

mod flows;
mod folds;
mod versions;

use std::sync::Arc;

use bgl_base::{Diagnostic, Span};
use bgl_eval::{Registry, RunError};
use bgl_ir::{Compiled, Fold, Program, Query, RelationId};
use bgl_planner::plan::ActionAccess;

use crate::Setup;
use crate::kernel::Subprogram;
use crate::plan::Plan;
use flows::Unroller;

/// The contents of a relation at one point of the flows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Version(pub usize);

/// The version that has no rows.
pub(crate) const EMPTY: Version = Version(0);

/// What to compute.
pub struct Goal<'a> {
    /// By their places in the program's list.
    pub flows: &'a [usize],
    /// The evidence whose graph the queries see, in place of the last flow's last.
    pub evidence: Option<usize>,
    /// The queries.
    pub queries: &'a [Query],
    /// Whether exported graphs are among the outputs.
    pub wants_graphs: bool,
    /// The relations that the host may have rows for.
    pub supplied: &'a [RelationId],
}

/// All that a [`Dataflow`](crate::Dataflow) is built from. It is the same in every process.
pub struct DataflowPlan {
    pub(crate) program: Arc<Program>,
    /// Each reads only versions that earlier ones write.
    pub(crate) nodes: Vec<Node>,
    /// The relations that take rows from the host or from the program's text, in order.
    pub inputs: Vec<RelationId>,
    /// The results.
    pub outputs: Vec<Output>,
    /// What deserves a look.
    pub warnings: Vec<Diagnostic>,
}

/// One result.
pub struct Output {
    /// What it is.
    pub role: Role,
    /// A relation that has its columns, or starts with them.
    pub relation: RelationId,
    pub(crate) version: Version,
    /// Rows that agree in these columns belong to one process. With none, all belong to the first.
    pub(crate) shared_by: Vec<usize>,
}

/// What a result is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    /// The answer to a query, by its place among those of the goal.
    Answer(usize),
    /// A metric. It is null if it has no row.
    Metric(String),
    /// A metric that was exported.
    ExportedMetric(String),
    /// The matches of a rule that has no action, with its node variables.
    Flagged(String, Vec<String>),
    /// The next slot of an exported graph, with its model.
    Slot(String, usize),
    /// What evidence or a step warns of.
    Warnings(bgl_base::Lint),
    /// The priors that the evidence at this place has fitted for a slot.
    Fits(usize, RelationId),
    /// How a use of `infer_beliefs` went, with its flow, its graph and its place in their pipeline.
    Inference(String, String, usize),
}

pub(crate) enum Node {
    Stratum(StratumNode),
    Fold(FoldNode),
    /// The distinct rows that the first so many columns of some versions make.
    Union {
        parts: Vec<Version>,
        width: usize,
        version: Version,
    },
}

pub(crate) struct StratumNode {
    /// Its place in the program's list.
    pub stratum: usize,
    pub reads: Vec<(RelationId, Version)>,
    /// One for each of its relations.
    pub writes: Vec<Version>,
    /// One for each of its rules.
    pub plans: Vec<Plan>,
    /// What the embedded evaluator runs in the place of those, if it can.
    pub kernel: Option<Arc<Subprogram>>,
}

pub(crate) struct FoldNode {
    pub fold: Fold,
    /// What the embedded evaluator is given, in the order of the strata.
    pub reads: Vec<(RelationId, Version)>,
    /// The inputs of relations that it computes itself.
    pub seeds: Vec<RelationId>,
    /// How the matches reach the reads. Without any, all are given whole.
    pub accesses: Option<Vec<ActionAccess>>,
    /// The column of a match that tells its group, if the actions of different groups commute.
    pub owner: Option<usize>,
    pub writes: Vec<(RelationId, Version)>,
}

impl Output {
    pub(crate) fn is_counted(&self, setup: &Setup) -> bool {
        setup.counts_answers && matches!(self.role, Role::Answer(_))
    }
}

impl DataflowPlan {
    /// Fails, naming it, if the goal needs anything that this back end lacks.
    pub fn new(compiled: &Compiled, goal: &Goal<'_>, registry: &Registry) -> Result<Self, RunError> {
        Unroller::new(compiled, goal, registry).unroll()
    }
}

/// The error for something that this back end lacks.
pub fn unsupported(span: Option<Span>, what: &str) -> Diagnostic {
    Diagnostic::error(span, format!("{what} is not supported by `--hosts`"))
        .with_hint("the embedded evaluator runs it: use `eval` without `--hosts`, or the REPL")
}
