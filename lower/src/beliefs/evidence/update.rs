//! Evidence that is added to the graph at hand, whose posteriors stand in for the model's priors.
//!
//! The evidence is first read as usual, which gives the nodes and the plain values that the graph lacks. Those are
//! joined with the graph's here. A posterior starts from the graph's cell, if there is one (`posteriors`).

use bgl_base::limits::CONCENTRATION_FLOOR;
use bgl_ir::beliefs::{Competition, GroupPrior, Place};
use bgl_ir::{Comparison, Constant, Expr, RelationId, Term, intrinsics};

use super::builder::{Builder, Summary};
use super::competing::orient;
use crate::beliefs::draft::{Draft, cell, value_of};
use crate::beliefs::expr::build::{choose, float, is_null};

impl Builder<'_> {
    /// Replaces the nodes and the plain attributes with their union with the graph at hand.
    pub fn add_to_graph(&mut self) {
        let model = self.model;
        for label in &model.labels {
            let nodes = self.contents_of(label.nodes);
            let updated = self.add_update(label.nodes);
            for source in [label.nodes, nodes] {
                let (draft, node) = self.read(source, 0);
                self.derive(updated, node, draft);
            }
        }
        let of_nodes = model.labels.iter().flat_map(|label| &label.attributes);
        let of_edges = model.edge_types.iter().flat_map(|edge_type| &edge_type.attributes);
        for attribute in of_nodes.chain(of_edges).filter(|attribute| attribute.kind.prior().is_none()) {
            self.update_plain(attribute.cells);
        }
    }

    fn add_update(&mut self, slot: RelationId) -> RelationId {
        let updated = self.add_like(slot, ":updated");
        self.fill(slot, updated);
        updated
    }

    /// A new value replaces the old.
    fn update_plain(&mut self, slot: RelationId) {
        let fresh = self.contents_of(slot);
        let keys = self.program[slot].key_count();
        let updated = self.add_update(slot);
        for (one, other) in [(slot, fresh), (fresh, slot)] {
            let (mut draft, row) = self.read(one, 1);
            draft.exclude(self.program, other, &row[..keys]);
            self.derive(updated, row, draft);
        }
        let (mut draft, mut row) = self.read(slot, 1);
        let old = row.split_off(keys);
        let new = draft.join(self.program, fresh, &row, 1);
        row.push(draft.bind("Updated", Expr::Coalesce(vec![value_of(&new[0]), value_of(&old[0])])));
        self.derive(updated, row, draft);
    }

    /// `base + (to - from)`
    fn shifted(&self, base: Expr, to: Expr, from: Expr) -> Expr {
        Expr::call(
            intrinsics::ADD,
            vec![base, Expr::call(intrinsics::SUBTRACT, vec![to, from], self.span)],
            self.span,
        )
    }

    /// Keeps the competing edges of the graph at hand in their groups.
    pub fn mention_held_edges(&mut self, slot: RelationId, choices: RelationId) {
        let (draft, mut row) = self.read(slot, 0);
        row.extend([Constant::name("/mentioned"), Place::NOWHERE.into()].map(Term::Constant));
        self.derive(choices, row, draft);
    }

    /// What a competing edge starts from: its concentration in the graph at hand, or else `prior`. If a group that
    /// shares out a pseudo-count has grown, the edge keeps only its new share of that. A group with less than the old
    /// share somewhere cannot have come from this prior, and is left as it is.
    pub fn held_concentration(
        &mut self,
        draft: &mut Draft,
        (slot, competition): (RelationId, &Competition),
        ends: &[Term],
        prior: &Term,
    ) -> Term {
        let held = cell(slot, ends, 0);
        let span = self.span;
        let mut start = held.clone();
        if let (GroupPrior::Uniform { pseudo_count }, None) =
            (&competition.prior, competition.fixed_categories())
        {
            let [group, _] = orient(ends, competition.grouped_by);
            let groups = self.held_groups(slot, competition);
            let [size, least] = groups.map(|summaries| cell(summaries, std::slice::from_ref(&group), 0));
            let floored =
                |weight| Expr::call(intrinsics::MAX, vec![weight, float(CONCENTRATION_FLOOR)], span);
            let old_share = floored(Expr::call(intrinsics::RATIO, vec![float(*pseudo_count), size], span));
            let nearly_old_share =
                Expr::call(intrinsics::MULTIPLY, vec![old_share.clone(), float(1.0 - 1e-9)], span);
            let has_shares = Expr::compare(least, Comparison::GreaterOrEqual, nearly_old_share, span);
            start =
                choose(has_shares, floored(self.shifted(start.clone(), value_of(prior), old_share)), start);
        }
        draft.bind("Start", choose(is_null(held, span), value_of(prior), start))
    }

    /// The size and the least concentration of each group in the graph at hand.
    fn held_groups(&mut self, slot: RelationId, competition: &Competition) -> [RelationId; 2] {
        [("fn:count", 0, ":held"), ("fn:min", 1, ":least")].map(|(reducer, inputs, suffix)| {
            let summary = Summary { reducer, parameters: Vec::new(), inputs, outputs: &["Summary"] };
            let summaries = self.add_summaries(competition.totals, suffix, summary);
            let (draft, row) = self.read(slot, inputs);
            let [group, _] = orient(&row[..2], competition.grouped_by);
            self.derive(summaries, [&[group], &row[2..]].concat(), draft);
            summaries
        })
    }
}
