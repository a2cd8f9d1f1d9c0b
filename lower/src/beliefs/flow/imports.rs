//! Finds the flows that provide what others import.

use bgl_base::Diagnostic;
use bgl_ir::beliefs::{Flow, Import, Model, Shared, Step};
use hashbrown::HashMap;

use crate::clauses::Context;

type Providers = HashMap<(Shared, String), Vec<usize>>;

/// Fills in the providers of every import, and reports those that no order of running could satisfy. What
/// the host's context provides is known only in the run.
pub(super) fn link(context: &mut Context<'_>, models: &[Model], flows: &mut [Flow], has_context: bool) {
    let providers = providers(flows);
    for (place, flow) in flows.iter_mut().enumerate() {
        for import in &mut flow.imports {
            let all = providers.get(&(import.kind, import.name.clone())).into_iter().flatten();
            import.providers = all.copied().filter(|&provider| provider != place).collect();
        }
    }
    for flow in &*flows {
        for import in &flow.imports {
            let error = match import.providers[..] {
                _ if has_context => None,
                [] => Some(unprovided(import, &providers)),
                _ => on_another_model(import, flow, flows, models),
            };
            error.into_iter().for_each(|error| context.report(error));
        }
    }
    if !has_context {
        report_cycles(context, flows);
    }
}

fn providers(flows: &[Flow]) -> Providers {
    let mut providers = Providers::new();
    for (place, flow) in flows.iter().enumerate() {
        for step in &flow.steps {
            let key = match step {
                Step::ExportGraph { name, .. } => (Shared::Graph, name.clone()),
                Step::ExportMetric { name, .. } => (Shared::Metric, name.clone()),
                _ => continue,
            };
            let flows = providers.entry(key).or_default();
            if flows.last() != Some(&place) {
                flows.push(place);
            }
        }
    }
    providers
}

fn unprovided(Import { kind, name, span, .. }: &Import, providers: &Providers) -> Diagnostic {
    let error = Diagnostic::error(*span, format!("no other flow exports a {kind} `{name}`"));
    let others = providers.keys().filter(|(other_kind, other)| other_kind == kind && other != name);
    let how = match kind {
        Shared::Graph => {
            format!("a flow provides one with `export … as \"{name}\"` or `snapshot \"{name}\"`")
        }
        Shared::Metric => format!("a flow provides one with `export_metric … as \"{name}\"`"),
    };
    error.with_hint(how).with_suggestion(name, others.map(|(_, other)| other.as_str()))
}

fn on_another_model(import: &Import, flow: &Flow, flows: &[Flow], models: &[Model]) -> Option<Diagnostic> {
    let fits = import.kind == Shared::Metric
        || import.providers.iter().any(|&other| flows[other].model == flow.model);
    (!fits).then(|| {
        flow.wrong_model("graph", &import.name, import.span, flows[import.providers[0]].model, models)
    })
}

/// Reports each ring of flows in which every one needs the next to run first.
fn report_cycles(context: &mut Context<'_>, flows: &[Flow]) {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        Ahead,
        Waiting,
        Done,
    }
    let mut visits = vec![Visit::Ahead; flows.len()];
    for start in 0..flows.len() {
        // Each waiting flow, with the imports that it has yet to look at.
        let mut path = vec![(start, flows[start].imports.iter())];
        while let Some((flow, imports)) = path.last_mut().filter(|(flow, _)| visits[*flow] != Visit::Done) {
            visits[*flow] = Visit::Waiting;
            let Some(import) = imports.next() else {
                visits[*flow] = Visit::Done;
                path.pop();
                continue;
            };
            let [provider] = import.providers[..] else { continue };
            match visits[provider] {
                Visit::Ahead => path.push((provider, flows[provider].imports.iter())),
                Visit::Waiting => {
                    let ring = path.iter().map(|&(flow, _)| flow).skip_while(|&flow| flow != provider);
                    let names: Vec<&str> =
                        ring.chain([provider]).map(|flow| flows[flow].name.as_str()).collect();
                    context.error(
                        import.span,
                        format!("flows need each other to run first: `{}`", names.join("` needs `")),
                    );
                }
                Visit::Done => {}
            }
        }
    }
}
