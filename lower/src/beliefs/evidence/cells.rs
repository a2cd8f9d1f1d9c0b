//! The cells of attributes and of independent edges.

use bgl_ir::beliefs::{Attribute, AttributeKind};
use bgl_ir::{Constant, Family, Prior, RelationId, Term, intrinsics};

use super::builder::{Builder, Summary};
use super::observation::Observation;

const FORCED: Term = Term::Constant(Constant::Bool(true));
const UNFORCED: Term = Term::Constant(Constant::Bool(false));
const NOTHING: Term = Term::Constant(Constant::Null);

/// The inputs with which an independent edge comes to exist without being observed.
pub(super) const MENTION: [Term; 2] = [NOTHING, UNFORCED];

impl Builder<'_> {
    /// Fills an attribute of `owners`, the nodes or the edges, which is called `owner`. Gives a relation that has
    /// the keys of the cells that are observed, if any is.
    pub fn build_attribute(
        &mut self,
        owner: &str,
        owners: RelationId,
        attribute: &Attribute,
    ) -> Option<RelationId> {
        let prior = attribute.kind.initial_cell();
        let observed = self.observe_attribute(owner, attribute, &prior);
        let cells = self.add_contents(attribute.cells);
        let (mut untouched, mut row) = self.read(owners, 0);
        if let Some(observed) = observed {
            untouched.exclude(self.program, observed, &row);
            let (draft, row) = self.read(observed, prior.len());
            self.derive(cells, row, draft);
        }
        row.extend(prior.into_iter().map(Term::Constant));
        self.derive(cells, row, untouched);
        observed
    }

    /// Fills the edges of an independent type.
    pub fn build_independent(&mut self, slot: RelationId, alpha: f64, beta: f64) -> RelationId {
        let edges = self.bool_cells(
            slot,
            "",
            (intrinsics::BETA, ["Alpha", "Beta"]),
            &[alpha, beta].map(Constant::float),
            intrinsics::FORCED_EDGE,
        );
        self.fill(slot, edges);
        edges
    }

    fn observe_attribute(
        &mut self,
        owner: &str,
        attribute: &Attribute,
        prior: &[Constant],
    ) -> Option<RelationId> {
        let slot = attribute.cells;
        let observations = Some(self.observations(slot)).filter(|all| !all.is_empty())?;
        Some(match attribute.kind {
            AttributeKind::Real(Prior { family, outlier_threshold, .. }) => {
                let samples = self.gather_samples(slot, &observations);
                let observed = self.real_cells(slot, family, prior, &samples);
                self.program[observed].span = observations[0].span;
                if let Some(threshold) = outlier_threshold.filter(|_| family.is_normal) {
                    let name = format!("{owner}.{}", attribute.name);
                    self.warn_of_outliers(slot, observed, &samples, &name, threshold);
                }
                observed
            }
            AttributeKind::Bool(Prior { family, .. }) => self.bool_cells(
                slot,
                ":observed",
                (family.reducer, family.columns),
                prior,
                intrinsics::FORCED_BOOL,
            ),
            AttributeKind::Int => self.plain_cells(slot, intrinsics::PLAIN_INT, &observations),
            AttributeKind::String => self.plain_cells(slot, intrinsics::PLAIN_STRING, &observations),
        })
    }

    fn real_cells(
        &mut self,
        slot: RelationId,
        family: &Family,
        prior: &[Constant],
        samples: &[Observation],
    ) -> RelationId {
        let summarise = |builder: &mut Self, suffix: &str, prior: &[Constant]| {
            // The reducer of a normal family also says how far its observations reach, for the search for outliers.
            let outputs =
                &Vec::from_iter(family.columns.into_iter().chain(family.is_normal.then_some("Reach")));
            let summary = Summary { reducer: family.reducer, parameters: prior.to_vec(), inputs: 3, outputs };
            let cells = builder.add_summaries(slot, suffix, summary);
            for sample in samples {
                builder.record(cells, sample, &[&sample.value, &sample.precision, &UNFORCED]);
            }
            cells
        };
        let cells = summarise(self, ":observed", prior);
        self.force(slot, cells, intrinsics::FORCED_REAL, &[NOTHING, FORCED]);
        self.keep_statistics(slot, summarise);
        cells
    }

    /// If the evidence is added to a graph, summarises the observations once more, with a prior that weighs nothing.
    fn keep_statistics(
        &mut self,
        slot: RelationId,
        summarise: impl Fn(&mut Self, &str, &[Constant]) -> RelationId,
    ) {
        if self.is_update {
            let statistics = summarise(self, ":statistics", &[0.0, 0.0].map(Constant::float));
            self.statistics.insert(slot, statistics);
        }
    }

    fn bool_cells(
        &mut self,
        slot: RelationId,
        suffix: &str,
        (reducer, columns): (&str, [&str; 2]),
        prior: &[Constant],
        forcing: &str,
    ) -> RelationId {
        let summarise = |builder: &mut Self, suffix: &str, prior: &[Constant]| {
            let summary = Summary { reducer, parameters: prior.to_vec(), inputs: 2, outputs: &columns };
            let cells = builder.add_summaries(slot, suffix, summary);
            for observation in builder.observations(slot).into_iter().filter(|it| !it.is_forced) {
                builder.record(cells, observation, &[&observation.value, &UNFORCED]);
            }
            cells
        };
        let cells = summarise(self, suffix, prior);
        self.force(slot, cells, forcing, &[FORCED]);
        self.keep_statistics(slot, summarise);
        cells
    }

    fn plain_cells(&mut self, slot: RelationId, reducer: &str, observations: &[&Observation]) -> RelationId {
        let (forcings, others): (Vec<_>, Vec<_>) = observations.iter().partition(|each| each.is_forced);
        if forcings.is_empty() {
            return self.agreed(slot, ":observed", reducer, &others);
        }
        let forced = self.agreed(slot, ":forced", reducer, &forcings);
        let unforced = self.agreed(slot, ":unforced", reducer, &others);
        let cells = self.add_like(slot, ":observed");
        let (draft, row) = self.read(forced, 1);
        self.derive(cells, row, draft);
        let (mut draft, row) = self.read(unforced, 1);
        draft.exclude(self.program, forced, &row[..row.len() - 1]);
        self.derive(cells, row, draft);
        cells
    }

    /// Gives `cells` the one value that each cell's forcings agree on, followed by `inputs`. Settling that
    /// first spares the cells that are not forced from keeping any places.
    fn force(&mut self, slot: RelationId, cells: RelationId, reducer: &str, inputs: &[Term]) {
        let mut forcings = self.observations(slot);
        forcings.retain(|observation| observation.is_forced);
        if !forcings.is_empty() {
            let forced = self.agreed(slot, ":forced", reducer, &forcings);
            self.forced.insert(slot, forced);
            let (draft, row) = self.read(forced, 1);
            self.derive(cells, [&row, inputs].concat(), draft);
        }
    }

    fn agreed(
        &mut self,
        slot: RelationId,
        suffix: &str,
        reducer: &str,
        observations: &[&Observation],
    ) -> RelationId {
        let summary = Summary { reducer, parameters: Vec::new(), inputs: 2, outputs: &["Value"] };
        let values = self.add_summaries(slot, suffix, summary);
        for observation in observations {
            self.record(values, observation, &[&observation.value, &observation.place]);
        }
        values
    }
}
