//! The cells of plain attributes, and of the posteriors that can take their family's shortcut.

use bgl_ir::beliefs::{Attribute, AttributeKind};
use bgl_ir::{Constant, Prior, RelationId, Term, UncertainType, intrinsics};

use super::builder::{Builder, Summary};
use super::observation::{NOTHING, ONCE, Observation};

const FORCED: Term = Term::Constant(Constant::Bool(true));
const UNFORCED: Term = Term::Constant(Constant::Bool(false));

impl Builder<'_> {
    /// Fills an attribute of `owners`, the nodes or the edges, or else leaves that to `build_posteriors`. Gives a
    /// relation that has the keys of the cells that are observed, if any is.
    pub fn build_attribute(&mut self, owners: RelationId, attribute: &Attribute) -> Option<RelationId> {
        let slot = attribute.cells;
        let observations = self.observations(slot);
        let observed = match attribute.kind {
            AttributeKind::Real(prior) | AttributeKind::Bool(prior) => match self.shortcut(slot, prior) {
                None => {
                    return Some(self.gather_statistics(slot, prior)).filter(|_| !observations.is_empty());
                }
                Some(_) if observations.is_empty() => None,
                Some(reducer) if prior.family.attribute_type == UncertainType::Real => {
                    Some(self.real_cells(slot, reducer, prior))
                }
                Some(reducer) => Some(self.bool_cells(slot, ":observed", reducer, prior)),
            },
            _ if observations.is_empty() => None,
            AttributeKind::Int => Some(self.plain_cells(slot, intrinsics::PLAIN_INT, &observations)),
            AttributeKind::String => Some(self.plain_cells(slot, intrinsics::PLAIN_STRING, &observations)),
        };
        let prior = attribute.kind.initial_cell();
        let cells = self.add_contents(slot);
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

    /// Fills the edges of an independent type, or else leaves that to `build_posteriors`. Gives a relation that has
    /// their keys, and the inputs with which an edge comes to exist there without being observed.
    pub fn build_independent(&mut self, slot: RelationId, prior: Prior) -> (RelationId, Vec<Term>) {
        let Some(reducer) = self.shortcut(slot, prior) else {
            return (self.gather_statistics(slot, prior), vec![NOTHING; 3]);
        };
        let edges = self.bool_cells(slot, "", reducer, prior);
        self.fill(slot, edges);
        (edges, vec![NOTHING, UNFORCED])
    }

    /// The family's shortcut, if the slot can take it.
    fn shortcut(&self, slot: RelationId, prior: Prior) -> Option<&'static str> {
        let is_plain = !self.is_update
            && prior.pooling.is_none()
            && self.model.labels.iter().all(|label| label.joint_of(slot).is_none())
            && self.observations(slot).iter().all(|observation| observation.weight == ONCE);
        prior.family.shortcut.filter(|_| is_plain)
    }

    fn real_cells(&mut self, slot: RelationId, reducer: &str, prior: Prior) -> RelationId {
        let samples = self.gather_samples(slot);
        // The shortcut also says how far the observations reach, for the search for outliers.
        let outputs = &[prior.family.columns, &["Reach"]].concat();
        let summary = Summary { reducer, parameters: prior.parameters.constants(), inputs: 3, outputs };
        let cells = self.add_summaries(slot, ":observed", summary);
        self.program[cells].span = self.observations(slot)[0].span;
        for sample in &samples {
            self.record(cells, sample, &[&sample.value, &sample.scale, &UNFORCED]);
        }
        self.force(slot, prior, cells, &[NOTHING, FORCED]);
        self.warn_of_outliers(slot, cells, &samples);
        cells
    }

    fn bool_cells(&mut self, slot: RelationId, suffix: &str, reducer: &str, prior: Prior) -> RelationId {
        let summary = Summary {
            reducer,
            parameters: prior.parameters.constants(),
            inputs: 2,
            outputs: prior.family.columns,
        };
        let cells = self.add_summaries(slot, suffix, summary);
        for observation in self.observations(slot).into_iter().filter(|it| !it.is_forced) {
            self.record(cells, observation, &[&observation.value, &UNFORCED]);
        }
        self.force(slot, prior, cells, &[FORCED]);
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
    fn force(&mut self, slot: RelationId, prior: Prior, cells: RelationId, inputs: &[Term]) {
        if let Some(forced) = self.gather_forcings(slot, prior) {
            let (draft, row) = self.read(forced, 1);
            self.derive(cells, [&row, inputs].concat(), draft);
        }
    }

    /// A relation with the one value that each cell's forcings agree on, if there are any.
    pub fn gather_forcings(&mut self, slot: RelationId, prior: Prior) -> Option<RelationId> {
        let mut forcings = self.observations(slot);
        forcings.retain(|observation| observation.is_forced);
        let reducer = match prior.family.attribute_type {
            _ if forcings.is_empty() => return None,
            _ if self.model.edge_types.iter().any(|edge_type| edge_type.edges == slot) => {
                intrinsics::FORCED_EDGE
            }
            UncertainType::Real => intrinsics::FORCED_REAL,
            UncertainType::Bool => intrinsics::FORCED_BOOL,
        };
        let forced = self.agreed(slot, ":forced", reducer, &forcings);
        self.forced.insert(slot, forced);
        Some(forced)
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
