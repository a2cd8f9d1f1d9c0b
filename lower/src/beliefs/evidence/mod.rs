//! Lowers evidence: statements become facts and rules, which reducers turn into the relations of a graph.
//!
//! Each body is read once, into the sufficient statistics of the cells that it is about. The nodes are derived from
//! those, and each cell is then its prior combined with its statistics (`posteriors`). Where the prior is one constant and
//! each observation counts once, a family's shortcut does both in one step (`cells`).

mod ages;
mod builder;
mod cells;
mod circular;
mod competing;
mod graph;
mod joints;
mod observation;
mod operands;
mod outcome;
mod outliers;
mod pooling;
mod posteriors;
mod repeats;
mod statement;
mod tracing;
mod update;

use bgl_base::Diagnostic;
use bgl_ir::beliefs::{Evidence, Model, find_model};
use bgl_lang::ast::{Ident, Item};

use self::builder::{Builder, Wanted};
use self::observation::Observation;
use super::declare::first_of_each_name;
use super::flow;
use crate::clauses::Context;
use crate::{MoreEvidence, Options};

struct Block<'a> {
    name: &'a Ident,
    observations: Vec<Observation>,
}

/// Lowers the evidence among `items`. Gives, for each model, its blocks as written and then all of them together.
/// A block that a flow adds to a graph comes a second time, in that form.
pub(crate) fn lower_evidence<'a>(
    context: &mut Context<'_>,
    items: impl Iterator<Item = &'a Item> + Clone,
    models: &[Model],
    options: &Options,
) -> Vec<Evidence> {
    let mut blocks = lower_blocks(context, items.clone(), models);
    let shared = lower_more(context, models, &mut blocks, &options.evidence);
    let of_blocks = blocks.iter().flatten().flat_map(|block| &block.observations);
    circular::refuse_graph_reads(context, of_blocks.chain(shared.iter().flatten()));

    let mut evidence = Vec::new();
    let added = flow::added_evidence(items.clone());
    let wanted =
        Wanted { traced_slot: options.traced_slot.as_deref(), edge_counts: flow::selects_models(items) };
    for (index, ((model, blocks), shared)) in models.iter().zip(&blocks).zip(&shared).enumerate() {
        for Block { name, observations } in blocks {
            for is_update in added.contains(&name.text).then_some(true).into_iter().chain([false]) {
                let mut builder = Builder::new(context, model, Some(name), observations.iter().chain(shared));
                builder.is_update = is_update;
                evidence.push(builder.finish(index, wanted));
            }
        }
        let all = blocks.iter().flat_map(|block| &block.observations).chain(shared);
        evidence.push(match (blocks.len(), evidence.last()) {
            (1, Some(only)) => Evidence { name: None, ..only.clone() },
            _ => Builder::new(context, model, None, all).finish(index, wanted),
        });
    }
    evidence
}

/// Adds the host's observations to their blocks. Gives, for each model, those that join all of its blocks.
fn lower_more(
    context: &mut Context<'_>,
    models: &[Model],
    blocks: &mut [Vec<Block<'_>>],
    more: &[MoreEvidence],
) -> Vec<Vec<Observation>> {
    let mut shared = vec![Vec::new(); models.len()];
    for MoreEvidence { target, observations } in more {
        let is_target = |block: &Block<'_>| block.name.as_str() == target;
        let of_block =
            (0..models.len()).find_map(|model| Some((model, blocks[model].iter().position(is_target)?)));
        let (model, into) = match (of_block, models.iter().position(|model| model.name == *target)) {
            (Some((model, block)), _) => (model, &mut blocks[model][block].observations),
            (None, Some(model)) => (model, &mut shared[model]),
            (None, None) => {
                let names = blocks.iter().flatten().map(|block| block.name.as_str());
                let error =
                    Diagnostic::error(None, format!("the program has no evidence or model `{target}`"));
                context.report(
                    error.with_suggestion(target, names.chain(models.iter().map(|model| &*model.name))),
                );
                continue;
            }
        };
        into.extend(statement::lower_block(context, &models[model], observations, &[]));
    }
    shared
}

/// The blocks on each model.
fn lower_blocks<'a>(
    context: &mut Context<'_>,
    items: impl IntoIterator<Item = &'a Item>,
    models: &[Model],
) -> Vec<Vec<Block<'a>>> {
    let blocks = items.into_iter().filter_map(|item| match item {
        Item::Evidence(block) => Some(&**block),
        _ => None,
    });
    let mut errors = Vec::new();
    let mut by_model = Vec::new();
    by_model.resize_with(models.len(), Vec::new);
    for block in first_of_each_name(blocks, |block| &block.name, "evidence", &mut errors) {
        match find_model(models, &block.model) {
            Ok(index) => {
                let observations =
                    statement::lower_block(context, &models[index], &block.observations, &block.repeats);
                by_model[index].push(Block { name: &block.name, observations });
            }
            Err(error) => errors.push(error),
        }
    }
    errors.into_iter().for_each(|error| context.report(error));
    by_model
}
