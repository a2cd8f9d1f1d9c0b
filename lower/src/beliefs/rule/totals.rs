//! Derives the totals of competing groups from their edges.

use bgl_ir::beliefs::{Competition, EdgeKind};
use bgl_ir::{Action, Merge, RelationId, Shape, Term};

use crate::beliefs::expr::{Lowerer, build};

/// A relation with the total of each group among `edges`.
pub fn derive(lowerer: &mut Lowerer<'_, '_, '_>, competition: &Competition, edges: RelationId) -> RelationId {
    lowerer.in_new_frame(|lowerer| {
        let merge = Merge::Reduce(vec![build::reduction("fn:float:sum", 1)]);
        let columns = lowerer.context.ir[competition.totals].columns.clone();
        let totals = lowerer.relation("totals", columns, Shape::Keyed { keys: 1, merge });
        let [group, alpha] = ["Node", "Alpha"].map(|name| Term::Var(lowerer.frame.variables.hidden(name)));
        let [source, destination] = build::oriented(competition.grouped_by, [group.clone(), Term::Any]);
        let member = build::atom(edges, vec![source, destination, alpha.clone()]);
        lowerer.derive(totals, vec![group, alpha], build::body(vec![member]));
        totals
    })
}

/// Takes the writes of totals out of `actions`, which do not read them, and gives each such slot with a relation
/// that derives it. Summing a group once, and not for each of its matches, keeps a large one from being quadratic.
pub(super) fn postpone(
    lowerer: &mut Lowerer<'_, '_, '_>,
    actions: &mut Vec<Action>,
) -> Vec<(RelationId, RelationId)> {
    let mut postponed = Vec::new();
    for edge_type in &lowerer.model.edge_types {
        if let EdgeKind::Competing(competition) = &edge_type.kind
            && remove_writes(actions, competition.totals)
        {
            postponed.push((competition.totals, derive(lowerer, competition, edge_type.edges)));
        }
    }
    postponed
}

/// Tells whether there were any.
fn remove_writes(actions: &mut Vec<Action>, relation: RelationId) -> bool {
    let mut found = false;
    actions.retain_mut(|action| match action {
        Action::Write(write) if write.relation == relation => {
            found = true;
            false
        }
        Action::Once(inner) => {
            found |= remove_writes(inner, relation);
            true
        }
        _ => true,
    });
    found
}
