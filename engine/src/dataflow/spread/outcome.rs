//! Makes the rows that a process is left with into an outcome like the embedded evaluator's.

use std::sync::Arc;

use bgl_base::Interrupt;
use bgl_cluster::{Copies, Role, contents};
use bgl_eval::{Database, RunError, Value};
use bgl_flow::{self as flow, Flagged, Graph, InferenceReport, add_warnings};

use super::Results;
use crate::dataflow::DataflowProgram;
use crate::options::failure;
use crate::store::Store;
use crate::{Answer, Error, Options, Outcome};

/// `counts` has the number of facts that answer each query, in all the processes. The only warnings are those of evidence.
pub(super) fn of(
    outputs: Vec<Copies>,
    counts: &[usize],
    dataflow_program: &DataflowProgram,
    results: Results,
    is_first: bool,
    store: Store,
) -> Result<Outcome, Error> {
    let build = &dataflow_program.build;
    let interner = &store.interner;
    let program = &build.compiled.ir;
    let registry = Arc::clone(&build.registry);
    let mut database = Database::new(Arc::clone(program), registry, Arc::clone(interner), Default::default());
    let mut answers = Vec::new();
    let mut flows = flow::Context::default();
    let mut slots = Vec::new();
    let fail =
        |error: RunError| failure(error, &build.sources, &[], &Options::new(), None, &Interrupt::default());
    for (output, rows) in dataflow_program.dataflow_plan.outputs.iter().zip(outputs) {
        let is_counted = results == Results::Counted && matches!(output.role, Role::Answer(_));
        let rows = || rows.iter().map(|(row, _)| row).filter(|_| !is_counted);
        let mut relation = || contents(rows(), output.relation, program, &mut database).map_err(fail);
        let value = || rows().flat_map(|row| row.values(interner)).next().unwrap_or(Value::Null);
        match &output.role {
            &Role::Answer(place) => {
                let mut answer = Answer::new(
                    Arc::new(dataflow_program.plan.queries[place].clone()),
                    [relation()?],
                    store.clone(),
                );
                answer.count = counts[place];
                answers.push(answer);
            }
            Role::Metric(name) => flows.metrics.extend(is_first.then(|| (name.clone(), value()))),
            Role::ExportedMetric(name) => {
                flows.exported_metrics.extend(is_first.then(|| (name.clone(), value())))
            }
            Role::Flagged(rule, variables) => {
                let mut matches: Vec<Vec<Value>> = rows().map(|row| row.values(interner).collect()).collect();
                matches.sort_by(|one, other| interner.order_rows(one, other));
                flows.flagged.insert(rule.clone(), Flagged { variables: variables.clone(), matches });
            }
            Role::Slot(name, model) => {
                slots.push(relation()?);
                if slots.len() == build.compiled.models[*model].slots().len() {
                    flows.graphs.insert(name.clone(), Graph::new(*model, slots.drain(..).collect()));
                }
            }
            &Role::Fits(evidence, slot) => _ = flows.fitted.insert((evidence, slot), relation()?),
            Role::Inference(flow, graph, number) => {
                let report = InferenceReport {
                    flow: flow.clone(),
                    graph: graph.clone(),
                    number: *number,
                    figures: value(),
                };
                flows.inferences.push(report);
            }
            &Role::Warnings(lint) => add_warnings(lint, &*relation()?, interner, &mut flows.warnings),
        }
    }
    let mut outcome = build.outcome(answers, store);
    outcome.warnings = build.sources.locate_all(std::mem::take(&mut flows.warnings));
    outcome.add_flows(flows, &build.compiled, None);
    Ok(outcome)
}
