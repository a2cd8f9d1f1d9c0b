//! The rules of `bg:node`, `bg:attr` and the other `bg:` relations, through which clauses see the graph at hand.
//!
//! Only the slots of that graph's model hold anything, so each relation is a union over all models, and over the host's
//! network.

use bgl_base::Span;
use bgl_ir::beliefs::{Attribute, EdgeKind, EdgeType, End, Label, Model, NetworkSlots};
use bgl_ir::{Constant, Expr, Prior, Program, Term, intrinsics};
use bgl_planner::passes::probabilistic::{list, random_choice};

use super::draft::{Draft, call, cell, value_of};
use super::expr::build::marginal_value;
use super::formula::Bindings;
use crate::clauses::{Context, GraphRelation};

/// A body, and the row that it derives.
type Row = (Draft, Vec<Term>);

/// Adds the rules of those `bg:` relations that the program reads.
pub(crate) fn lower_graph_relations(
    context: &mut Context<'_>,
    models: &[Model],
    has_network: bool,
) -> Option<NetworkSlots> {
    let mut network = None;
    for which in GraphRelation::ALL {
        let Some(relation) = context.graph_relation(which) else { continue };
        let label = format!("`{}`", context.ir[relation].name);
        let span = context.ir[relation].span;
        for model in models {
            for (draft, terms) in rows(which, model, &context.ir) {
                context.add_rule(draft.derive(relation, terms, &label, model.span));
            }
        }
        if has_network {
            let slots = *network.get_or_insert_with(|| NetworkSlots::new(&mut context.ir, span));
            let row = network_row(slots, which, &context.ir, span);
            context.ir.rules.extend(row.map(|(draft, terms)| draft.derive(relation, terms, &label, span)));
        }
    }
    network
}

/// A network has probabilities, and no posteriors.
fn network_row(slots: NetworkSlots, which: GraphRelation, program: &Program, span: Span) -> Option<Row> {
    Some(match which {
        GraphRelation::Belief | GraphRelation::EdgeBelief => return None,
        GraphRelation::Node => Draft::reading(program, slots.nodes, usize::MAX),
        GraphRelation::Attribute => {
            let (draft, mut row) = Draft::reading(program, slots.properties, usize::MAX);
            row.push(Term::Constant(Constant::float(0.0)));
            (draft, row)
        }
        GraphRelation::Edge => Draft::reading(program, slots.edges, 4),
        GraphRelation::Link => {
            let (draft, row) = Draft::reading(program, slots.edges, usize::MAX);
            let [choice, concentration] = [4, 5].map(|column| value_of(&row[column]));
            chosen_at_random((draft, row), Some(choice), concentration, span)
        }
    })
}

fn rows(which: GraphRelation, model: &Model, program: &Program) -> Vec<Row> {
    let labels = model.labels.iter();
    let span = model.span;
    match which {
        GraphRelation::Node => labels.map(|label| node_row(label, program, span)).collect(),
        GraphRelation::Attribute => {
            let attributes = labels.flat_map(|label| &label.attributes);
            attributes.map(|attribute| attribute_row(attribute, program, span)).collect()
        }
        GraphRelation::Edge => {
            model.edge_types.iter().map(|edges| edge_row(edges, program, span).0).collect()
        }
        GraphRelation::Link => model.edge_types.iter().map(|edges| link_row(edges, program, span)).collect(),
        GraphRelation::Belief => labels
            .flat_map(|label| &label.attributes)
            .filter_map(|it| belief_row(it, program, span))
            .collect(),
        GraphRelation::EdgeBelief => {
            model.edge_types.iter().map(|edges| edge_belief_row(edges, program, span)).collect()
        }
    }
}

fn belief_row(attribute: &Attribute, program: &Program, span: Span) -> Option<Row> {
    let function = attribute.kind.prior()?.family.value_function();
    let (mut draft, columns) = Draft::reading(program, attribute.cells, usize::MAX);
    let distribution = draft.bind("Distribution", call(&function, &columns[1..], span));
    Some((draft, vec![columns[0].clone(), text(&attribute.name), distribution]))
}

