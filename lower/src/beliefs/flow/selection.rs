//! `select_model`, which hands the data and each candidate's edges and priors to one reducer.

use bgl_base::{Diagnostic, Lint};
use bgl_ir::beliefs::{
    Candidate, Criterion, EdgeKind, EdgeType, End, Evidence, GraphId, GroupPrior, Model, Place, Selection,
    SelectionRow, Warnings,
};
use bgl_ir::{Constant, Expr, Merge, Reduction, RelationId, Shape, Term, intrinsics};
use bgl_lang::ast;

use super::inference::names;
use crate::beliefs::draft::{Draft, value_of};
use crate::beliefs::expr::Lowerer;
use crate::beliefs::expr::build::null;
use crate::beliefs::priors::{Start, by_origin};

const NOTHING: Term = Term::Constant(Constant::Null);

fn number(place: usize) -> Term {
    Term::Constant(Constant::Int(place as i64))
}

/// `graphs` are those that `written` names, and `blocks` is the evidence that they come from.
pub(super) fn lower(
    lowerer: &mut Lowerer<'_, '_, '_>,
    written: &ast::Selection,
    graphs: &[GraphId],
    blocks: &[&Evidence],
) -> Option<Selection> {
    let span = written.span;
    let candidates =
        Constant::List(written.candidates.iter().map(|name| Constant::String(name.text.clone())).collect());
    let parameters =
        vec![Constant::string(lowerer.check(criterion(written))?), candidates, Place::of(span).into()];
    let reduction =
        Reduction { reducer: intrinsics::SELECT_MODEL.to_owned(), parameters, inputs: 7, outputs: 3 };
    let shape = Shape::Keyed { keys: 0, merge: Merge::Reduce(vec![reduction]) };
    let choice = lowerer.relation("choice", names(&["Winner", "Text", "Place"]), shape);
    lowerer.finish(Draft::default(), choice, vec![NOTHING; 7]);
    for (block, evidence) in blocks.iter().enumerate() {
        for (edge_type, &counts) in evidence.edge_counts.iter().enumerate() {
            let (draft, row) = Draft::reading(&lowerer.context.ir, counts, 4);
            let leading = [SelectionRow::Data as usize, block, edge_type].map(number);
            lowerer.finish(draft, choice, [&leading[..], &row].concat());
        }
    }

    let structure = structure(lowerer);
    let slots = lowerer.model.slots();
    let replacements =
        Vec::from_iter(slots.iter().map(|&slot| (slot, lowerer.relation_like("chosen", slot))));
    let mut candidates = Vec::new();
    for (place, (name, &graph)) in written.candidates.iter().zip(graphs).enumerate() {
        let kept = lowerer.relation_like(name.as_str(), structure);
        let (draft, mut row) = Draft::reading(&lowerer.context.ir, kept, usize::MAX);
        row.insert(1, number(place));
        lowerer.finish(draft, choice, row);
        let mut copies = vec![(kept, structure)];
        for &(slot, chosen) in &replacements {
            let copy = lowerer.relation_like(&format!("{name}.{}", lowerer.context.ir[slot].name), slot);
            let (mut draft, row) = Draft::reading(&lowerer.context.ir, copy, usize::MAX);
            draft.join(&lowerer.context.ir, choice, &[number(place)], 0);
            lowerer.finish(draft, chosen, row);
            copies.push((copy, slot));
        }
        candidates.push(Candidate { graph, copies });
    }

    let (draft, row) = Draft::reading(&lowerer.context.ir, choice, 3);
    let relation = lowerer.relation("warnings", names(&["Text", "Place"]), Shape::Set);
    lowerer.finish(draft, relation, row[1..].to_vec());
    Some(Selection {
        span,
        candidates,
        winner: choice,
        replacements,
        warnings: Warnings { lint: Lint::TiedModels, relation },
    })
}

fn criterion(written: &ast::Selection) -> Result<&str, Diagnostic> {
    match &written.criterion {
        None => Ok(Criterion::ALL[0].0),
        Some(name) if Criterion::named(name.as_str()).is_some() => Ok(name.as_str()),
        Some(name) => Err(Diagnostic::error(name.span, format!("there is no criterion `{name}`"))
            .with_suggestion(name.as_str(), Criterion::ALL.map(|(name, _)| name))),
    }
}

/// A relation with the edges and the priors of the graph at hand, as the reducer takes them but for their owner.
fn structure(lowerer: &mut Lowerer<'_, '_, '_>) -> RelationId {
    let model = lowerer.model;
    let columns = names(&["Kind", "Type", "Source", "Destination", "First", "Second"]);
    let structure = lowerer.relation("structure", columns, Shape::Keyed { keys: 4, merge: Merge::Unique });
    for (place, EdgeType { edges, kind, .. }) in model.edge_types.iter().enumerate() {
        let of_edges = Draft::reading(&lowerer.context.ir, *edges, 2);
        for (row, (mut draft, ends)) in
            [(SelectionRow::Edge, of_edges), (SelectionRow::Prior, (Draft::default(), vec![NOTHING; 2]))]
        {
            let prior = match (kind, row) {
                (EdgeKind::Independent(_), _) => {
                    Start::in_slots(model, *edges).kept(&Vec::from_iter(ends.iter().map(value_of)))
                }
                (_, SelectionRow::Prior) => {
                    by_origin(model, *edges, |model, _| vec![group_prior(model, place), null()])
                }
                _ => vec![null(); 2],
            };
            let prior = prior.into_iter().map(|value| draft.bind("Prior", value)).collect();
            lowerer.finish(
                draft,
                structure,
                [vec![number(row as usize), number(place)], ends, prior].concat(),
            );
        }
    }
    structure
}

fn group_prior(model: &Model, edge_type: usize) -> Expr {
    let EdgeKind::Competing(competition) = &model.edge_types[edge_type].kind else { return null() };
    let concentrations = match &competition.prior {
        GroupPrior::Uniform { pseudo_count } => Constant::float(*pseudo_count),
        GroupPrior::Listed(entries) => Constant::List(entries.iter().copied().map(Constant::float).collect()),
    };
    let categories =
        competition.categories.as_deref().map_or(Constant::Null, |ids| Constant::List(ids.into()));
    let is_by_destination = Constant::Bool(competition.grouped_by == End::Destination);
    Expr::Constant(Constant::List([is_by_destination, concentrations, categories].into()))
}
