//! Takes the steps of the flows, with versions in the place of contents.

use std::sync::Arc;

use bgl_base::Diagnostic;
use bgl_eval::{Registry, RunError};
use bgl_flow::in_order;
use bgl_ir::beliefs::{EdgeKind, End, Flow, Import, Model, Selection, Shared, Step, Warnings};
use bgl_ir::{Compiled, RelationId};
use indexmap::IndexMap;

use super::versions::Versions;
use super::{DataflowPlan, EMPTY, Goal, Node, Output, Role, Version, unsupported};

/// A model, and a version for each of its slots.
#[derive(Clone, Default)]
struct Graph {
    model: usize,
    slots: Vec<Version>,
}

pub(super) struct Unroller<'a> {
    compiled: &'a Compiled,
    goal: &'a Goal<'a>,
    versions: Versions<'a>,
    /// Names are in the order first given, each with its latest.
    metrics: IndexMap<&'a str, (RelationId, Version)>,
    exported_metrics: IndexMap<&'a str, (RelationId, Version)>,
    exports: IndexMap<&'a str, Graph>,
    /// The matches of each application of a rule, with its relation and its node variables.
    flagged: IndexMap<&'a str, (RelationId, &'a [String], Vec<Version>)>,
    outputs: Vec<Output>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Unroller<'a> {
    pub fn new(compiled: &'a Compiled, goal: &'a Goal<'a>, registry: &'a Registry) -> Self {
        let versions = Versions::new(&compiled.ir, goal.supplied, registry);
        Unroller {
            compiled,
            goal,
            versions,
            metrics: Default::default(),
            exported_metrics: Default::default(),
            exports: Default::default(),
            flagged: Default::default(),
            outputs: Default::default(),
            warnings: Default::default(),
        }
    }

    pub fn unroll(mut self) -> Result<DataflowPlan, RunError> {
        let compiled = self.compiled;
        let goal = self.goal;
        for &flow in goal.flows {
            let (flows, warnings) =
                in_order(&compiled.flows[flow].name, compiled, |import| self.holds(import))?;
            self.warnings.extend(warnings);
            flows.into_iter().try_for_each(|flow| self.run(flow))?;
        }
        if let Some(evidence) = goal.evidence {
            let graph = self.build(evidence)?;
            self.install(&graph);
        }
        for (place, query) in goal.queries.iter().enumerate() {
            if query.is_uncertain {
                return Err(RunError::fault(unsupported(
                    Some(query.span),
                    &format!("the uncertain query `{}`", query.text),
                )));
            }
            let version = self.versions.of(query.relation)?;
            let width = query.columns.len();
            self.add(Role::Answer(place), (query.relation, version), (0..width).collect());
        }
        compiled.checks.iter().try_for_each(|&check| self.versions.of(check).map(drop))?;
        self.add_results();
        let Versions { nodes, inputs, .. } = self.versions;
        let program = Arc::clone(&compiled.ir);
        let inputs = inputs.into_iter().collect();
        Ok(DataflowPlan { program, nodes, inputs, outputs: self.outputs, warnings: self.warnings })
    }

    fn holds(&self, import: &Import) -> bool {
        match import.kind {
            Shared::Graph => self.exports.contains_key(import.name.as_str()),
            Shared::Metric => self.exported_metrics.contains_key(import.name.as_str()),
        }
    }

    fn run(&mut self, flow: &'a Flow) -> Result<(), RunError> {
        let mut graphs = vec![Graph::default(); flow.graphs.len()];
        for step in &flow.steps {
            self.take(step, flow, &mut graphs)?;
        }
        flow.last_graph.into_iter().for_each(|last| self.install(&graphs[last.0]));
        Ok(())
    }

    fn take(&mut self, step: &'a Step, flow: &Flow, graphs: &mut [Graph]) -> Result<(), RunError> {
        let compiled = self.compiled;
        match step {
            Step::Build { evidence, graph } => {
                let block = &compiled.evidence[*evidence];
                if block.is_update {
                    self.install(&Graph { model: block.model, ..graphs[graph.0].clone() });
                }
                graphs[graph.0] = Graph { model: flow.model, ..self.build(*evidence)? };
            }
            Step::ImportGraph { name, span, graph } => match self.exports[name.as_str()].clone() {
                imported if imported.model == flow.model => graphs[graph.0] = imported,
                other => {
                    return Err(RunError::fault(flow.wrong_model(
                        "graph",
                        name,
                        *span,
                        other.model,
                        &compiled.models,
                    )));
                }
            },
            Step::Copy { source, graph } => graphs[graph.0] = graphs[source.0].clone(),
            Step::Apply { rule, graph } if rule.fold.actions.is_empty() => {
                self.install(&graphs[graph.0]);
                let matches = self.versions.of(rule.fold.matches)?;
                let first = (rule.fold.matches, &rule.node_variables[..], Vec::new());
                self.flagged.entry(&rule.name).or_insert(first).2.push(matches);
            }
            Step::Apply { rule, graph } => {
                self.install(&graphs[graph.0]);
                self.versions.fold(&rule.fold)?;
                graphs[graph.0] = self.with_replaced(flow.model, &rule.recomputed)?;
            }
            Step::Prune { survivors, graph, .. } => {
                self.install(&graphs[graph.0]);
                graphs[graph.0] = self.with_replaced(flow.model, survivors)?;
            }
            Step::Infer { inference, graph } => {
                self.install(&graphs[graph.0]);
                let role = Role::Inference(flow.name.clone(), flow.graphs[graph.0].clone(), inference.number);
                self.add_whole(role, inference.report)?;
                self.warn(inference.warnings)?;
                graphs[graph.0] = self.with_replaced(flow.model, &inference.replacements)?;
            }
            Step::Select { selection, graph } => {
                graphs[graph.0] = self.select(selection, flow.model, graphs)?
            }
            Step::Transform { call, .. } | Step::Measure { call, .. } => {
                return Err(RunError::fault(unsupported(
                    Some(call.span),
                    &format!("the host's `{}`", call.name),
                )));
            }
            Step::ExportGraph { name, graph } => drop(self.exports.insert(name, graphs[graph.0].clone())),
            Step::Assign { scalar, source, graph } => {
                graph.iter().for_each(|graph| self.install(&graphs[graph.0]));
                let value = self.versions.of(*source)?;
                self.versions.replace(*scalar, value);
            }
            Step::Accumulate { fold, graph } => {
                self.install(&graphs[graph.0]);
                self.versions.fold(fold)?;
            }
            Step::Report { name, scalar } => {
                _ = self.metrics.insert(name, (*scalar, self.versions.of(*scalar)?))
            }
            Step::ExportMetric { name, scalar } => {
                _ = self.exported_metrics.insert(name, (*scalar, self.versions.of(*scalar)?))
            }
            Step::ImportMetric { name, scalar } => {
                self.versions.replace(*scalar, self.exported_metrics[name.as_str()].1)
            }
        }
        Ok(())
    }

    fn build(&mut self, place: usize) -> Result<Graph, RunError> {
        let evidence = &self.compiled.evidence[place];
        let graph = self.gather(evidence.model, &evidence.relations)?;
        evidence.warnings.iter().try_for_each(|&warnings| self.warn(warnings))?;
        for (slot, fits) in evidence.new_fits(&self.compiled.models) {
            self.add_whole(Role::Fits(place, slot), fits)?;
        }
        Ok(graph)
    }

    fn select(&mut self, selection: &Selection, model: usize, graphs: &[Graph]) -> Result<Graph, RunError> {
        for candidate in &selection.candidates {
            self.install(&graphs[candidate.graph.0]);
            for &(copy, source) in &candidate.copies {
                let version = self.versions.of(source)?;
                self.versions.replace(copy, version);
            }
        }
        self.warn(selection.warnings)?;
        self.with_replaced(model, &selection.replacements)
    }

    fn warn(&mut self, Warnings { lint, relation }: Warnings) -> Result<(), RunError> {
        self.add_whole(Role::Warnings(lint), relation)
    }

    /// Adds an output that one process gets all of.
    fn add_whole(&mut self, role: Role, relation: RelationId) -> Result<(), RunError> {
        let version = self.versions.of(relation)?;
        self.add(role, (relation, version), Vec::new());
        Ok(())
    }

    fn gather(&mut self, model: usize, relations: &[RelationId]) -> Result<Graph, RunError> {
        Ok(Graph {
            model,
            slots: relations.iter().map(|&relation| self.versions.of(relation)).collect::<Result<_, _>>()?,
        })
    }

    /// The graph at hand, with some of its slots filled from other relations.
    fn with_replaced(
        &mut self,
        model: usize,
        replacements: &[(RelationId, RelationId)],
    ) -> Result<Graph, RunError> {
        let replaced =
            |slot| replacements.iter().find(|(own, _)| *own == slot).map_or(slot, |&(_, derived)| derived);
        self.gather(model, &Vec::from_iter(self.compiled.models[model].slots().into_iter().map(replaced)))
    }

    fn install(&mut self, graph: &Graph) {
        for (index, model) in self.compiled.models.iter().enumerate() {
            for (place, slot) in model.slots().into_iter().enumerate() {
                self.versions.replace(slot, if index == graph.model { graph.slots[place] } else { EMPTY });
            }
        }
    }

    fn union(&mut self, parts: Vec<Version>, width: usize) -> Version {
        let version = self.versions.fresh();
        self.versions.nodes.push(Node::Union { parts, width, version });
        version
    }

    fn add(&mut self, role: Role, (relation, version): (RelationId, Version), shared_by: Vec<usize>) {
        self.outputs.push(Output { role, relation, version, shared_by });
    }

    fn add_results(&mut self) {
        for (rule, (relation, variables, parts)) in std::mem::take(&mut self.flagged) {
            let version = self.union(parts, variables.len());
            self.add(
                Role::Flagged(rule.to_owned(), variables.to_vec()),
                (relation, version),
                (0..variables.len()).collect(),
            );
        }
        for (name, graph) in std::mem::take(&mut self.exports).into_iter().filter(|_| self.goal.wants_graphs)
        {
            let model = &self.compiled.models[graph.model];
            for (slot, version) in model.slots().into_iter().zip(graph.slots) {
                let has_key = self.compiled.ir[slot].key_count() > 0;
                let shared_by = Vec::from_iter(has_key.then(|| owner_column(model, slot)));
                self.add(Role::Slot(name.to_owned(), graph.model), (slot, version), shared_by);
            }
        }
        for (name, metric) in std::mem::take(&mut self.metrics) {
            self.add(Role::Metric(name.to_owned()), metric, Vec::new());
        }
        for (name, metric) in std::mem::take(&mut self.exported_metrics) {
            self.add(Role::ExportedMetric(name.to_owned()), metric, Vec::new());
        }
    }
}

/// The column that keeps a node or an edge with its attributes, and a competing edge with its group's total.
fn owner_column(model: &Model, slot: RelationId) -> usize {
    let is_by_destination =
        |kind: &EdgeKind| matches!(kind, EdgeKind::Competing(it) if it.grouped_by == End::Destination);
    let mut types = model.edge_types.iter().filter(|it| is_by_destination(&it.kind));
    usize::from(
        types.any(|it| it.edges == slot || it.attributes.iter().any(|attribute| attribute.cells == slot)),
    )
}
