//! Lets a flow use the evidence of another model on its schema.
//!
//! Such models become *peers*: they get the same slots, so that a graph of one is a graph of the other, and one more
//! slot says whose priors the graph keeps.

use std::collections::BTreeSet;

use bgl_ir::beliefs::{EdgeKind, Model, Peers};
use bgl_lang::ast::{self, GraphSource, Item, StatementKind};
use hashbrown::HashMap;

use super::correlations::{self, Stated};
use super::layout::slot;
use crate::beliefs::expr::build::scalar;
use crate::clauses::Context;

/// Each model of a flow, with another on its schema whose evidence that flow uses.
pub(super) fn links<'a>(
    items: impl Iterator<Item = &'a Item> + Clone,
    models: &[&ast::Model],
) -> Vec<[usize; 2]> {
    let place = |name: &ast::Ident| models.iter().position(|model| model.name.text == name.text);
    let of_evidence = |item: &'a Item| match item {
        Item::Evidence(block) => Some((block.name.as_str(), place(&block.model)?)),
        _ => None,
    };
    let evidence: HashMap<&str, usize> = items.clone().filter_map(of_evidence).collect();
    let mut links = BTreeSet::new();
    for item in items {
        let Item::Flow(flow) = item else { continue };
        let Some(own) = place(&flow.model) else { continue };
        let others = flow
            .statements
            .iter()
            .flat_map(blocks_in)
            .filter_map(|name| evidence.get(name.as_str()).copied());
        let is_foreign =
            |&other: &usize| other != own && models[other].schema.text == models[own].schema.text;
        links.extend(others.filter(is_foreign).map(|other| [own, other]));
    }
    links.into_iter().collect()
}

fn blocks_in(statement: &ast::Statement) -> impl Iterator<Item = ast::Ident> {
    let first = match &statement.kind {
        StatementKind::Graph(ast::Pipeline { source: GraphSource::Evidence(name), .. }) => Some(name.clone()),
        _ => None,
    };
    first.into_iter().chain(statement.steps().iter().filter_map(ast::Step::added_evidence))
}

/// All that the links connect to `member`, in order.
pub(super) fn group_of(member: usize, links: &[[usize; 2]]) -> Vec<usize> {
    let mut group = BTreeSet::from([member]);
    while let Some(link) = links.iter().find(|[one, other]| group.contains(one) != group.contains(other)) {
        group.extend(link);
    }
    group.into_iter().collect()
}

/// The name of something whose cells differ between two models on one schema, which keeps them from being peers.
pub(crate) fn difference(one: &Model, other: &Model) -> Option<String> {
    let competes =
        |kind: &EdgeKind| if let EdgeKind::Competing(it) = kind { Some(it.grouped_by) } else { None };
    let mut edge_types = one.edge_types.iter().zip(&other.edge_types);
    if let Some((edge_type, _)) = edge_types.find(|(one, other)| competes(&one.kind) != competes(&other.kind))
    {
        return Some(edge_type.name.clone());
    }
    let mut posteriors = one.posteriors().zip(other.posteriors());
    let (differing, _) = posteriors.find(|(one, other)| one.prior.family.tag != other.prior.family.tag)?;
    Some(format!("{}.{}", differing.owner, differing.name))
}

/// Adds the slots of correlations and of fitted priors. A model gets those that any of its peers needs.
pub(super) fn add_shared_slots(
    context: &mut Context<'_>,
    models: &mut [Model],
    links: &[[usize; 2]],
    stated: &[Vec<Vec<Stated>>],
) {
    let are_alike = |&[one, other]: &[usize; 2]| difference(&models[one], &models[other]).is_none();
    let links = Vec::from_iter(links.iter().copied().filter(are_alike));
    let groups = Vec::from_iter((0..models.len()).map(|place| group_of(place, &links)));
    for (place, group) in groups.iter().enumerate() {
        add_fits(context, models, place, group);
        let Model { name, labels, .. } = &mut models[place];
        for (number, label) in labels.iter_mut().enumerate() {
            let linking = Vec::from_iter(group.iter().flat_map(|&peer| &stated[peer][number]).copied());
            label.joints = correlations::lay_out(context, name, label, &stated[place][number], &linking);
        }
    }
    let alone = models.to_vec();
    for (place, (model, group)) in
        models.iter_mut().zip(groups).enumerate().filter(|(_, (_, group))| group.len() > 1)
    {
        let origin = context.add_relation(scalar(format!("{}.:origin", model.name), model.span));
        let others = group.into_iter().filter(|&peer| peer != place);
        model.peers = Some(Peers { origin, models: others.map(|peer| alone[peer].clone()).collect() });
    }
}

fn add_fits(context: &mut Context<'_>, models: &mut [Model], place: usize, group: &[usize]) {
    let pooled =
        |&peer: &usize| models[peer].posteriors().enumerate().filter(|(_, it)| it.prior.pooling.is_some());
    let pooled = BTreeSet::from_iter(group.iter().flat_map(pooled).map(|(number, _)| number));
    let model = &models[place];
    let wanted = model.posteriors().enumerate().filter(|(number, _)| pooled.contains(number));
    let fits = wanted.map(|(_, posterior)| {
        let cells = &context.ir[posterior.cells];
        let values = [posterior.prior.family.columns, &["Cells"]].concat();
        let fits = slot(&model.name, &format!("{}:fits", cells.name), &["Pool"], &values, cells.span);
        (posterior.cells, context.add_relation(fits))
    });
    models[place].fits = fits.collect();
}
