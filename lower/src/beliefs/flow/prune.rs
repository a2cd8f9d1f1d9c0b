//! `prune_edges`, which derives the edges that go and then what is left of each slot.

use bgl_ir::beliefs::{EdgeKind, GraphId, Step};
use bgl_ir::{Atom, Premise, RelationId, Shape, Term};
use bgl_lang::ast::{self, Ident};

use crate::beliefs::expr::{Binding, Lowerer, build};
use crate::beliefs::rule::totals;

/// What the condition calls the edge at hand.
const EDGE: &str = "edge";

pub(super) fn lower(
    lowerer: &mut Lowerer<'_, '_, '_>,
    name: &Ident,
    condition: &ast::Expr,
    graph: GraphId,
) -> Option<Step> {
    let place = lowerer.check(lowerer.model.edge_type_index(name))?;
    let edge_type = &lowerer.model.edge_types[place];

    let ends = ["source", "destination"].map(|end| lowerer.frame.variables.named(end));
    let mut premises = Vec::new();
    let edge = lowerer.edge_atom(place, ends, EDGE, &mut premises);
    lowerer.frame.bind(&EDGE.into(), Binding::Edge(edge));
    lowerer.conjunction(condition, &mut premises)?;
    let columns = lowerer.context.ir[edge_type.edges].columns[..2].to_vec();
    let pruned = lowerer.relation("pruned", columns, Shape::Set);
    lowerer.derive(pruned, ends.map(Term::Var).into(), build::body(premises));

    let edges = survivors_of(lowerer, "edges", edge_type.edges, pruned);
    let mut survivors = vec![(edge_type.edges, edges)];
    if let EdgeKind::Competing(competition) = &edge_type.kind {
        survivors.push((competition.totals, totals::derive(lowerer, competition, edges)));
    }
    for attribute in &edge_type.attributes {
        survivors.push((attribute.cells, survivors_of(lowerer, &attribute.name, attribute.cells, pruned)));
    }
    Some(Step::Prune { pruned, survivors, graph })
}

/// A relation with the cells of `slot` whose edges are not `pruned`.
fn survivors_of(
    lowerer: &mut Lowerer<'_, '_, '_>,
    role: &str,
    slot: RelationId,
    pruned: RelationId,
) -> RelationId {
    lowerer.in_new_frame(|lowerer| {
        let columns = lowerer.context.ir[slot].columns.clone();
        let shape = lowerer.context.ir[slot].shape.clone();
        let terms: Vec<Term> =
            columns.iter().map(|column| Term::Var(lowerer.frame.variables.hidden(column))).collect();
        let survivors = lowerer.relation(role, columns, shape);
        let is_kept = Premise::Absent(Atom { relation: pruned, terms: terms[..2].to_vec() });
        lowerer.derive(survivors, terms.clone(), build::body(vec![build::atom(slot, terms), is_kept]));
        survivors
    })
}
