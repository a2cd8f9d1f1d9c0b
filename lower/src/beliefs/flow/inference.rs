//! `infer_beliefs`, which hands all the independent edges to one reducer and takes back their new posteriors.

use bgl_base::Lint;
use bgl_ir::beliefs::{EdgeKind, Inference, Place, Warnings};
use bgl_ir::{Constant, Expr, Merge, Reduction, RelationId, Shape, Term, intrinsics};

use crate::beliefs::draft::Draft;
use crate::beliefs::expr::Lowerer;
use crate::beliefs::expr::build::null;
use crate::beliefs::priors::Start;

const NOTHING: Term = Term::Constant(Constant::Null);

/// `number` is the place of the step in its pipeline.
pub(super) fn lower(lowerer: &mut Lowerer<'_, '_, '_>, number: usize) -> Inference {
    let model = lowerer.model;
    let span = lowerer.owner.span;
    let parameters = vec![Place::of(span).into()];
    let reduction =
        Reduction { reducer: intrinsics::INFER_BELIEFS.to_owned(), parameters, inputs: 6, outputs: 5 };
    let columns = names(&["Number", "Type", "Source", "Destination", "Alpha", "Beta"]);
    let results =
        lowerer.relation("results", columns, Shape::Keyed { keys: 1, merge: Merge::Window(reduction) });
    lowerer.finish(Draft::default(), results, vec![NOTHING; 7]);

    let mut replacements = Vec::new();
    for (edge_type, place) in
        model.edge_types.iter().zip(0..).filter(|(it, _)| matches!(it.kind, EdgeKind::Independent(_)))
    {
        let slot = edge_type.edges;
        let place = Term::Constant(Constant::Int(place));
        let (mut draft, row) = Draft::reading(&lowerer.context.ir, slot, 4);
        // An edge with no ends is in no pool, and so has the prior of the whole type.
        let prior = Start::in_slots(model, slot).kept(&[null(), null()]);
        let mean = draft.bind("PriorMean", Expr::call(intrinsics::BETA_MEAN, prior, span));
        lowerer.finish(draft, results, [vec![NOTHING, place.clone()], row, vec![mean]].concat());

        let informed = lowerer.relation_like(&edge_type.name, slot);
        let (draft, row) = rows_of(lowerer, results, place);
        lowerer.finish(draft, informed, row);
        replacements.push((slot, informed));
    }

    let (draft, row) = rows_of(lowerer, results, NOTHING);
    let report =
        lowerer.relation("report", names(&["Value"]), Shape::Keyed { keys: 0, merge: Merge::Unique });
    lowerer.finish(draft.clone(), report, row[..1].to_vec());
    let relation = lowerer.relation("warnings", names(&["Text", "Place"]), Shape::Set);
    lowerer.finish(draft, relation, row[1..3].to_vec());
    Inference {
        number,
        span,
        replacements,
        report,
        warnings: Warnings { lint: Lint::NotConverged, relation },
    }
}

/// A body over the results that have this in place of a type, and their other columns.
fn rows_of(lowerer: &Lowerer<'_, '_, '_>, results: RelationId, edge_type: Term) -> (Draft, Vec<Term>) {
    let mut draft = Draft::default();
    let row = draft.join(&lowerer.context.ir, results, &[Term::Any, edge_type], 4);
    (draft, row)
}

pub(super) fn names(columns: &[&str]) -> Vec<String> {
    columns.iter().map(|&column| column.to_owned()).collect()
}
