//! The statements of a flow.

use bgl_base::{Diagnostic, Lint, Span};
use bgl_ir::RelationId;
use bgl_ir::beliefs::{Flow, GraphId, Import, Model, Shared, Step};
use bgl_lang::ast::{self, Ident, StatementKind};
use hashbrown::HashMap;

use super::draft::Metric;
use super::{Declarations, FlowDraft};
use crate::beliefs::expr::{FreeNames, Lowerer, Owner, Type, build};
use crate::clauses::Context;

pub(super) struct FlowLowerer<'a, 'c> {
    pub context: &'a mut Context<'c>,
    pub declarations: &'a Declarations<'a>,
    pub model: &'a Model,
    pub draft: FlowDraft,
    /// What the flow has put in the context so far, and where.
    exports: HashMap<(Shared, ast::Text), Span>,
    /// In Grafial, the graph that a metric reads if it names none.
    last_graph: Option<Ident>,
}

impl<'a, 'c> FlowLowerer<'a, 'c> {
    /// Lowers a flow on model number `model`, leaving the providers of its imports to be found.
    pub fn lower(
        context: &'a mut Context<'c>,
        declarations: &'a Declarations<'a>,
        model: usize,
        flow: &ast::Flow,
    ) -> Flow {
        let all_evidence =
            declarations.evidence.iter().position(|all| all.name.is_none() && all.model == model);
        let draft = FlowDraft::new(&flow.name, model, all_evidence);
        let model = &declarations.models[model];
        let last_graph = flow.last_graph().filter(|_| context.is_grafial(flow.span)).cloned();
        let mut lowerer =
            FlowLowerer { context, declarations, model, draft, exports: HashMap::new(), last_graph };
        for (place, statement) in flow.statements.iter().enumerate() {
            lowerer.statement(&statement.kind, place);
        }
        lowerer.draft.flow
    }

    fn statement(&mut self, statement: &StatementKind, place: usize) {
        match statement {
            StatementKind::Graph(pipeline) => self.pipeline(pipeline, place),
            StatementKind::Metric(metric) => self.metric(metric),
            StatementKind::Export(transfer) => {
                let graph = self.check(self.draft.graph(&transfer.name));
                // Even an export that is at fault provides its name, so that importers report nothing more.
                self.export_graph(transfer.new_name(), graph.unwrap_or(GraphId(0)));
            }
            StatementKind::ExportMetric(transfer) => {
                let metric = self.check(self.draft.metric(&transfer.name, std::iter::empty()));
                let scalar = metric.map_or_else(|| self.scalar(&transfer.name), |metric| metric.scalar);
                self.note_export(Shared::Metric, transfer.new_name());
                self.draft.push(Step::ExportMetric { name: transfer.new_name().to_string(), scalar });
            }
            StatementKind::ImportMetric(transfer) => {
                let scalar = self.scalar(transfer.new_name());
                self.note_import(Shared::Metric, &transfer.name);
                self.draft.push(Step::ImportMetric { name: transfer.name.to_string(), scalar });
                self.define_metric(transfer.new_name(), scalar, Type::Any);
            }
        }
    }

    fn metric(&mut self, ast::Metric { name, graph, value }: &ast::Metric) {
        let graph = match graph {
            Some(graph) => self.check(self.draft.graph(graph)),
            // One that comes before the last graph reads none.
            None => self.last_graph.as_ref().and_then(|last| self.draft.graph(last).ok()),
        };
        let scalar = self.scalar(name);
        let prefix = format!("{}.{name}", self.draft.flow.name);
        let owner = Owner { label: format!("metric `{name}`"), prefix, span: name.span };
        let of_type = self.expressions(owner, graph).assign(scalar, |lowerer| lowerer.kept_value(value));
        self.draft.push(Step::Report { name: name.to_string(), scalar });
        self.define_metric(name, scalar, of_type.unwrap_or(Type::Any));
    }

    fn scalar(&mut self, name: &Ident) -> RelationId {
        self.context.add_relation(build::scalar(format!("{}.{name}", self.draft.flow.name), name.span))
    }

    fn define_metric(&mut self, name: &Ident, scalar: RelationId, of_type: Type) {
        if let Some(first) =
            self.draft.metrics.insert(name.text.clone(), Metric { scalar, of_type, span: name.span })
        {
            let error = Diagnostic::error(name.span, format!("metric `{name}` is defined twice"));
            self.context.report(error.with_related(first.span, "first defined here"));
        }
    }

    pub fn export_graph(&mut self, name: &Ident, graph: GraphId) {
        self.note_export(Shared::Graph, name);
        self.draft.push(Step::ExportGraph { name: name.to_string(), graph });
    }

    fn note_export(&mut self, kind: Shared, name: &Ident) {
        if let Some(earlier) = self.exports.insert((kind, name.text.clone()), name.span) {
            let warning = Diagnostic::warning(
                Lint::ReplacedExport,
                name.span,
                format!("this replaces the earlier {kind} `{name}`"),
            );
            self.context.report(warning.with_related(earlier, "the earlier one"));
        }
    }

    /// Records that another flow must provide `name`, unless this one has already.
    pub fn note_import(&mut self, kind: Shared, name: &Ident) {
        if !self.exports.contains_key(&(kind, name.text.clone())) {
            let import = Import { kind, name: name.to_string(), span: name.span, providers: Vec::new() };
            self.draft.flow.imports.push(import);
        }
    }

    /// Lowers expressions that read `graph`, or else the graph defined last.
    pub fn expressions(&mut self, owner: Owner, graph: Option<GraphId>) -> Lowerer<'_, 'c, 'a> {
        let mut lowerer = Lowerer::new(self.context, self.model, owner, FreeNames::Metrics(&mut self.draft));
        lowerer.frame.graph = graph;
        lowerer
    }

    /// Reports the error, if it is one.
    pub fn check<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.context.report(error)).ok()
    }
}
