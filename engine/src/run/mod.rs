//! Takes a compiled program through its data, its flows and its queries.
//!
//! A [`Build`] is a program compiled for some options. A [`RunPlan`] says what to do with it, and an [`Execution`]
//! does that.

mod active_graph;
mod build;
mod data_files;
mod dependencies;
mod execution;
mod fast_path;
mod host_context;
mod host_rows;
pub(crate) mod load;
mod plan;
pub(crate) mod review;
mod scripts;
pub(crate) mod withdrawn;

use std::sync::Arc;

use bgl_flow as flow;

use crate::store::Store;
use crate::threads::Threads;
use crate::{Cost, Error, Inputs, Options, Outcome};
pub(crate) use active_graph::ActiveGraph;
pub(crate) use build::{Build, parse_bodies};
pub(crate) use data_files::DataFiles;
pub(crate) use dependencies::{Dependencies, with_providers};
pub(crate) use execution::{Execution, Intermediates, run_each};
pub(crate) use fast_path::FastPath;
pub(crate) use host_rows::{EVIDENCE_TEXT, Forms, each_batch, is_evidence, table_rows};
pub(crate) use plan::{RunPlan, unknown_flows};

/// Does one whole run, on the threads that it is given.
pub(crate) fn run(
    build: &Build,
    options: &Options,
    inputs: &Inputs,
    threads: &Arc<Threads>,
) -> Result<Outcome, Error> {
    follow(build.plan(options)?, build, options, inputs, threads)
}

/// The same, for a plan that may do less.
pub(crate) fn follow(
    plan: RunPlan,
    build: &Build,
    options: &Options,
    inputs: &Inputs,
    threads: &Arc<Threads>,
) -> Result<Outcome, Error> {
    let logged = options.with_method_log();
    let options = logged.as_ref().unwrap_or(options);
    let cancellation = inputs.cancellation.as_ref();
    let settings = options.settings_for(cancellation, inputs.progress.as_ref());
    let store = Store { interner: Arc::default(), threads: Arc::clone(threads) };
    let mut execution = Execution::start(build, options, cancellation, store, settings);
    execution.warnings = build.warnings.clone();
    execution.load(&plan, inputs)?;

    let mut flows = flow::Context::default();
    if let Some(context) = &inputs.context {
        execution.warnings.extend(context.warning(&build.registry));
        context.import(&plan.flows, build, &execution.database, &mut flows)?;
    }
    let graph = execution.run_flows(&plan, &mut flows)?;
    let scripted = execution.run_scripts(graph)?;
    execution.review_nodes()?;
    let queries: Vec<_> = plan.queries.into_iter().map(Arc::new).collect();
    let answers = execution.answer(&queries, Intermediates::Freed)?;

    let mut outcome = build.outcome(answers, execution.store);
    outcome.add_flows(flows, &build.compiled, inputs.context.clone());
    outcome.warnings = execution.warnings;
    outcome.files_read.extend(execution.files_read);
    outcome.searches = execution.searches;
    outcome.results = scripted.results;
    outcome.profile = Cost::all(&execution.database, options.inference.log.as_ref(), &build.sources);
    outcome.database = Some(Box::new((execution.database, scripted.graph_store)));
    Ok(outcome)
}
