//! The rules of `bg:node`, `bg:attr` and `bg:edge`, through which clauses see the graph at hand.
//!
//! Only the slots of that graph's model hold anything, so each relation is a union over all models.

use bgl_lang::Span;

use super::draft::{Draft, call, cell, value_of};
use super::{Attribute, AttributeKind, EdgeKind, EdgeType, End, Label, Model};
use crate::clauses::GraphRelation;
use crate::compile::Context;
use crate::ir::{Constant, Expr, Program, Term};

/// A body, and the row that it derives.
type Row = (Draft, Vec<Term>);

/// Adds the rules of those `bg:` relations that the program reads.
pub(crate) fn lower_graph_relations(context: &mut Context<'_>, models: &[Model]) {
    for which in [GraphRelation::Node, GraphRelation::Attribute, GraphRelation::Edge] {
        let Some(relation) = context.graph_relation(which) else { continue };
        let label = format!("`{}`", context.ir[relation].name);
        for model in models {
            for (draft, terms) in rows(which, model, &context.ir) {
                context.add_rule(draft.derive(relation, terms, &label, model.span));
            }
        }
    }
}

fn rows(which: GraphRelation, model: &Model, program: &Program) -> Vec<Row> {
    let (labels, span) = (model.labels.iter(), model.span);
    match which {
        GraphRelation::Node => labels.map(|label| node_row(label, program, span)).collect(),
        GraphRelation::Attribute => {
            let attributes = labels.flat_map(|label| &label.attributes);
            attributes.map(|attribute| attribute_row(attribute, program, span)).collect()
        }
        GraphRelation::Edge => model.edge_types.iter().map(|edges| edge_row(edges, program, span)).collect(),
    }
}

fn node_row(label: &Label, program: &Program, span: Span) -> Row {
    let (mut draft, node) = Draft::reading(program, label.nodes, 1);
    let id = draft.bind("Id", call("bg:id_of", &node, span));
    (draft, vec![node[0].clone(), text(&label.name), id])
}

fn attribute_row(attribute: &Attribute, program: &Program, span: Span) -> Row {
    let (mut draft, columns) = Draft::reading(program, attribute.cells, usize::MAX);
    let (node, stored) = (&columns[0], &columns[1..]);
    let float = |number| Term::Constant(Constant::float(number));
    let (mean, variance) = match attribute.kind {
        AttributeKind::Real { .. } => {
            (value_of(&stored[0]), call("bg:ratio", [&float(1.0), &stored[1]], span))
        }
        AttributeKind::Bool { .. } => {
            (call("bg:beta_mean", stored, span), call("bg:beta_variance", stored, span))
        }
        AttributeKind::Int | AttributeKind::String => (value_of(&stored[0]), value_of(&float(0.0))),
    };
    let row =
        vec![node.clone(), text(&attribute.name), draft.bind("Mean", mean), draft.bind("Variance", variance)];
    (draft, row)
}

fn edge_row(edge_type: &EdgeType, program: &Program, span: Span) -> Row {
    let (mut draft, columns) = Draft::reading(program, edge_type.edges, usize::MAX);
    let (ends, stored) = columns.split_at(2);
    let probability = match &edge_type.kind {
        EdgeKind::Independent { .. } => call("bg:beta_mean", stored, span),
        EdgeKind::Competing(competition) => {
            let group = if competition.grouped_by == End::Source { &ends[..1] } else { &ends[1..] };
            Expr::call("bg:ratio", vec![value_of(&stored[0]), cell(competition.totals, group, 0)], span)
        }
    };
    let row =
        vec![ends[0].clone(), text(&edge_type.name), ends[1].clone(), draft.bind("Probability", probability)];
    (draft, row)
}

fn text(name: &str) -> Term {
    Term::Constant(Constant::string(name))
}
