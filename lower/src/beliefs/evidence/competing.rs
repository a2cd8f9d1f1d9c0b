//! The concentrations of competing edges: count each edge's choices, check each group, then share out the prior.

use bgl_base::limits::{CONCENTRATION_FLOOR, FORCED, RULED_OUT};
use bgl_ir::beliefs::{Competition, End, GroupPrior};
use bgl_ir::{Comparison, Constant, Expr, RelationId, Shape, Term, intrinsics};

use super::builder::{Builder, Summary};
use crate::beliefs::draft::{Draft, call, cell, value_of};
use crate::beliefs::expr::build::{choose, float, is_null, oriented};

/// The relations that an edge type's concentrations are computed from.
struct Counts {
    /// `(Source, Destination, Chosen, Unchosen, Forced, Place)`
    choices: RelationId,
    /// `(Node, Count, Unchosen, Forced, Categories)`
    groups: RelationId,
    grouped_by: End,
}

/// One edge of a group, in the rule that gives it its concentration.
struct Category {
    neighbour: Term,
    prior: Term,
    chosen: Expr,
    unchosen: Expr,
}

impl Builder<'_> {
    /// Fills the edges and totals of a competing type. Gives the relation that takes its mentions, each as
    /// `(Source, Destination, Mode, Place)`, and the edges.
    pub fn build_competing(
        &mut self,
        slot: RelationId,
        competition: &Competition,
    ) -> (RelationId, RelationId) {
        let choices = self.count_choices(slot);
        if self.is_update {
            self.mention_held_edges(slot, choices);
        }
        let groups = self.check_groups(slot, choices, competition);
        let counts = Counts { choices, groups, grouped_by: competition.grouped_by };
        let edges = self.share_out(slot, &counts, competition);
        self.add_up(edges, competition);
        (choices, edges)
    }

    fn count_choices(&mut self, slot: RelationId) -> RelationId {
        let outputs = &["Chosen", "Unchosen", "Forced", "Place"];
        let summary = Summary { reducer: intrinsics::CHOICES, parameters: Vec::new(), inputs: 2, outputs };
        let choices = self.add_summaries(slot, ":choices", summary);
        for observation in self.observations(slot) {
            self.record(choices, observation, &[&observation.value, &observation.place]);
        }
        choices
    }

    fn check_groups(
        &mut self,
        slot: RelationId,
        choices: RelationId,
        competition: &Competition,
    ) -> RelationId {
        let parameters = match (&competition.categories, &competition.prior) {
            (Some(ids), _) => vec![Constant::List(ids.as_slice().into())],
            (None, GroupPrior::Listed(entries)) => vec![Constant::Int(entries.len() as i64)],
            (None, GroupPrior::Uniform { .. }) => Vec::new(),
        };
        let outputs = &["Count", "UnchosenInGroup", "ForcedChoice", "Categories"];
        let summary = Summary { reducer: intrinsics::GROUP, parameters, inputs: 4, outputs };
        let [key, _] = orient(&self.key_columns(slot), competition.grouped_by);
        let groups = self.add_summaries_by(vec![key], slot, ":group", summary);
        let (draft, row) = self.read(choices, 4);
        self.derive(groups, [&orient(&row, competition.grouped_by), &row[3..]].concat(), draft);
        groups
    }

    fn share_out(&mut self, slot: RelationId, counts: &Counts, competition: &Competition) -> RelationId {
        let span = self.span;
        let (mut draft, group) = self.read(counts.groups, 4);
        let [node, count, unchosen_in_group, forced, categories] =
            [0, 1, 2, 3, 4].map(|column| &group[column]);
        let mut each_listed =
            |entries: &[f64]| self.each_listed(&mut draft, slot, counts, entries, [node, categories]);
        let Category { neighbour, mut prior, chosen, unchosen } =
            match (&competition.prior, &competition.categories) {
                (GroupPrior::Listed(entries), _) => each_listed(entries),
                (GroupPrior::Uniform { pseudo_count }, Some(ids)) => {
                    each_listed(&vec![(pseudo_count / ids.len() as f64).max(CONCENTRATION_FLOOR); ids.len()])
                }
                (GroupPrior::Uniform { pseudo_count }, None) => {
                    let share =
                        Expr::call(intrinsics::RATIO, vec![float(*pseudo_count), value_of(count)], span);
                    let prior = draft.bind(
                        "Prior",
                        Expr::call(intrinsics::MAX, vec![share, float(CONCENTRATION_FLOOR)], span),
                    );
                    self.each_mentioned(&mut draft, counts, node, prior)
                }
            };
        let ends = oriented(counts.grouped_by, [node.clone(), neighbour.clone()]);
        if self.is_update {
            prior = self.held_concentration(&mut draft, (slot, competition), &ends, &prior);
        }
        let arguments =
            vec![value_of(&prior), chosen, unchosen, value_of(unchosen_in_group), value_of(count)];
        let updated = Expr::call(intrinsics::CONCENTRATION, arguments, span);
        let is_forced = Expr::compare(value_of(forced), Comparison::Same, value_of(&neighbour), span);
        let if_forced = choose(is_forced, float(FORCED), float(RULED_OUT));
        let alpha = draft.bind("Alpha", choose(is_null(value_of(forced), span), updated, if_forced));
        let [source, destination] = ends;
        let edges = self.add_contents(slot);
        self.derive(edges, vec![source, destination, alpha], draft);
        edges
    }

    /// Makes `draft` range over the `categories` of the group of `node`, whose prior has these `entries`.
    fn each_listed(
        &mut self,
        draft: &mut Draft,
        slot: RelationId,
        counts: &Counts,
        entries: &[f64],
        [node, categories]: [&Term; 2],
    ) -> Category {
        let columns = vec!["Index".to_owned(), "Prior".to_owned()];
        let prior = self.add_relation(slot, ":prior", columns, Shape::Set);
        let row = |(index, &entry)| vec![Constant::Int(index), Constant::float(entry)];
        self.program[prior].facts = (0..).zip(entries).map(row).collect();
        let entry = draft.join(self.program, prior, &[], 2);
        let neighbour =
            draft.bind("Neighbour", call(intrinsics::CATEGORY, [categories, &entry[0]], self.span));
        let ends = oriented(counts.grouped_by, [node.clone(), neighbour.clone()]);
        let tally = |value| Expr::Coalesce(vec![cell(counts.choices, &ends, value), float(0.0)]);
        Category { neighbour, prior: entry[1].clone(), chosen: tally(0), unchosen: tally(1) }
    }

    /// Makes `draft` range over the neighbours that are mentioned for the group of `node`.
    fn each_mentioned(&self, draft: &mut Draft, counts: &Counts, node: &Term, prior: Term) -> Category {
        let neighbour = Term::Var(draft.variables.hidden("Neighbour"));
        let ends = oriented(counts.grouped_by, [node.clone(), neighbour.clone()]);
        let tallies = draft.join(self.program, counts.choices, &ends, 2);
        Category { neighbour, prior, chosen: value_of(&tallies[0]), unchosen: value_of(&tallies[1]) }
    }

    fn add_up(&mut self, edges: RelationId, competition: &Competition) {
        let summary =
            Summary { reducer: "fn:float:sum", parameters: Vec::new(), inputs: 1, outputs: &["Total"] };
        let totals = self.add_summaries(competition.totals, "", summary);
        self.fill(competition.totals, totals);
        let (draft, row) = self.read(edges, 1);
        let [node, _] = orient(&row, competition.grouped_by);
        self.derive(totals, vec![node, row[2].clone()], draft);
    }
}

/// The group's node and its neighbour, from a row that starts with a source and a destination.
pub(super) fn orient<T: Clone>(row: &[T], grouped_by: End) -> [T; 2] {
    oriented(grouped_by, [row[0].clone(), row[1].clone()])
}
