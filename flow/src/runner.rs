//! Takes the steps of one flow.

use bgl_base::Span;
use bgl_eval::{Database, RunError, Value, trace};
use bgl_ir::beliefs::{BeliefRule, Flow, GraphId, HostCall, Inference, Selection, Step};
use bgl_ir::{Compiled, RelationId};

use crate::graph::find_warnings;
use crate::{Context, Graph, Host, InferenceReport, TransformInput};

const IS_IMPORTED: &str = "a flow starts only once the context has its imports";

/// Runs a flow whose imports are all in `context`, and leaves its last graph installed.
pub(super) fn run(
    flow: &Flow,
    program: &Compiled,
    database: &mut Database,
    context: &mut Context,
    host: &mut dyn Host,
) -> Result<(), RunError> {
    let _span = trace::flow(&flow.name);
    let mut runner = Runner { flow, program, database, context, graphs: vec![None; flow.graphs.len()] };
    for step in &flow.steps {
        runner.take(step, host)?;
        host.after(step, &runner.graphs, runner.database);
    }
    if let Some(graph) = flow.last_graph {
        runner.install(graph);
    }
    Ok(())
}

struct Runner<'a> {
    flow: &'a Flow,
    program: &'a Compiled,
    database: &'a mut Database,
    context: &'a mut Context,
    graphs: Vec<Option<Graph>>,
}

