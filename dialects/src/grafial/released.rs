//! Tells whether a tree has only the forms that release 0.1.0 knew.

use bgl_lang::ast::{self, Call, ElementKind, ExprKind, GraphSource, Item, Outcome, StatementKind, StepKind};
use bgl_lang::block_functions::NEWER;

use super::expressions;

const POSTERIORS: [&str; 3] = ["GaussianPosterior", "BernoulliPosterior", "CategoricalPosterior"];
const ARGUMENTS: [&str; 8] = [
    "prior_mean",
    "prior_precision",
    "observation_precision",
    "outlier_threshold",
    "prior",
    "pseudo_count",
    "group_by",
    "categories",
];

/// `is_defined` tells whether the program or its host defines a name, which then is not that of a newer function.
pub fn is_released(file: &ast::File, is_defined: &dyn Fn(&str) -> bool) -> bool {
    let is_newer = |item: &Item| {
        let mut has_newer_call = false;
        for expr in expressions(item) {
            expr.walk(&mut |part| {
                has_newer_call |=
                    matches!(&part.kind, ExprKind::Call(call) if is_newer_call(call, is_defined))
            });
        }
        has_newer_call
            || match item {
                Item::Model(model) => is_newer_model(model, file),
                // What a session has added to a block does not change the meaning of its file.
                Item::Evidence(block) => block
                    .observations
                    .iter()
                    .any(|it| it.span.file == block.span.file && has_newer_option(it)),
                Item::Rule(rule) => rule
                    .actions
                    .iter()
                    .any(|it| matches!(&it.kind, ast::ActionKind::Observe(it) if has_newer_option(it))),
                Item::Flow(flow) => {
                    flow.statements.iter().any(|it| is_newer_statement(it, flow, file, is_defined))
                }
                _ => false,
            }
    };
    !file.has_newer_syntax && !file.items.iter().any(is_newer)
}

fn is_newer_call(call: &Call, is_defined: &dyn Fn(&str) -> bool) -> bool {
    let unnamed = call.args.iter().filter(|argument| argument.name.is_none()).count();
    match call.name.as_str() {
        "prob" => call.args.iter().any(|argument| matches!(argument.value.kind, ExprKind::Compare(..))),
        "sum_nodes" => unnamed + usize::from(call.named("contrib").is_some()) > 2,
        "fold_nodes" => unnamed > 1,
        name => NEWER.contains(&name) && !is_defined(name),
    }
}

fn is_newer_model(model: &ast::Model, file: &ast::File) -> bool {
    let is_newer_argument = |argument: &ast::Argument| match (
        argument.name.as_ref().map(ast::Ident::as_str),
        &argument.value.kind,
    ) {
        (Some("group_by"), ExprKind::Ident(_))
        | (Some("prior"), ExprKind::Literal(ast::Literal::String(_))) => true,
        (name, _) => name.is_some_and(|name| !ARGUMENTS.contains(&name)),
    };
    model.elements.iter().any(|element| {
        element.members.iter().any(|ast::Belief { name, posterior }| {
            !POSTERIORS.contains(&posterior.name.as_str())
                || posterior.args.iter().any(is_newer_argument)
                || element.kind == ElementKind::Edge
                    && name.as_str() == "weight"
                    && lacks_weight(model, element, file)
        })
    })
}

/// Whether the file has the schema of an edge type, and that gives it no `weight`.
fn lacks_weight(model: &ast::Model, element: &ast::Element<ast::Belief>, file: &ast::File) -> bool {
    let elements = file.items.iter().flat_map(|item| match item {
        Item::Schema(schema) if schema.name.text == model.schema.text => &schema.elements[..],
        _ => &[],
    });
    let mut declared = elements.filter(|it| it.kind == element.kind && it.name.text == element.name.text);
    declared.any(|it| it.members.iter().all(|field| field.name.as_str() != "weight"))
}

fn has_newer_option(observation: &ast::Observation) -> bool {
    let is_of_value = matches!(observation.outcome, Outcome::Value(_));
    observation.options.iter().any(|option| !is_of_value || option.name.as_str() != "precision")
}

fn is_newer_statement(
    statement: &ast::Statement,
    flow: &ast::Flow,
    file: &ast::File,
    is_defined: &dyn Fn(&str) -> bool,
) -> bool {
    let is_foreign = |block: &ast::Ident| {
        let mut headers = file
            .items
            .iter()
            .filter(|it| matches!(it, Item::Evidence(_) | Item::Rule(_)))
            .filter_map(Item::header);
        headers.any(|(name, model)| {
            name.text == block.text && model.is_some_and(|it| it.text != flow.model.text)
        })
    };
    let is_newer_step = |step: &ast::Step| {
        matches!(&step.kind, StepKind::Transform(call) if call.name.as_str() == "infer_beliefs" && !is_defined("infer_beliefs"))
            || step.rules().iter().map(|it| &it.rule).chain(&step.added_evidence()).any(is_foreign)
    };
    match &statement.kind {
        StatementKind::Metric(metric) => metric.graph.is_some(),
        StatementKind::Graph(pipeline) => {
            matches!(&pipeline.source, GraphSource::Evidence(block) if is_foreign(block))
                || pipeline.steps.iter().any(is_newer_step)
        }
        _ => false,
    }
}
