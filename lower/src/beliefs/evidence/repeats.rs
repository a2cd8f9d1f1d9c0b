//! Statements that repeat another but for their literals become the rows of a table, which one observation reads.

use bgl_ir::beliefs::{Model, Place};
use bgl_ir::{Constant, Expr, Facts, Merge, Relation, Shape, Term, intrinsics};
use bgl_lang::ast::{self, NodeRef, Outcome, Subject};

use super::observation::Observation;
use super::outcome;
use crate::beliefs::draft::{Draft, value_of};
use crate::beliefs::folding;
use crate::clauses::Context;

/// The observation that makes all the repeats of `written`, which has itself been lowered to `first`.
pub(super) fn lower(
    context: &mut Context<'_>,
    model: &Model,
    (written, first): (&ast::Observation, &Observation),
    repeats: &ast::Repeats,
) -> Observation {
    let labels = labels(&written.subject);
    let width = repeats.literals.len() / repeats.spans.len();
    let literal_names = ["Id", "OtherId"][..labels.len()].iter().chain(&["Value"]).take(width);
    let names = ["Number"].iter().chain(literal_names).chain(&["Place"]).map(|&name| name.to_owned());
    let name = format!("{}:repeated", context.ir[first.slot].name);
    // Beside a key, the many different values and places need not be interned.
    let shape = Shape::Keyed { keys: 1, merge: Merge::Unique };
    let mut table = Relation::new(&name, names.collect(), shape, written.span);
    table.facts = Facts::with_capacity(repeats.spans.len(), width + 2);
    let check = checker(model, written);
    let mut row = Vec::new();
    for ((literals, &span), number) in repeats.literals.chunks_exact(width).zip(&repeats.spans).zip(0..) {
        row.clear();
        row.push(Constant::Int(number));
        row.extend(literals.iter().map(folding::literal));
        row.push(Place::of(span).into());
        match check(&row[1..=width], span) {
            Ok(()) => table.facts.push(row.drain(..)),
            Err(error) => context.report(error),
        }
    }
    let table = context.ir.add_relation(table);
    let (mut draft, row) = Draft::reading(&context.ir, table, width + 2);
    let row = &row[1..];
    let node = |(label, id): (&&ast::Ident, &Term)| {
        let label = Expr::Constant(Constant::String(label.text.clone()));
        draft.bind("Node", Expr::call(intrinsics::NODE_OF, vec![label, value_of(id)], written.span))
    };
    let keys = labels.iter().zip(row).map(node).collect();
    let value = row[labels.len()..width].first().unwrap_or(&first.value).clone();
    Observation { keys, value, place: row[width].clone(), body: Some(Box::new(draft)), ..first.clone() }
}

fn labels(subject: &Subject) -> Vec<&ast::Ident> {
    match subject {
        Subject::Node(node) => vec![&node.label],
        Subject::Edge(edge) => [&edge.source, &edge.target]
            .into_iter()
            .filter_map(|end| if let NodeRef::Literal(node) = end { Some(&node.label) } else { None })
            .collect(),
        Subject::Variable(_) => Vec::new(),
    }
}

/// The checks of a statement that depend on its literals.
fn checker<'m>(
    model: &'m Model,
    written: &ast::Observation,
) -> impl Fn(&[Constant], bgl_base::Span) -> Result<(), bgl_base::Diagnostic> + use<'m> {
    let name = if let Outcome::Value(seen) = &written.outcome { Some(&seen.attribute) } else { None };
    let (edge_type, attribute) = match &written.subject {
        Subject::Edge(edge) => {
            let edge_type = model.edge_type(&edge.edge_type).ok();
            (edge_type, edge_type.zip(name).and_then(|(owner, name)| owner.attribute(name).ok()))
        }
        Subject::Node(node) => (
            None,
            model.label(&node.label).ok().zip(name).and_then(|(owner, name)| owner.attribute(name).ok()),
        ),
        Subject::Variable(_) => (None, None),
    };
    move |literals, span| {
        let (ids, value) = literals.split_at(if edge_type.is_some() { 2 } else { 1 });
        if let Some((edge_type, (end, categories))) = edge_type.zip(edge_type.and_then(outcome::categories))
            && let Some(id) = folding::node_id(ids[end].clone())
        {
            outcome::check_category(&edge_type.name, categories, &id, span)?;
        }
        attribute
            .zip(value.first())
            .map_or(Ok(()), |(attribute, value)| outcome::check_value(attribute, value, span))
    }
}