impl Runner<'_> {
    fn take(&mut self, step: &Step, host: &mut dyn Host) -> Result<(), RunError> {
        match step {
            &Step::Build { evidence: place, graph } => {
                let evidence = &self.program.evidence[place];
                if evidence.is_update {
                    self.graph(graph).on_peer(evidence.model).install(&self.program.models, self.database);
                }
                let built = self.context.build(place, self.program, self.database)?;
                self.graphs[graph.0] = Some(built.on_peer(self.flow.model));
            }
            Step::ImportGraph { name, span, graph } => self.graphs[graph.0] = Some(self.import(name, *span)?),
            Step::Copy { source, graph } => self.graphs[graph.0] = Some(self.graph(*source).clone()),
            Step::Apply { rule, graph } if rule.fold.actions.is_empty() => self.flag(rule, *graph)?,
            Step::Apply { rule, graph } => self.transform(*graph, |database| {
                database.fold(&rule.fold)?;
                replace_all(&rule.recomputed, database)
            })?,
            Step::Prune { pruned, survivors, graph } => self.transform(*graph, |database| {
                // A cache follows each relation from run to run, so it is best served by the same ones in each.
                let is_needless = database.evaluate(*pruned)?.is_empty() && !database.has_cache();
                if is_needless { Ok(()) } else { replace_all(survivors, database) }
            })?,
            Step::Infer { inference, graph } => self.infer(inference, *graph)?,
            Step::Select { selection, graph } => self.graphs[graph.0] = Some(self.select(selection)?),
            Step::Transform { call, graph } => {
                let arguments = self.arguments(call)?;
                let input = TransformInput {
                    graph: self.graph(*graph),
                    arguments: &arguments,
                    models: &self.program.models,
                    database: self.database,
                };
                self.graphs[graph.0] = Some(host.transforms().apply(call, input)?);
            }
            Step::Measure { call, scalar, graph } => {
                let arguments = self.arguments(call)?;
                let value = host.measure(call, &arguments, self.graph(*graph), self.database)?;
                self.database.set_scalar(*scalar, &[value]);
            }
            Step::ExportGraph { name, graph } => {
                self.context.graphs.insert(name.clone(), self.graph(*graph).clone());
            }
            Step::Assign { scalar, source, graph } => {
                if let Some(graph) = graph {
                    self.install(*graph);
                }
                let value = self.value(*source)?;
                self.database.set_scalar(*scalar, &[value]);
            }
            Step::Accumulate { fold, graph } => {
                self.install(*graph);
                self.database.fold(fold)?;
            }
            Step::Report { name, scalar } => {
                let value = self.value(*scalar)?;
                self.context.metrics.insert(name.clone(), value);
            }
            Step::ExportMetric { name, scalar } => {
                let value = self.value(*scalar)?;
                self.context.exported_metrics.insert(name.clone(), value);
            }
            Step::ImportMetric { name, scalar } => {
                self.database.set_scalar(*scalar, &[self.context.metric(name).expect(IS_IMPORTED)]);
            }
        }
        Ok(())
    }

    fn graph(&self, graph: GraphId) -> &Graph {
        self.graphs[graph.0].as_ref().expect("a flow defines a graph before it reads it")
    }

    fn install(&mut self, graph: GraphId) {
        self.graph(graph).clone().install(&self.program.models, self.database);
    }

    /// Replaces a graph with what `change` makes of the slots that hold it.
    fn transform(
        &mut self,
        graph: GraphId,
        change: impl FnOnce(&mut Database) -> Result<(), RunError>,
    ) -> Result<(), RunError> {
        self.install(graph);
        // What no other graph shares is then freed as soon as it is replaced.
        self.graphs[graph.0] = None;
        change(self.database)?;
        self.graphs[graph.0] = Some(Graph::capture(&self.program.models, self.flow.model, self.database)?);
        Ok(())
    }

    /// The value in a relation with no key columns, or null if it is empty.
    fn value(&mut self, relation: RelationId) -> Result<Value, RunError> {
        let cell = self.database.evaluate(relation)?.cell(&[], self.database.interner());
        Ok(cell.map_or(Value::Null, |values| values[0]))
    }

    fn arguments(&mut self, call: &HostCall) -> Result<Vec<Value>, RunError> {
        call.arguments.iter().map(|&scalar| self.value(scalar)).collect()
    }

    fn import(&self, name: &str, span: Span) -> Result<Graph, RunError> {
        let graph = self.context.graph(name).expect(IS_IMPORTED);
        if graph.model() == self.flow.model {
            return Ok(graph.clone());
        }
        Err(RunError::fault(self.flow.wrong_model("graph", name, span, graph.model(), &self.program.models)))
    }

    fn infer(&mut self, inference: &Inference, graph: GraphId) -> Result<(), RunError> {
        self.install(graph);
        let figures = self.value(inference.report)?;
        self.context.inferences.push(InferenceReport {
            flow: self.flow.name.clone(),
            graph: self.flow.graphs[graph.0].clone(),
            number: inference.number,
            figures,
        });
        find_warnings(inference.warnings, self.database, &mut self.context.warnings)?;
        self.transform(graph, |database| replace_all(&inference.replacements, database))
    }

    fn select(&mut self, selection: &Selection) -> Result<Graph, RunError> {
        for candidate in &selection.candidates {
            self.install(candidate.graph);
            replace_all(&candidate.copies, self.database)?;
        }
        let winner = self.value(selection.winner)?.as_f64().unwrap_or_default() as usize;
        find_warnings(selection.warnings, self.database, &mut self.context.warnings)?;
        Ok(self.graph(selection.candidates[winner].graph).clone())
    }

    fn flag(&mut self, rule: &BeliefRule, graph: GraphId) -> Result<(), RunError> {
        self.install(graph);
        let matches = self.database.evaluate(rule.fold.matches)?;
        let interner = self.database.interner();
        let rows = matches.sorted_rows(interner);
        let flagged = self.context.flagged.entry(rule.name.clone()).or_default();
        flagged.variables.clone_from(&rule.node_variables);
        let width = rule.node_variables.len();
        flagged.matches.extend((0..rows.len()).map(|row| rows.row(row).take(width).collect()));
        // At most two sorted runs, which a stable sort merges in linear time.
        flagged.matches.sort_by(|left, right| interner.order_rows(left, right));
        flagged.matches.dedup();
        Ok(())
    }
}

/// Fills each slot from its relation. All are derived before any is replaced, as they read the slots.
fn replace_all(slots: &[(RelationId, RelationId)], database: &mut Database) -> Result<(), RunError> {
    let contents: Vec<_> =
        slots.iter().map(|&(_, derived)| database.evaluate(derived)).collect::<Result<_, _>>()?;
    for (&(slot, _), contents) in slots.iter().zip(contents) {
        database.replace(slot, Some(contents));
    }
    Ok(())
}
