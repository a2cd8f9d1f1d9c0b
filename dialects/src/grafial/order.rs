//! Puts the statements of a flow in the order that their names need. Those that are in such an order stay as they are.

use bgl_base::Diagnostic;
use bgl_lang::ast::{Flow, GraphSource, Pipeline, Statement, StatementKind, StepKind};
use bgl_lang::block_functions::unnamed_graph_read;
use hashbrown::HashMap;

use super::names::{Name, Parameters, add_free};

pub(super) fn sort(flow: &mut Flow, parameters: &Parameters) -> Result<(), Diagnostic> {
    let order = topological(&needs(flow, parameters)).map_err(|ring| cycle(flow, &ring))?;
    let last = flow.last_graph().cloned();
    let mut statements = Vec::from_iter(std::mem::take(&mut flow.statements).into_iter().map(Some));
    flow.statements = order.into_iter().filter_map(|place| statements[place].take()).collect();
    // Metrics and queries read the graph that is written last, so it has to be defined last too.
    if let Some(name) = last.filter(|last| flow.last_graph() != Some(last)) {
        let span = name.span;
        let again = Pipeline { source: GraphSource::Graph(name.clone()), name, steps: Vec::new() };
        flow.statements.push(Statement { kind: StatementKind::Graph(again), span });
    }
    Ok(())
}

fn defined(statement: &Statement) -> Vec<Name> {
    match &statement.kind {
        StatementKind::Graph(pipeline) => {
            let snapshots = pipeline.steps.iter().filter_map(|step| match &step.kind {
                StepKind::Snapshot(name) => Some(Name::Export(name.text.clone())),
                _ => None,
            });
            snapshots.chain([Name::Graph(pipeline.name.text.clone())]).collect()
        }
        StatementKind::Metric(metric) => vec![Name::Metric(metric.name.text.clone())],
        StatementKind::ImportMetric(transfer) => vec![Name::Metric(transfer.new_name().text.clone())],
        StatementKind::Export(transfer) => vec![Name::Export(transfer.new_name().text.clone())],
        StatementKind::ExportMetric(_) => Vec::new(),
    }
}

fn used(statement: &Statement, parameters: &Parameters) -> Vec<Name> {
    let mut names = Vec::new();
    match &statement.kind {
        StatementKind::Graph(Pipeline { source, steps, .. }) => {
            names.extend(source.graphs().iter().map(|graph| Name::Graph(graph.text.clone())));
            if let GraphSource::Context(name) = source {
                names.push(Name::Export(name.text.clone()));
            }
            for step in steps.iter().filter(|step| step.added_evidence().is_none()) {
                step.expressions().into_iter().for_each(|expr| add_free(expr, &["edge"], &mut names));
                for rule in step.rules() {
                    let given = Vec::from_iter(
                        rule.args.iter().flat_map(|it| &it.name).map(|it| Name::Metric(it.text.clone())),
                    );
                    names.extend(
                        parameters
                            .get(&rule.rule.text)
                            .into_iter()
                            .flatten()
                            .filter(|it| !given.contains(it))
                            .cloned(),
                    );
                }
            }
        }
        StatementKind::Metric(metric) => {
            names.extend(metric.graph.iter().map(|graph| Name::Graph(graph.text.clone())));
            add_free(&metric.value, &[], &mut names);
        }
        StatementKind::Export(transfer) => names.push(Name::Graph(transfer.name.text.clone())),
        StatementKind::ExportMetric(transfer) => names.push(Name::Metric(transfer.name.text.clone())),
        StatementKind::ImportMetric(_) => {}
    }
    names
}

fn reads_last_graph(statement: &Statement) -> bool {
    matches!(&statement.kind, StatementKind::Metric(it) if it.graph.is_none() && unnamed_graph_read(&it.value).is_some())
}

/// For each statement, the places of those that must come before it. A name that is defined several times means its
/// last definition above, or else its first.
fn needs(flow: &Flow, parameters: &Parameters) -> Vec<Vec<usize>> {
    let statements = &flow.statements;
    let mut needs = vec![Vec::new(); statements.len()];
    let mut definitions: HashMap<Name, Vec<usize>> = HashMap::new();
    for (place, statement) in statements.iter().enumerate() {
        for name in defined(statement) {
            let places = definitions.entry(name).or_default();
            needs[place].extend(places.last().filter(|&&earlier| earlier != place));
            places.push(place);
        }
    }
    let last_graph =
        statements.iter().rposition(|statement| matches!(statement.kind, StatementKind::Graph(_)));
    for (place, statement) in statements.iter().enumerate() {
        needs[place].extend(last_graph.filter(|_| reads_last_graph(statement)));
        for name in used(statement, parameters) {
            let Some(places) = definitions.get(&name) else { continue };
            let above = places.partition_point(|&other| other < place);
            // A graph that is imported before it is exported comes from another flow.
            if above > 0 || !matches!(name, Name::Export(_)) {
                needs[place].push(places[above.max(1) - 1]);
            }
            if let Some(&next) = places.get(above.max(1)).filter(|&&next| next != place) {
                needs[next].push(place);
            }
        }
    }
    needs
}

/// Each place after those that it needs, or else a ring in which each needs the next.
fn topological(needs: &[Vec<usize>]) -> Result<Vec<usize>, Vec<usize>> {
    let mut order = Vec::new();
    let mut is_entered = vec![false; needs.len()];
    let mut is_placed = vec![false; needs.len()];
    for start in 0..needs.len() {
        let mut path = Vec::from_iter((!is_placed[start]).then(|| (start, needs[start].iter())));
        while let Some((place, unseen)) = path.last_mut() {
            is_entered[*place] = true;
            match unseen.find(|&&needed| !is_placed[needed]) {
                Some(&needed) if is_entered[needed] => {
                    return Err(path
                        .iter()
                        .map(|(place, _)| *place)
                        .skip_while(|&place| place != needed)
                        .collect());
                }
                Some(&needed) => path.push((needed, needs[needed].iter())),
                None => {
                    is_placed[*place] = true;
                    order.extend(path.pop().map(|(place, _)| place));
                }
            }
        }
    }
    Ok(order)
}

fn cycle(flow: &Flow, ring: &[usize]) -> Diagnostic {
    let ring = Vec::from_iter(ring.iter().map(|&place| &flow.statements[place]));
    let name = |statement: &&Statement| match defined(statement).pop()? {
        Name::Graph(name) | Name::Metric(name) | Name::Export(name) => Some(name),
    };
    let names = Vec::from_iter(ring.iter().chain(&ring[..1]).filter_map(name));
    let message =
        format!("the statements of flow `{}` form a cycle: `{}`", flow.name, names.join("` needs `"));
    let error = Diagnostic::error(ring[0].span, message);
    if ring.iter().any(|statement| reads_last_graph(statement)) {
        return error.with_hint(
            "a metric reads the flow's last graph, unless it names one as in `metric m on g = …`",
        );
    }
    error
}
