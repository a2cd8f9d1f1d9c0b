//! Posteriors in two steps: gather the sufficient statistics of each cell, and combine them with what it starts from.
//!
//! A cell starts from its prior, which may be fitted. If the evidence is added to the graph at hand, a cell that the graph
//! has starts from what it holds.

use bgl_ir::beliefs::{EdgeKind, EdgeType};
use bgl_ir::{Expr, Prior, RelationId, Term};

use super::builder::{Builder, Summary};
use super::observation::NOTHING;
use crate::beliefs::draft::{Draft, cell, value_of};
use crate::beliefs::expr::build::{choose, is_not_null};
use crate::beliefs::formula::Bindings;
use crate::beliefs::priors::Start;

impl Builder<'_> {
    /// Gives a relation with the statistics of each cell that is observed or forced.
    pub fn gather_statistics(&mut self, slot: RelationId, prior: Prior) -> RelationId {
        let statistics = self.sum_up(slot, ":statistics", prior);
        if let Some(forced) = self.gather_forcings(slot, prior) {
            let (draft, keys) = self.read(forced, 0);
            self.derive(statistics, [keys, vec![NOTHING; 3]].concat(), draft);
        }
        self.statistics.insert(slot, statistics);
        statistics
    }

    fn sum_up(&mut self, slot: RelationId, suffix: &str, Prior { family, .. }: Prior) -> RelationId {
        let reducer = &family.statistics_reducer();
        let summary = Summary { reducer, parameters: Vec::new(), inputs: 3, outputs: family.columns };
        let statistics = self.add_summaries(slot, suffix, summary);
        for each in self.observations(slot).into_iter().filter(|it| !it.is_forced) {
            self.record(statistics, each, &[&each.value, &each.scale, &each.weight]);
        }
        statistics
    }

    /// One of the evidence's [`edge_counts`](bgl_ir::beliefs::Evidence::edge_counts).
    pub fn count_edges(&mut self, edge_type: &EdgeType) -> RelationId {
        match edge_type.kind {
            EdgeKind::Independent(prior) => self.sum_up(edge_type.edges, ":counts", prior),
            EdgeKind::Competing(_) => self.count_competing(edge_type.edges),
        }
    }

    /// Fills each slot whose statistics were gathered, and those of the fits and the correlations. The nodes and the
    /// plain attributes must be filled by now.
    pub fn build_posteriors(&mut self) {
        let model = self.model;
        model.fits.iter().for_each(|(&slot, &fits)| self.fit(slot, fits));
        for label in &model.labels {
            let nodes = self.contents_of(label.nodes);
            label.joints.iter().for_each(|joint| self.build_joint(label, joint, nodes));
            for attribute in label.attributes.iter().filter(|it| label.joint_of(it.cells).is_none()) {
                self.build_posterior(attribute.cells, Some(nodes));
            }
        }
        for EdgeType { edges, attributes, .. } in &model.edge_types {
            self.build_posterior(*edges, self.is_update.then_some(*edges));
            let edges = self.contents_of(*edges);
            attributes.iter().for_each(|attribute| self.build_posterior(attribute.cells, Some(edges)));
        }
        for posterior in model.posteriors().filter(|it| it.prior.outlier_threshold.is_some()) {
            if self.statistics.contains_key(&posterior.cells) {
                let samples = self.gather_samples(posterior.cells);
                self.warn_of_outliers(posterior.cells, self.contents_of(posterior.cells), &samples);
            }
        }
    }

    /// The slot gets a cell for each key of its statistics, and of any `owners`.
    fn build_posterior(&mut self, slot: RelationId, owners: Option<RelationId>) {
        let Some(&statistics) = self.statistics.get(&slot) else { return };
        let Some(family) = self.model.posterior(slot).map(|posterior| posterior.prior.family) else { return };
        let cells = self.add_contents(slot);
        let span = self.span;
        if let Some(owners) = owners {
            let (mut draft, mut row) = self.read(owners, 0);
            draft.exclude(self.program, statistics, &row);
            row.extend(self.bind_start(&mut draft, slot, &row));
            self.derive(cells, row, draft);
        }
        let (mut draft, mut row) = self.read(statistics, family.columns.len());
        let seen = row.split_off(self.program[slot].key_count());
        let start = self.bind_start(&mut draft, slot, &row);
        let mut bindings = Bindings::of_cell(start.iter().map(value_of).collect(), span);
        bindings.statistics = seen.iter().map(value_of).collect();
        let mut values = bindings.lower_cell(family.combined);
        if let Some(&forced) = self.forced.get(&slot) {
            bindings.operand = cell(forced, &row, 0);
            let is_forced = is_not_null(bindings.operand.clone(), span);
            let both = bindings.lower_cell(family.forced).into_iter().zip(values);
            values = both.map(|(forced, combined)| choose(is_forced.clone(), forced, combined)).collect();
        }
        row.extend(family.columns.iter().zip(values).map(|(name, value)| draft.bind(name, value)));
        self.derive(cells, row, draft);
    }

    fn bind_start(&self, draft: &mut Draft, slot: RelationId, keys: &[Term]) -> Vec<Term> {
        self.start(slot, keys).into_iter().map(|value| draft.bind("Start", value)).collect()
    }

    /// What the cell at `keys` holds before these observations.
    pub fn start(&self, slot: RelationId, keys: &[Term]) -> Vec<Expr> {
        let start = Start { model: self.model, slot, contents: &|slot| self.contents_of(slot) };
        let values = Vec::from_iter(keys.iter().map(value_of));
        match self.model.posterior(slot) {
            Some(posterior) if !self.is_update => start.under(posterior.prior, &values),
            _ => {
                let held_or = |(place, prior)| Expr::Coalesce(vec![cell(slot, keys, place), prior]);
                start.kept(&values).into_iter().enumerate().map(held_or).collect()
            }
        }
    }
}
