//! The concentrations of competing edges: count each edge's choices, check each group, then share out the prior.

use super::builder::{Builder, Summary};
use crate::beliefs::draft::{Draft, call, cell, value_of};
use crate::beliefs::expr::build::{choose, float, is_null, oriented};
use crate::beliefs::limits::{CONCENTRATION_FLOOR, FORCED, RULED_OUT};
use crate::beliefs::{Competition, End, GroupPrior};
use crate::ir::{Comparison, Constant, Expr, RelationId, Shape, Term};

/// The relations that an edge type's concentrations are computed from.
struct Counts {
    /// `(Source, Destination, Chosen, Unchosen, Forced, Place)`
    choices: RelationId,
    /// `(Node, Count, Unchosen, Forced, Categories)`
    groups: RelationId,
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
        let counts = Counts { choices, groups: self.check_groups(slot, choices, competition) };
        let edges = self.share_out(slot, &counts, competition);
        self.add_up(edges, competition);
        (choices, edges)
    }

    fn count_choices(&mut self, slot: RelationId) -> RelationId {
        let outputs = &["Chosen", "Unchosen", "Forced", "Place"];
        let summary = Summary { reducer: "bg:choices", parameters: Vec::new(), inputs: 2, outputs };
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
        let summary = Summary { reducer: "bg:group", parameters, inputs: 4, outputs };
        let [key, _] = orient(&self.key_columns(slot), competition.grouped_by);
        let groups = self.add_summaries_by(vec![key], slot, ":group", summary);
        let (draft, row) = self.read(choices, 4);
        self.derive(groups, [&orient(&row, competition.grouped_by), &row[3..]].concat(), draft);
        groups
    }

    fn share_out(&mut self, slot: RelationId, counts: &Counts, competition: &Competition) -> RelationId {
        let (span, grouped_by) = (self.span, competition.grouped_by);
        let (mut draft, group) = self.read(counts.groups, 4);
        let [node, count, unchosen_in_group, forced, categories] =
            [0, 1, 2, 3, 4].map(|column| &group[column]);
        let (neighbour, prior) = match (&competition.prior, &competition.categories) {
            (GroupPrior::Listed(entries), _) => self.each_listed(&mut draft, slot, entries, categories),
            (GroupPrior::Uniform { pseudo_count }, Some(ids)) => {
                let share = (pseudo_count / ids.len() as f64).max(CONCENTRATION_FLOOR);
                self.each_listed(&mut draft, slot, &vec![share; ids.len()], categories)
            }
            (GroupPrior::Uniform { pseudo_count }, None) => {
                let neighbour = self.each_mentioned(&mut draft, counts.choices, node, grouped_by);
                let share = Expr::call("bg:ratio", vec![float(*pseudo_count), value_of(count)], span);
                (neighbour, Expr::call("bg:max", vec![share, float(CONCENTRATION_FLOOR)], span))
            }
        };
        let ends = oriented(grouped_by, [node.clone(), neighbour.clone()]);
        let tally = |value| Expr::Coalesce(vec![cell(counts.choices, &ends, value), float(0.0)]);
        let arguments = vec![prior, tally(0), tally(1), value_of(unchosen_in_group), value_of(count)];
        let updated = Expr::call("bg:concentration", arguments, span);
        let is_forced = Expr::compare(value_of(forced), Comparison::Same, value_of(&neighbour), span);
        let if_forced = choose(is_forced, float(FORCED), float(RULED_OUT));
        let alpha = choose(is_null(value_of(forced), span), updated, if_forced);
        let row = [&ends[..], &[draft.bind("Alpha", alpha)]].concat();
        let edges = self.add_contents(slot);
        self.derive(edges, row, draft);
        edges
    }

    /// Makes `draft` range over a group's `categories`, and gives each with its entry of the prior.
    fn each_listed(
        &mut self,
        draft: &mut Draft,
        slot: RelationId,
        entries: &[f64],
        categories: &Term,
    ) -> (Term, Expr) {
        let columns = vec!["Index".to_owned(), "Prior".to_owned()];
        let prior = self.add_relation(slot, ":prior", columns, Shape::Set);
        let row = |(index, &entry)| vec![Constant::Int(index), Constant::float(entry)];
        self.program[prior].facts = (0..).zip(entries).map(row).collect();
        let entry = draft.join(self.program, prior, &[], 2);
        (
            draft.bind("Neighbour", call("bg:category", [categories, &entry[0]], self.span)),
            value_of(&entry[1]),
        )
    }

    /// Makes `draft` range over the neighbours that are mentioned for the group of `node`.
    fn each_mentioned(&self, draft: &mut Draft, choices: RelationId, node: &Term, grouped_by: End) -> Term {
        let neighbour = Term::Var(draft.variables.hidden("Neighbour"));
        draft.join(self.program, choices, &oriented(grouped_by, [node.clone(), neighbour.clone()]), 0);
        neighbour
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
fn orient<T: Clone>(row: &[T], grouped_by: End) -> [T; 2] {
    oriented(grouped_by, [row[0].clone(), row[1].clone()])
}
