//! Lowers evidence: statements become facts and rules, which reducers turn into the relations of a graph.
//!
//! Each body is read once, into the posterior that it is about. The nodes, and the cells that keep their prior,
//! are then derived from those posteriors.

mod builder;
mod cells;
mod circular;
mod competing;
mod graph;
mod observation;
mod operands;
mod outcome;
mod outliers;
mod repeats;
mod statement;

use bgl_lang::ast::{Ident, Item};

use self::builder::Builder;
use self::observation::Observation;
use super::declare::first_of_each_name;
use super::{Evidence, Model, find_model};
use crate::compile::Context;

struct Block<'a> {
    name: &'a Ident,
    observations: Vec<Observation>,
}

/// Lowers the evidence among `items`. Gives, for each model, its blocks as written and then all of them together.
pub(crate) fn lower_evidence<'a>(
    context: &mut Context<'_>,
    items: impl IntoIterator<Item = &'a Item>,
    models: &[Model],
) -> Vec<Evidence> {
    let blocks = lower_blocks(context, items, models);
    circular::refuse_graph_reads(context, blocks.iter().flatten().flat_map(|block| &block.observations));

    let mut evidence = Vec::new();
    for (index, (model, blocks)) in models.iter().zip(&blocks).enumerate() {
        for Block { name, observations } in blocks {
            evidence.push(Builder::new(context, model, Some(name), observations).finish(index));
        }
        let all = blocks.iter().flat_map(|block| &block.observations);
        evidence.push(match (blocks.len(), evidence.last()) {
            (1, Some(only)) => Evidence { name: None, ..only.clone() },
            _ => Builder::new(context, model, None, all).finish(index),
        });
    }
    evidence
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
                let observations = statement::lower_block(context, &models[index], block);
                by_model[index].push(Block { name: &block.name, observations });
            }
            Err(error) => errors.push(error),
        }
    }
    errors.into_iter().for_each(|error| context.report(error));
    by_model
}
