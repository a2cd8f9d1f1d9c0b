//! Applies all of a rule's `observe e unchosen` to a large group at once.
//!
//! Each such observation raises every other edge of its group, so doing them in turn is quadratic at a hub. If no other
//! action can see the group in between, the group's first match raises each edge by all that it is due.

use bgl_base::Span;
use bgl_ir::beliefs::EdgeKind;
use bgl_ir::{Action, Comparison, Constant, Expr, Merge, Premise, RelationId, Shape, Term, Var, intrinsics};

use super::actions::Actions;
use crate::beliefs::expr::build::{self, choose, float, oriented};
use crate::beliefs::expr::{EdgeVariable, Lowerer};

/// A group with no more rivals than this is raised match by match, so that `why` can show each step.
const FEW_RIVALS: f64 = 64.0;

/// An `observe e unchosen` of an edge of the pattern.
pub(super) struct Unchosen {
    /// Its place among the rule's actions.
    pub place: usize,
    pub edge: EdgeVariable,
    pub span: Span,
}

/// The rule must visit each match once, and its totals must be derived afresh after it.
pub(super) fn batch(
    lowerer: &mut Lowerer<'_, '_, '_>,
    unchosen: &Unchosen,
    matches: RelationId,
    actions: &mut [Action],
) {
    let Unchosen { place, ref edge, span } = *unchosen;
    let edge_type = &lowerer.model.edge_types[edge.edge_type];
    let EdgeKind::Competing(competition) = &edge_type.kind else { return };
    let edges = edge_type.edges;
    if actions.iter().enumerate().any(|(other, action)| other != place && touches(action, edges)) {
        return;
    }
    let [group, named] = oriented(competition.grouped_by, edge.ends);
    let [group_column, _] = oriented(competition.grouped_by, [0, 1]);
    let sizes = count_by(lowerer, "sizes", edges, &[group_column]);
    let in_group = count_by(lowerer, "unchosen_in_group", matches, &[group.index()]);
    let of_edge = count_by(lowerer, "unchosen", matches, &[group.index(), named.index()]);
    let of_group = |relation| build::cell(relation, &[Expr::Var(group)], 0);

    let mut batched = Actions::new(lowerer, span);
    let (rivals, share) = batched.share_among_rivals(of_group(sizes));
    let is_small = Expr::compare(Expr::Var(rivals), Comparison::LessOrEqual, float(FEW_RIVALS), span);
    // The total is not read while the rule runs, so zero can mark a group that is done.
    let is_due = Expr::compare(of_group(competition.totals), Comparison::Greater, float(0.0), span);
    let mut premises = vec![Premise::Test(Expr::Or(vec![is_small.clone(), is_due]))];

    let neighbour = batched.lowerer.frame.variables.hidden("Neighbour");
    let ends = oriented(competition.grouped_by, [group, neighbour]);
    let alpha = batched.lowerer.edge_atom(edge.edge_type, ends, "edge", &mut premises).stored.remove(0);
    let is_named = Expr::compare(Expr::Var(neighbour), Comparison::Same, Expr::Var(named), span);
    let own = build::cell(of_edge, &[Expr::Var(group), Expr::Var(neighbour)], 0);
    let own = Expr::Coalesce(vec![own, Expr::Constant(Constant::Int(0))]);
    let of_others = batched.call(intrinsics::SUBTRACT, [of_group(in_group), own]);
    let times = batched.lowerer.frame.variables.hidden("Times");
    premises
        .push(Premise::Bind(times, choose(is_small, choose(is_named, float(0.0), float(1.0)), of_others)));
    premises.push(Premise::Test(Expr::compare(Expr::Var(times), Comparison::Greater, float(0.0), span)));

    let gain = batched.call(intrinsics::MULTIPLY, [Expr::Var(share), Expr::Var(times)]);
    let raised = batched.call(intrinsics::ADD, [alpha, gain]);
    batched.write(edges, &ends, vec![raised], premises);
    batched.write(competition.totals, &[group], vec![float(0.0)], Vec::new());
    actions[place] = Action::Once(batched.finish().0);
}

/// A relation that counts the rows of `source` by these columns.
fn count_by(
    lowerer: &mut Lowerer<'_, '_, '_>,
    role: &str,
    source: RelationId,
    columns: &[usize],
) -> RelationId {
    lowerer.in_new_frame(|lowerer| {
        let names = lowerer.context.ir[source].columns.clone();
        let vars: Vec<Var> = names.iter().map(|name| lowerer.frame.variables.hidden(name)).collect();
        let kept = columns.iter().map(|&column| names[column].clone()).chain(["Count".to_owned()]).collect();
        let merge = Merge::Reduce(vec![build::reduction("fn:count", 0)]);
        let counts = lowerer.relation(role, kept, Shape::Keyed { keys: columns.len(), merge });
        let head = columns.iter().map(|&column| Term::Var(vars[column])).collect();
        let row = build::atom(source, vars.into_iter().map(Term::Var).collect());
        lowerer.derive(counts, head, build::body(vec![row]));
        counts
    })
}

/// Whether the action reads or writes the relation.
fn touches(action: &Action, relation: RelationId) -> bool {
    let mut is_read = false;
    let mut note = |read, _| is_read |= read == relation;
    match action {
        Action::Let(_, value) => value.for_each_read(&mut note),
        Action::Once(actions) => return actions.iter().any(|action| touches(action, relation)),
        Action::Write(write) if write.relation == relation => return true,
        Action::Write(write) => {
            write.keys.iter().chain(&write.values).for_each(|operand| operand.for_each_read(&mut note));
            write.body.for_each_read(&mut note);
        }
    }
    is_read
}
