//! The search for observations that lie far from their posterior.

use bgl_base::Lint;
use bgl_ir::beliefs::Warnings;
use bgl_ir::{Comparison, Constant, Expr, RelationId, Shape, Term, intrinsics};

use super::builder::{Builder, Summary};
use super::observation::{ONCE, Observation};
use crate::beliefs::draft::{Draft, cell, value_of};
use crate::beliefs::expr::build::float;

impl Builder<'_> {
    /// The observations of a `Real` attribute that do not force it, each with a body, so that they can be read
    /// twice. The stated ones become the rows of a bag, and one observation that reads it.
    pub fn gather_samples(&mut self, slot: RelationId) -> Vec<Observation> {
        let samples = self.observations(slot).into_iter().filter(|observation| !observation.is_forced);
        let (stated, derived): (Vec<_>, Vec<_>) = samples.partition(|sample| sample.body.is_none());
        let mut samples: Vec<Observation> = derived.into_iter().cloned().collect();
        if !stated.is_empty() {
            let name = self.name_after(slot, ":stated");
            samples.push(Observation::tabulated(self.program, name, &stated, self.span));
        }
        samples
    }

    /// Adds the warning about the `samples` that lie too far from their posterior in `cells`.
    pub fn warn_of_outliers(&mut self, slot: RelationId, cells: RelationId, samples: &[Observation]) {
        let Some(posterior) = self.model.posterior(slot).filter(|_| !samples.is_empty()) else { return };
        let Some(threshold) = posterior.prior.outlier_threshold else { return };
        let attribute = &format!("{}.{}", posterior.owner, posterior.name);
        let span = self.span;
        let threshold = Constant::float(threshold);
        let is_beyond = |term: &Term| {
            Expr::compare(value_of(term), Comparison::Greater, Expr::Constant(threshold.clone()), span)
        };

        // If the cells say how far their observations reach, the bodies are read again only if one may have an outlier.
        let suspected = self.add_relation(slot, ":suspected", Vec::new(), Shape::Set);
        let (mut draft, row) = self.read(cells, 3);
        row.get(self.program[slot].columns.len()).into_iter().for_each(|reach| draft.test(is_beyond(reach)));
        self.derive(suspected, Vec::new(), draft);

        let summary = Summary {
            reducer: intrinsics::OUTLIERS,
            parameters: vec![Constant::string(attribute), threshold.clone()],
            inputs: 3 + self.program[slot].key_count(),
            outputs: &["Text", "Place"],
        };
        let outliers = self.add_summaries_by(Vec::new(), slot, ":outliers", summary);
        for Observation { keys, value, scale, weight, place, span, body, .. } in samples {
            let mut draft: Draft = body.as_deref().cloned().unwrap_or_default();
            draft.join(self.program, suspected, &[], 0);
            if *weight != ONCE {
                draft.test(Expr::compare(value_of(weight), Comparison::Greater, float(0.0), *span));
            }
            let arguments =
                vec![value_of(value), value_of(scale), cell(cells, keys, 0), cell(cells, keys, 1)];
            let score = draft.bind("Score", Expr::call(intrinsics::STANDARD_SCORE, arguments, *span));
            draft.test(is_beyond(&score));
            let row = [&[score, place.clone(), value.clone()], &keys[..]].concat();
            self.derive_at(*span, outliers, row, draft);
        }
        self.warnings.push(Warnings { lint: Lint::Outlier, relation: outliers });
    }
}
