//! Refuses evidence that reads a graph: what it observed would depend on which graph happened to be at hand.

use bgl_base::Diagnostic;
use bgl_ir::RelationId;
use hashbrown::HashMap;

use super::observation::Observation;
use crate::clauses::{Context, GraphRelation};

pub(super) fn refuse_graph_reads<'a>(
    context: &mut Context<'_>,
    observations: impl Iterator<Item = &'a Observation>,
) {
    let sources = graph_readers(context);
    for Observation { body, span, .. } in observations {
        let mut source = None;
        if let Some(draft) = body {
            draft.body.for_each_read(&mut |read, _| source = source.or(sources.get(&read)));
        }
        if let Some(&source) = source {
            let message = format!("evidence cannot depend on `{}`", context.ir[source].name);
            let hint = "there is no graph until the evidence is read; a rule's `observe` can read one";
            context.report(Diagnostic::error(*span, message).with_hint(hint));
        }
    }
}

/// Each relation that is or depends on a `bg:` relation, with one that it depends on.
fn graph_readers(context: &Context<'_>) -> HashMap<RelationId, RelationId> {
    let graph = GraphRelation::ALL.into_iter().filter(|&which| which != GraphRelation::Link);
    let mut pending: Vec<_> = graph.filter_map(|which| context.graph_relation(which)).collect();
    let mut sources: HashMap<_, _> = pending.iter().map(|&relation| (relation, relation)).collect();
    let mut readers: HashMap<RelationId, Vec<RelationId>> = HashMap::new();
    for rule in &context.ir.rules {
        rule.body.for_each_read(&mut |read, _| readers.entry(read).or_default().push(rule.head.relation));
    }
    while let Some(relation) = pending.pop() {
        let source = sources[&relation];
        let unseen = |reader: &RelationId| sources.try_insert(*reader, source).is_ok();
        pending.extend(readers.remove(&relation).into_iter().flatten().filter(unseen));
    }
    sources
}
