//! `graph g = source |> step |> step`

use std::sync::Arc;

use bgl_base::{Diagnostic, Span, closest};
use bgl_ir::beliefs::{BeliefRule, GraphId, Parameter, Shared, Step};
use bgl_lang::ast::{self, GraphSource, Ident, RuleUse, StepKind};
use hashbrown::HashMap;

use super::statements::FlowLowerer;
use super::{inference, lineage, prune, selection};
use crate::beliefs::declare::difference;
use crate::beliefs::expr::{Arguments, Owner, all};

const ADD_EVIDENCE: &str = "add_evidence";

/// It gives way to a host's transform of that name.
const INFER_BELIEFS: &str = "infer_beliefs";

/// The transforms that are built in.
pub const TRANSFORMS: [&str; 5] = [ADD_EVIDENCE, "apply_rule", "apply_ruleset", "prune_edges", "snapshot"];

impl FlowLowerer<'_, '_> {
    /// `place` is that of its statement in the flow.
    pub(super) fn pipeline(&mut self, pipeline: &ast::Pipeline, place: usize) {
        let graph = self.draft.new_graph(pipeline.name.as_str());
        if let Some(step) = self.source(&pipeline.source, place, graph) {
            self.draft.push(step);
        }
        for (number, step) in pipeline.steps.iter().enumerate() {
            match &step.kind {
                StepKind::ApplyRule(rule) => self.apply(rule, graph),
                StepKind::ApplyRuleset(rules) => rules.iter().for_each(|rule| self.apply(rule, graph)),
                StepKind::PruneEdges { edge_type, condition } => {
                    let prefix = format!("{}.{}:prune:{edge_type}", self.draft.flow.name, pipeline.name);
                    let owner =
                        Owner { label: format!("`prune_edges {edge_type}`"), prefix, span: step.span };
                    let step =
                        prune::lower(&mut self.expressions(owner, Some(graph)), edge_type, condition, graph);
                    self.draft.flow.steps.extend(step);
                }
                StepKind::Snapshot(name) => self.export_graph(name, graph),
                StepKind::Transform(call) => {
                    let step = match call.name.as_str() {
                        ADD_EVIDENCE => self.add_evidence(step, graph),
                        INFER_BELIEFS if self.context.catalog.graph_function(INFER_BELIEFS).is_none() => {
                            self.infer_beliefs(call, number, graph)
                        }
                        _ => self.transform(call, graph),
                    };
                    self.draft.flow.steps.extend(step);
                }
            }
        }
        self.draft.define_graph(&pipeline.name, graph);
    }

    fn source(&mut self, source: &GraphSource, place: usize, graph: GraphId) -> Option<Step> {
        match source {
            GraphSource::Evidence(name) => {
                let evidence = self.check(find(&self.declarations.evidence_by_name, "evidence", name))??;
                self.check_evidence(name, self.declarations.evidence[evidence].model)?;
                Some(Step::Build { evidence, graph })
            }
            GraphSource::Context(name) => {
                self.note_import(Shared::Graph, name);
                Some(Step::ImportGraph { name: name.to_string(), span: name.span, graph })
            }
            GraphSource::Graph(name) => {
                let source = self.draft.graph(name).map_err(|error| {
                    if self.declarations.evidence_by_name.contains_key(name.as_str()) {
                        return error.with_hint(format!("did you mean `from_evidence {name}`?"));
                    }
                    error
                });
                Some(Step::Copy { source: self.check(source)?, graph })
            }
            GraphSource::Selection(written) => self.select_model(written, place, graph),
        }
    }

    fn select_model(&mut self, written: &ast::Selection, place: usize, graph: GraphId) -> Option<Step> {
        let names = &written.candidates;
        let graphs = all(names.iter().map(|name| self.check(self.draft.graph(name))))?;
        if let Some(again) = (1..names.len()).find(|&later| graphs[..later].contains(&graphs[later])) {
            return self.check(Err(Diagnostic::error(
                names[again].span,
                format!("`{}` is listed twice", names[again]),
            )));
        }
        let declarations = self.declarations;
        let blocks = lineage::blocks_behind(declarations.flows, &self.draft.flow.name, place, names);
        let blocks = blocks.iter().filter_map(|name| *declarations.evidence_by_name.get(&**name)?);
        let blocks = Vec::from_iter(
            blocks.map(|block| &declarations.evidence[block]).filter(|it| self.can_hold(it.model)),
        );
        let owner = self.owner_of("select_model", graph, written.span);
        let selection = selection::lower(&mut self.expressions(owner, None), written, &graphs, &blocks)?;
        Some(Step::Select { selection: Box::new(selection), graph })
    }

    fn infer_beliefs(&mut self, call: &ast::Call, number: usize, graph: GraphId) -> Option<Step> {
        Arguments::of(self.context, &call.name, &call.args, &[], 0)?;
        let owner = self.owner_of(INFER_BELIEFS, graph, call.span);
        let inference = inference::lower(&mut self.expressions(owner, Some(graph)), number);
        Some(Step::Infer { inference: Box::new(inference), graph })
    }

    fn owner_of(&self, step: &str, graph: GraphId, span: Span) -> Owner {
        let flow = &self.draft.flow;
        Owner {
            label: format!("`{step}`"),
            prefix: format!("{}.{}:{step}", flow.name, flow.graphs[graph.0]),
            span,
        }
    }