fn edge_belief_row(edge_type: &EdgeType, program: &Program, span: Span) -> Row {
    let (mut draft, columns) = Draft::reading(program, edge_type.edges, usize::MAX);
    let distribution = match &edge_type.kind {
        EdgeKind::Independent(_) => call(intrinsics::BETA_VALUE, &columns[2..], span),
        EdgeKind::Competing(competition) => {
            let group = usize::from(competition.grouped_by == End::Destination);
            marginal_value(value_of(&columns[2]), cell(competition.totals, &columns[group..=group], 0), span)
        }
    };
    let row = vec![
        columns[0].clone(),
        text(&edge_type.name),
        columns[1].clone(),
        draft.bind("Distribution", distribution),
    ];
    (draft, row)
}

fn node_row(label: &Label, program: &Program, span: Span) -> Row {
    let (mut draft, node) = Draft::reading(program, label.nodes, 1);
    let id = draft.bind("Id", call(intrinsics::ID_OF, &node, span));
    (draft, vec![node[0].clone(), text(&label.name), id])
}

fn attribute_row(attribute: &Attribute, program: &Program, span: Span) -> Row {
    let (mut draft, columns) = Draft::reading(program, attribute.cells, usize::MAX);
    let node = &columns[0];
    let stored = &columns[1..];
    let float = |number| Term::Constant(Constant::float(number));
    let [mean, variance] = match attribute.kind.prior() {
        Some(Prior { family, .. }) => {
            let bindings = Bindings::of_cell(stored.iter().map(value_of).collect(), span);
            [family.mean, family.variance].map(|formula| bindings.lower(formula))
        }
        None => [value_of(&stored[0]), value_of(&float(0.0))],
    };
    let row =
        vec![node.clone(), text(&attribute.name), draft.bind("Mean", mean), draft.bind("Variance", variance)];
    (draft, row)
}

/// Also gives the concentration of the edge's posterior.
fn edge_row(edge_type: &EdgeType, program: &Program, span: Span) -> (Row, Expr) {
    let (mut draft, columns) = Draft::reading(program, edge_type.edges, usize::MAX);
    let (ends, stored) = columns.split_at(2);
    let (probability, concentration) = match &edge_type.kind {
        EdgeKind::Independent(_) => {
            (call(intrinsics::BETA_MEAN, stored, span), call(intrinsics::ADD, stored, span))
        }
        EdgeKind::Competing(competition) => {
            let group = if competition.grouped_by == End::Source { &ends[..1] } else { &ends[1..] };
            let total = cell(competition.totals, group, 0);
            (Expr::call(intrinsics::RATIO, vec![value_of(&stored[0]), total.clone()], span), total)
        }
    };
    let row =
        vec![ends[0].clone(), text(&edge_type.name), ends[1].clone(), draft.bind("Probability", probability)];
    ((draft, row), concentration)
}

fn link_row(edge_type: &EdgeType, program: &Program, span: Span) -> Row {
    let ((draft, row), concentration) = edge_row(edge_type, program, span);
    let group = match &edge_type.kind {
        EdgeKind::Independent(_) => None,
        EdgeKind::Competing(competition) => Some(if competition.grouped_by == End::Source { 0 } else { 2 }),
    };
    let choice = group.map(|end| list([&row[1], &row[end]].map(value_of), span));
    chosen_at_random((draft, row), choice, concentration, span)
}

/// Turns a row that starts as one of `bg:edge` into one of `bg:link`. With no `choice`, the edge is one of its own.
fn chosen_at_random((mut draft, mut row): Row, choice: Option<Expr>, concentration: Expr, span: Span) -> Row {
    let edge = value_of(&draft.bind("Edge", list([1, 0, 2].map(|column| value_of(&row[column])), span)));
    draft.bind(
        "Toss",
        random_choice(choice.unwrap_or(edge.clone()), edge, value_of(&row[3]), Some(concentration), span),
    );
    row.truncate(3);
    (draft, row)
}

fn text(name: &str) -> Term {
    Term::Constant(Constant::string(name))
}
