//! Finds the blocks of evidence that flows use, and that their graphs come from.

use std::collections::BTreeSet;

use bgl_lang::ast::{self, GraphSource, Ident, Item, Statement, StatementKind, StepKind, Text};

fn statements<'a>(items: impl Iterator<Item = &'a Item>) -> impl Iterator<Item = &'a Statement> {
    items.flat_map(|item| if let Item::Flow(flow) = item { &flow.statements[..] } else { &[] })
}

/// The names of the evidence that flows add to graphs.
pub(in crate::beliefs) fn added_evidence<'a>(items: impl Iterator<Item = &'a Item>) -> Vec<Text> {
    statements(items)
        .flat_map(Statement::steps)
        .filter_map(ast::Step::added_evidence)
        .map(|name| name.text)
        .collect()
}

/// Whether any flow has a `select_model`.
pub(in crate::beliefs) fn selects_models<'a>(items: impl Iterator<Item = &'a Item>) -> bool {
    statements(items).any(|it| {
        matches!(&it.kind, StatementKind::Graph(ast::Pipeline { source: GraphSource::Selection(_), .. }))
    })
}

/// A graph as it is after some steps of a pipeline: the places of the flow and the statement, and how many steps.
type Stage = (usize, usize, usize);

/// The names of the blocks that went into these graphs, which the statement at `place` of the flow called `flow` names.
/// An import is followed to each flow that may provide it.
pub(super) fn blocks_behind(
    flows: &[&ast::Flow],
    flow: &str,
    place: usize,
    graphs: &[Ident],
) -> BTreeSet<Text> {
    let flow = flows.iter().position(|other| other.name.as_str() == flow).expect("the flow is declared");
    let mut waiting = Vec::from_iter(graphs.iter().filter_map(|graph| definition(flows, flow, place, graph)));
    let mut seen = BTreeSet::new();
    let mut blocks = BTreeSet::new();
    while let Some(stage @ (flow, place, steps)) = waiting.pop() {
        let StatementKind::Graph(pipeline) = &flows[flow].statements[place].kind else { continue };
        if !seen.insert(stage) {
            continue;
        }
        blocks.extend(
            pipeline.steps[..steps].iter().filter_map(ast::Step::added_evidence).map(|name| name.text),
        );
        match &pipeline.source {
            GraphSource::Evidence(name) => _ = blocks.insert(name.text.clone()),
            GraphSource::Context(name) => waiting.extend(exports(flows, name)),
            source => {
                waiting.extend(source.graphs().iter().filter_map(|it| definition(flows, flow, place, it)))
            }
        }
    }
    blocks
}

/// The last definition of a graph above the statement at `place`.
fn definition(flows: &[&ast::Flow], flow: usize, place: usize, graph: &Ident) -> Option<Stage> {
    let above = &flows[flow].statements[..place];
    let found = above
        .iter()
        .rposition(|it| matches!(&it.kind, StatementKind::Graph(it) if it.name.text == graph.text))?;
    Some((flow, found, above[found].steps().len()))
}

fn exports(flows: &[&ast::Flow], name: &Ident) -> Vec<Stage> {
    let mut stages = Vec::new();
    for (flow, written) in flows.iter().enumerate() {
        for (place, statement) in written.statements.iter().enumerate() {
            if let StatementKind::Export(transfer) = &statement.kind
                && transfer.new_name().text == name.text
            {
                stages.extend(definition(flows, flow, place, &transfer.name));
            }
            let is_snapshot =
                |step: &ast::Step| matches!(&step.kind, StepKind::Snapshot(it) if it.text == name.text);
            stages.extend(statement.steps().iter().rposition(is_snapshot).map(|steps| (flow, place, steps)));
        }
    }
    stages
}