    fn transform(&mut self, call: &ast::Call, graph: GraphId) -> Option<Step> {
        let function = self.context.catalog.graph_function(call.name.as_str()).filter(|it| it.is_transform);
        let function = self.check(function.ok_or_else(|| self.unknown_transform(&call.name)))?;
        let prefix = format!("{}:{}", self.draft.flow.name, call.name);
        let owner = Owner { label: format!("the arguments of `{}`", call.name), prefix, span: call.span };
        self.expressions(owner, Some(graph)).host_transform(call, function, graph)
    }

    fn add_evidence(&mut self, step: &ast::Step, graph: GraphId) -> Option<Step> {
        let misuse = || {
            Diagnostic::error(step.span, format!("`{ADD_EVIDENCE}` takes the name of a block of evidence"))
        };
        let name = self.check(step.added_evidence().ok_or_else(misuse))?;
        let block = self.check(find(&self.declarations.evidence_by_name, "evidence", &name))??;
        let all = self.declarations.evidence;
        self.check_evidence(&name, all[block].model)?;
        let evidence = all.iter().position(|other| other.is_update && other.name == all[block].name)?;
        Some(Step::Build { evidence, graph })
    }

    /// Whether the flow can hold a graph of that model.
    fn can_hold(&self, model: usize) -> bool {
        let name = &self.declarations.models[model].name;
        model == self.draft.flow.model || self.model.peer_models().iter().any(|peer| peer.name == *name)
    }

    fn check_evidence(&mut self, name: &Ident, model: usize) -> Option<()> {
        if self.can_hold(model) {
            return Some(());
        }
        let models = self.declarations.models;
        let error = self.draft.flow.wrong_model("evidence", name.as_str(), name.span, model, models);
        let differing =
            difference(self.model, &models[model]).filter(|_| models[model].schema == self.model.schema);
        self.check(Err(match differing {
            Some(name) => {
                error.with_hint(format!("the two models give `{name}` different kinds of posterior"))
            }
            None => error.with_hint("the two models are on different schemas"),
        }))
    }

    fn unknown_transform(&self, name: &Ident) -> Diagnostic {
        let error = Diagnostic::error(name.span, format!("there is no transform `{name}`"));
        if self.declarations.rules.contains(name.as_str()) {
            return error.with_hint(format!("did you mean `apply_rule {name}`?"));
        }
        error.with_suggestion(name.as_str(), TRANSFORMS.into_iter().chain([INFER_BELIEFS]))
    }

    fn rule(&mut self, rule_use: &RuleUse) -> Option<Arc<BeliefRule>> {
        let name = &rule_use.rule;
        let declared = self.check(self.declarations.rules.find(name))?;
        let model = declared.model?;
        let flow = &self.draft.flow;
        let form = declared.form(flow.model, rule_use, |name| self.draft.has_metric(name));
        self.check(form.ok_or_else(|| {
            flow.wrong_model("rule", name.as_str(), name.span, model, self.declarations.models)
        }))
    }

    fn apply(&mut self, rule_use @ RuleUse { rule: name, args, .. }: &RuleUse, graph: GraphId) {
        let Some(rule) = self.rule(rule_use) else { return };
        let names: Vec<&str> = rule.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
        let Some(arguments) = Arguments::of(self.context, name, args, &names, 0) else { return };
        for parameter in &rule.parameters {
            match arguments.get(&parameter.name) {
                Some(value) => self.pass_argument(name, parameter, value, graph),
                None => self.pass_metric(name, parameter),
            }
        }
        self.draft.push(Step::Apply { rule: Arc::clone(&rule), graph });
    }

    /// An argument reads the graph that the rule is about to be applied to.
    fn pass_argument(&mut self, rule: &Ident, parameter: &Parameter, value: &ast::Expr, graph: GraphId) {
        let owner = Owner {
            label: format!("argument `{}` of rule `{rule}`", parameter.name),
            prefix: format!("{}:{rule}.{}", self.draft.flow.name, parameter.name),
            span: value.span,
        };
        self.expressions(owner, Some(graph)).assign(parameter.scalar, |lowerer| lowerer.kept_value(value));
    }

    fn pass_metric(&mut self, rule: &Ident, parameter: &Parameter) {
        let name = parameter.name.as_str();
        if let Some(source) = self.draft.metrics.get(name).map(|metric| metric.scalar) {
            return self.draft.push(Step::Assign { scalar: parameter.scalar, source, graph: None });
        }
        let metrics = self.draft.metrics.keys().map(|metric| &**metric);
        let passing =
            format!("pass it with `apply_rule {rule}({name} = …)`, or define a metric `{name}` first");
        let hint = match closest(name, metrics.chain(parameter.resembles.as_deref())) {
            Some(meant) => format!("did you mean `{meant}`? If not, {passing}"),
            None => passing,
        };
        let message = format!(
            "`{name}` is not a variable of rule `{rule}`, and flow `{}` gives it no value",
            self.draft.flow.name
        );
        let error =
            Diagnostic::error(parameter.span, message).with_related(rule.span, "the rule is applied here");
        self.context.report(error.with_hint(hint));
    }
}

/// The declaration called `name`, which messages call `what`.
pub(super) fn find<T: Clone>(declared: &HashMap<&str, T>, what: &str, name: &Ident) -> Result<T, Diagnostic> {
    declared.get(name.as_str()).cloned().ok_or_else(|| {
        Diagnostic::error(name.span, format!("there is no {what} `{name}`"))
            .with_suggestion(name.as_str(), declared.keys().copied())
    })
}
