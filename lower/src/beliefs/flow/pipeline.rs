//! `graph g = source |> step |> step`

use std::sync::Arc;

use bgl_base::{Diagnostic, closest};
use bgl_ir::beliefs::{BeliefRule, GraphId, Parameter, Shared, Step};
use bgl_lang::ast::{self, GraphSource, Ident, RuleUse, StepKind};
use hashbrown::HashMap;

use super::prune;
use super::statements::FlowLowerer;
use crate::beliefs::expr::{Arguments, Owner};

const ADD_EVIDENCE: &str = "add_evidence";

/// The transforms that are built in.
pub const TRANSFORMS: [&str; 5] = [ADD_EVIDENCE, "apply_rule", "apply_ruleset", "prune_edges", "snapshot"];

/// The names of the evidence that flows add to graphs.
pub(in crate::beliefs) fn added_evidence<'a>(items: impl Iterator<Item = &'a ast::Item>) -> Vec<ast::Text> {
    let flows = items.filter_map(|item| if let ast::Item::Flow(flow) = item { Some(flow) } else { None });
    let steps = flows.flat_map(|flow| &flow.statements).flat_map(|statement| match &statement.kind {
        ast::StatementKind::Graph(pipeline) => &pipeline.steps[..],
        _ => &[],
    });
    let added = |step: &ast::Step| match &step.kind {
        StepKind::Transform(call) if call.name.as_str() == ADD_EVIDENCE => only_name(call),
        _ => None,
    };
    steps.filter_map(added).map(|name| name.text).collect()
}

fn only_name(call: &ast::Call) -> Option<Ident> {
    let [ast::Argument { name: None, value, .. }] = &call.args[..] else { return None };
    let (ast::ExprKind::Ident(text) | ast::ExprKind::Literal(ast::Literal::String(text))) = &value.kind
    else {
        return None;
    };
    Some(Ident { text: text.clone(), span: value.span })
}

impl FlowLowerer<'_, '_> {
    pub(super) fn pipeline(&mut self, pipeline: &ast::Pipeline) {
        let graph = self.draft.new_graph(pipeline.name.as_str());
        if let Some(step) = self.source(&pipeline.source, graph) {
            self.draft.push(step);
        }
        for step in &pipeline.steps {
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
                    let step = self.transform(call, graph);
                    self.draft.flow.steps.extend(step);
                }
            }
        }
        self.draft.define_graph(&pipeline.name, graph);
    }

    fn source(&mut self, source: &GraphSource, graph: GraphId) -> Option<Step> {
        match source {
            GraphSource::Evidence(name) => {
                let evidence = self.check(find(&self.declarations.evidence_by_name, "evidence", name))??;
                self.check_model("evidence", name, self.declarations.evidence[evidence].model)?;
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
        }
    }

    fn transform(&mut self, call: &ast::Call, graph: GraphId) -> Option<Step> {
        if call.name.as_str() == ADD_EVIDENCE {
            return self.add_evidence(call, graph);
        }
        let function = self.context.catalog.graph_function(call.name.as_str()).filter(|it| it.is_transform);
        let function = self.check(function.ok_or_else(|| self.unknown_transform(&call.name)))?;
        let prefix = format!("{}:{}", self.draft.flow.name, call.name);
        let owner = Owner { label: format!("the arguments of `{}`", call.name), prefix, span: call.span };
        self.expressions(owner, Some(graph)).host_transform(call, function, graph)
    }

    fn add_evidence(&mut self, call: &ast::Call, graph: GraphId) -> Option<Step> {
        let misuse = || {
            Diagnostic::error(call.span, format!("`{ADD_EVIDENCE}` takes the name of a block of evidence"))
        };
        let name = self.check(only_name(call).ok_or_else(misuse))?;
        let block = self.check(find(&self.declarations.evidence_by_name, "evidence", &name))??;
        let all = self.declarations.evidence;
        self.check_model("evidence", &name, all[block].model)?;
        let evidence = all.iter().position(|other| other.is_update && other.name == all[block].name)?;
        Some(Step::Build { evidence, graph })
    }

    fn check_model(&mut self, what: &str, name: &Ident, model: usize) -> Option<()> {
        let flow = &self.draft.flow;
        if model == flow.model {
            return Some(());
        }
        self.check(Err(flow.wrong_model(what, name.as_str(), name.span, model, self.declarations.models)))
    }

    fn unknown_transform(&self, name: &Ident) -> Diagnostic {
        let error = Diagnostic::error(name.span, format!("there is no transform `{name}`"));
        if self.declarations.rules.contains_key(name.as_str()) {
            return error.with_hint(format!("did you mean `apply_rule {name}`?"));
        }
        error.with_suggestion(name.as_str(), TRANSFORMS)
    }

    fn rule(&mut self, name: &Ident) -> Option<Arc<BeliefRule>> {
        let rule = self.check(find(&self.declarations.rules, "rule", name))??;
        self.check_model("rule", name, rule.model).map(|()| rule)
    }

    fn apply(&mut self, RuleUse { rule: name, args, .. }: &RuleUse, graph: GraphId) {
        let Some(rule) = self.rule(name) else { return };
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
        self.expressions(owner, Some(graph)).assign(parameter.scalar, |lowerer| lowerer.value(value));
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
fn find<T: Clone>(declared: &HashMap<&str, T>, what: &str, name: &Ident) -> Result<T, Diagnostic> {
    declared.get(name.as_str()).cloned().ok_or_else(|| {
        Diagnostic::error(name.span, format!("there is no {what} `{name}`"))
            .with_suggestion(name.as_str(), declared.keys().copied())
    })
}
