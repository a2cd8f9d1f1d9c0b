//! The search for observations that lie far from their posterior.

use bgl_ir::{Comparison, Constant, Expr, RelationId, Shape, Term, intrinsics};

use super::builder::{Builder, Summary};
use super::observation::Observation;
use crate::beliefs::draft::{Draft, cell, value_of};

impl Builder<'_> {
    /// The observations of a `Real` attribute that do not force it, each with a body, so that they can be read
    /// twice. The stated ones become the rows of a bag, and one observation that reads it.
    pub fn gather_samples(&mut self, slot: RelationId, observations: &[&Observation]) -> Vec<Observation> {
        let samples = observations.iter().copied().filter(|observation| !observation.is_forced);
        let (stated, derived): (Vec<_>, Vec<_>) = samples.partition(|sample| sample.body.is_none());
        let mut samples: Vec<Observation> = derived.into_iter().cloned().collect();
        let Some(&first) = stated.first() else { return samples };

        let mut columns = self.key_columns(slot);
        columns.extend(["Value", "Precision", "Place"].map(str::to_owned));
        let bag = self.add_relation(slot, ":stated", columns, Shape::Bag);
        for sample in stated {
            self.record(bag, sample, &[&sample.value, &sample.precision, &sample.place]);
        }
        let (draft, row) = self.read(bag, 0);
        let (keys, rest) = row.split_at(first.keys.len());
        let [value, precision, place] = [0, 1, 2].map(|column| rest[column].clone());
        let body = Some(Box::new(draft));
        samples.push(Observation {
            keys: keys.to_vec(),
            value,
            precision,
            place,
            span: self.span,
            body,
            ..*first
        });
        samples
    }

    /// Adds the warning about the `samples` that lie further than `threshold` from their posterior in `cells`.
    pub fn warn_of_outliers(
        &mut self,
        slot: RelationId,
        cells: RelationId,
        samples: &[Observation],
        attribute: &str,
        threshold: f64,
    ) {
        let span = self.span;
        let threshold = Constant::float(threshold);
        let is_beyond = |term: &Term| {
            Expr::compare(value_of(term), Comparison::Greater, Expr::Constant(threshold.clone()), span)
        };

        // The bodies are read again only if some cell may have an outlier.
        let suspected = self.add_relation(slot, ":suspected", Vec::new(), Shape::Set);
        let (mut draft, row) = self.read(cells, 3);
        draft.test(is_beyond(&row[row.len() - 1]));
        self.derive(suspected, Vec::new(), draft);

        let summary = Summary {
            reducer: intrinsics::OUTLIERS,
            parameters: vec![Constant::string(attribute), threshold.clone()],
            inputs: 3 + self.program[slot].key_count(),
            outputs: &["Text", "Place"],
        };
        let outliers = self.add_summaries_by(Vec::new(), slot, ":outliers", summary);
        for Observation { keys, value, precision, place, span, body, .. } in samples {
            let mut draft: Draft = body.as_deref().cloned().unwrap_or_default();
            draft.join(self.program, suspected, &[], 0);
            let arguments =
                vec![value_of(value), value_of(precision), cell(cells, keys, 0), cell(cells, keys, 1)];
            let score = draft.bind("Score", Expr::call(intrinsics::STANDARD_SCORE, arguments, *span));
            draft.test(is_beyond(&score));
            let row = [&[score, place.clone(), value.clone()], &keys[..]].concat();
            self.derive_at(*span, outliers, row, draft);
        }
        self.warnings.push(outliers);
    }
}
