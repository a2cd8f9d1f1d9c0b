//! What a run tells of its own statistics: the priors that it fitted, and how its inferences went.

use bgl_eval::Interner;
use bgl_flow::{Fit, Fitted, InferenceReport};
use bgl_ir::Compiled;
use serde::Serialize;

use crate::{Belief, Value};

/// A prior that pooling has fitted.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FittedPrior {
    /// The block that it was fitted to, or none for all the evidence on a model.
    pub evidence: Option<String>,
    /// The label or the edge type.
    pub owner: String,
    /// The attribute, or `exist`.
    pub attribute: String,
    /// What the cells of its pool share, or null for the fit to all the cells.
    pub pool: Value,
    /// How many observed cells it was fitted to.
    pub cells: u64,
    /// The prior.
    pub prior: Belief,
}

/// How one use of `infer_beliefs` went. It serializes with serde as an item of the JSON list `inference_diagnostics`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct InferenceDiagnostic {
    /// The flow that it is in.
    pub flow: String,
    /// The graph that its pipeline defines.
    pub graph: String,
    /// `infer_beliefs#0` if it is the first step of that pipeline, and so on.
    pub transform: String,
    /// `exact`, or `loopy_sum_product` if some of the edges were too densely connected for that.
    pub algorithm: &'static str,
    /// Whether the messages came to rest. An exact answer has none.
    pub converged: bool,
    /// The most rounds of messages that any connected set of edges took.
    pub iterations_run: u64,
    /// The most that are allowed.
    pub max_iterations: u64,
    /// The most that any message moved in its last round.
    pub final_max_message_delta: f64,
    /// How many independent edges there are.
    pub variable_count: u64,
    /// How many of them have a sibling.
    pub connected_variable_count: u64,
}

impl FittedPrior {
    pub(super) fn all_in(fitted: &Fitted, program: &Compiled, interner: &Interner) -> Vec<Self> {
        let mut all = Vec::new();
        for (&(place, slot), relation) in fitted {
            let evidence = &program.evidence[place];
            let Some(posterior) = program.models[evidence.model].posterior(slot) else { continue };
            all.extend(Fit::all_in(relation, interner).into_iter().map(|fit| FittedPrior {
                evidence: evidence.name.clone(),
                owner: posterior.owner.to_owned(),
                attribute: posterior.name.to_owned(),
                pool: Value::copy_of(fit.pool, interner),
                cells: fit.cells,
                prior: Belief::of_cell(posterior.prior.family, &fit.parameters),
            }));
        }
        all
    }
}

impl InferenceDiagnostic {
    /// None, in a process that was not sent the figures.
    pub(super) fn of(report: InferenceReport, interner: &Interner) -> Option<Self> {
        use Value::{Bool, Float, Int};
        let Value::List(figures) = Value::copy_of(report.figures, interner) else { return None };
        let [Int(rounds), Int(most), Bool(converged), Float(change), Int(edges), Int(connected)] =
            figures[..]
        else {
            return None;
        };
        Some(InferenceDiagnostic {
            flow: report.flow,
            graph: report.graph,
            transform: format!("infer_beliefs#{}", report.number),
            algorithm: if rounds == 0 { "exact" } else { "loopy_sum_product" },
            converged,
            iterations_run: rounds as u64,
            max_iterations: most as u64,
            final_max_message_delta: change,
            variable_count: edges as u64,
            connected_variable_count: connected as u64,
        })
    }
}
