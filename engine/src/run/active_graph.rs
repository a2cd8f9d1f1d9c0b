//! The graph that queries see, and the evidence that further observations of it join.

use bgl_base::{Diagnostic, Lint};
use bgl_ir::Compiled;
use bgl_ir::beliefs::{Flow, GraphId, Step};

use super::with_providers;

/// Where the active graph comes from.
pub(crate) enum ActiveGraph {
    /// The flows' context, or else the host's, under this name.
    Named(String),
    LastOfFlows,
    /// All the evidence on a model, by its place in the program's list of evidence.
    Evidence(usize),
    Missing,
}

impl ActiveGraph {
    /// The one that these flows leave, if none is chosen by name.
    pub fn after(run: &[usize], compiled: &Compiled) -> Self {
        match run.last().map(|&flow| &compiled.flows[flow]) {
            Some(flow) if flow.last_graph.is_some() => ActiveGraph::LastOfFlows,
            flow => {
                let model = flow.map(|flow| flow.model).or(compiled.models.len().checked_sub(1));
                let all =
                    compiled.evidence.iter().position(|it| it.name.is_none() && Some(it.model) == model);
                all.map_or(ActiveGraph::Missing, ActiveGraph::Evidence)
            }
        }
    }

    /// The warning for whatever reads the graph when no flow has run, if several models could have been meant.
    pub fn ambiguity(compiled: &Compiled) -> Option<Diagnostic> {
        let [_, .., last] = &compiled.models[..] else { return None };
        let name = &last.name;
        let message =
            format!("no flow chooses among the belief models, so queries see only the last, `{name}`");
        let block = compiled.evidence.iter().rev().find_map(|it| Some((it.model, it.name.as_deref()?)));
        let (model, block) =
            block.map_or((name, "…"), |(model, block)| (&compiled.models[model].name, block));
        let hint = format!(
            "choose one with a flow, as in `flow View on {model} {{ graph g = from_evidence {block} }}`"
        );
        Some(Diagnostic::warning(Lint::AmbiguousModel, last.span, message).with_hint(hint))
    }

    /// The block that last went into it when these flows ran, if there is any block. None, if it was only loaded.
    pub fn block(self, run: &[usize], compiled: &Compiled) -> Option<Option<String>> {
        // A flow's providers ran before it, if they had to.
        let order = run.iter().rev().copied().chain(with_providers(run, compiled));
        let flows: Vec<&Flow> = order.map(|flow| &compiled.flows[flow]).collect();
        let block = match self {
            ActiveGraph::Named(name) => block_of_export(&name, &flows)?,
            ActiveGraph::LastOfFlows => block_of(flows[0].last_graph?, &flows[0].steps, &flows[1..])?,
            ActiveGraph::Evidence(all) => all,
            ActiveGraph::Missing => return Some(None),
        };
        let block = &compiled.evidence[block];
        let others = compiled.evidence.iter().rev().filter(|other| other.model == block.model);
        Some([block].into_iter().chain(others).find_map(|block| block.name.clone()))
    }
}

/// The last evidence that went into a graph in these steps, or in the flows before them, the latest of which is first.
fn block_of(mut wanted: GraphId, steps: &[Step], earlier: &[&Flow]) -> Option<usize> {
    for (place, step) in steps.iter().enumerate().rev() {
        match step {
            &Step::Build { evidence, graph } if graph == wanted => return Some(evidence),
            &Step::Copy { source, graph } if graph == wanted => wanted = source,
            Step::Select { selection, graph } if *graph == wanted => wanted = selection.candidates[0].graph,
            Step::ImportGraph { name, graph, .. } if *graph == wanted => {
                return match export_in(name, &steps[..place]) {
                    Some((before, graph)) => block_of(graph, before, earlier),
                    None => block_of_export(name, earlier),
                };
            }
            _ => {}
        }
    }
    None
}

fn block_of_export(name: &str, flows: &[&Flow]) -> Option<usize> {
    let (place, (before, graph)) =
        flows.iter().enumerate().find_map(|(place, flow)| Some((place, export_in(name, &flow.steps)?)))?;
    block_of(graph, before, &flows[place + 1..])
}

/// The steps before the last export of that name, and its graph.
fn export_in<'a>(name: &str, steps: &'a [Step]) -> Option<(&'a [Step], GraphId)> {
    steps.iter().enumerate().rev().find_map(|(place, step)| match step {
        Step::ExportGraph { name: other, graph } if other == name => Some((&steps[..place], *graph)),
        _ => None,
    })
}
