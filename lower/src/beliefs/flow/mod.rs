//! Lowers rules and the flows that apply them.

mod draft;
mod imports;
mod inference;
mod lineage;
mod pipeline;
mod prune;
mod rules;
mod selection;
mod statements;

use std::sync::Arc;

use bgl_ir::beliefs::{BeliefRule, Evidence, Flow, Model, find_model};
use bgl_lang::ast::{self, Item};
use hashbrown::HashMap;

use self::rules::Rules;
use self::statements::FlowLowerer;
use super::declare::first_of_each_name;
use crate::clauses::Context;

pub(super) use self::draft::FlowDraft;
pub(super) use self::lineage::{added_evidence, selects_models};
pub use self::pipeline::TRANSFORMS;

/// What a flow can name. A block of evidence that is `None` was at fault, so its uses report nothing.
struct Declarations<'a> {
    models: &'a [Model],
    evidence: &'a [Evidence],
    evidence_by_name: HashMap<&'a str, Option<usize>>,
    rules: Rules<'a>,
    flows: &'a [&'a ast::Flow],
}

/// Lowers every rule and every flow among `items`, and gives each in the order written.
pub(crate) fn lower_flows<'a>(
    context: &mut Context<'_>,
    items: impl IntoIterator<Item = &'a Item>,
    models: &[Model],
    evidence: &[Evidence],
    has_context: bool,
) -> (Vec<Arc<BeliefRule>>, Vec<Flow>) {
    let mut evidence_by_name = HashMap::new();
    let mut rules: Vec<&ast::Rule> = Vec::new();
    let mut flows: Vec<&ast::Flow> = Vec::new();
    for item in items {
        match item {
            Item::Rule(rule) => rules.push(rule),
            Item::Flow(flow) => flows.push(flow),
            Item::Evidence(block) => {
                evidence_by_name.insert(block.name.as_str(), None);
            }
            _ => {}
        }
    }
    let named = evidence
        .iter()
        .enumerate()
        .filter(|(_, block)| !block.is_update)
        .filter_map(|(place, block)| Some((block.name.as_deref()?, Some(place))));
    evidence_by_name.extend(named);

    let mut repeats = Vec::new();
    let rules = first_of_each_name(rules, |rule| &rule.name, "rule", &mut repeats);
    let flows = first_of_each_name(flows, |flow| &flow.name, "flow", &mut repeats);
    repeats.into_iter().for_each(|error| context.report(error));

    let rules = Rules::lower(context, models, &rules, &flows);
    let declarations = Declarations { models, evidence, evidence_by_name, rules, flows: &flows };
    let mut lowered_flows = Vec::new();
    for flow in &flows {
        if let Some(model) = model_of(context, models, &flow.model) {
            lowered_flows.push(FlowLowerer::lower(context, &declarations, model, flow));
        }
    }
    // A flow that is missing could be the provider of any import.
    if lowered_flows.len() == flows.len() {
        imports::link(context, models, &mut lowered_flows, has_context);
    }
    (declarations.rules.into_lowered(), lowered_flows)
}

/// The model called `name` or, after reporting that there is none, the only one that it could mean.
fn model_of(context: &mut Context<'_>, models: &[Model], name: &ast::Ident) -> Option<usize> {
    find_model(models, name).map_err(|error| context.report(error)).ok().or((models.len() == 1).then_some(0))
}
