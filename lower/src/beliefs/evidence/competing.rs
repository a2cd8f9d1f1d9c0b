//! The concentrations of competing edges: count each edge's choices, check each group, then share out the prior.

use bgl_base::limits::{CONCENTRATION_FLOOR, FORCED, RULED_OUT};
use bgl_ir::beliefs::{Competition, End, GroupPrior};
use bgl_ir::{Comparison, Constant, Expr, Merge, RelationId, Shape, Term, intrinsics};

use super::builder::{Builder, Summary};
use super::observation::ONCE;
use crate::beliefs::draft::{Draft, call, cell, value_of};
use crate::beliefs::expr::build::{choose, float, is_null, oriented, reduction};

/// The relations that an edge type's concentrations are computed from.
struct Counts {
    /// `(Source, Destination, Chosen, Unchosen, Forced, Place)`
    choices: RelationId,
    /// `(Node, Count, Unchosen, Forced, Categories)`
    groups: RelationId,
    /// `(Source, Destination, Chosen, Unchosen)` as weights, which is `choices` itself if each counts once.
    tallies: RelationId,
    grouped_by: End,
}

/// One edge of a group, in the rule that gives it its concentration.
struct Category {
    neighbour: Term,
    prior: Term,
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
        let is_weighted = self.observations(slot).iter().any(|observation| observation.weight != ONCE);
        let tallies = if is_weighted { self.weigh_choices(slot) } else { choices };
        self.tallies.insert(slot, tallies);
        let counts = Counts { choices, groups, tallies, grouped_by: competition.grouped_by };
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

    fn weigh_choices(&mut self, slot: RelationId) -> RelationId {
        let merge = Merge::Reduce(vec![reduction("fn:float:sum", 1); 2]);
        let tallies =
            self.add_relation(slot, ":weights", self.tally_columns(slot), Shape::Keyed { keys: 2, merge });
        for observation in self.observations(slot) {
            let mut each = observation.clone();
            let shares = ["/chosen", "/unchosen"].map(|mode| {
                let mode = Term::Constant(Constant::name(mode));
                match (&each.value, &mut each.body) {
                    // The statements that a table holds may have either mode.
                    (Term::Var(_), Some(draft)) => {
                        let is_it = Expr::compare(
                            value_of(&each.value),
                            Comparison::Same,
                            value_of(&mode),
                            each.span,
                        );
                        draft.bind("Share", choose(is_it, value_of(&each.weight), float(0.0)))
                    }
                    (value, _) if *value == mode => each.weight.clone(),
                    _ => Term::Constant(Constant::float(0.0)),
                }
            });
            self.record(tallies, &each, &shares.each_ref());
        }
        tallies
    }

    fn tally_columns(&self, slot: RelationId) -> Vec<String> {
        [self.key_columns(slot), vec!["Chosen".to_owned(), "Unchosen".to_owned()]].concat()
    }

    /// A relation with the weights for and against each edge of the graph.
    pub fn count_competing(&mut self, slot: RelationId) -> RelationId {
        let shape = Shape::Keyed { keys: 2, merge: Merge::Unique };
        let counts = self.add_relation(slot, ":counts", self.tally_columns(slot), shape);
        let (mut draft, ends) = self.read(self.contents_of(slot), 0);
        let weights = tally(self.tallies[&slot], &ends).map(|weight| draft.bind("Weight", weight));
        self.derive(counts, [&ends[..], &weights].concat(), draft);
        counts
    }

    /// The weight of all that is unchosen in the group of `node`, if that is not its `count`.
    fn unchosen_in_group(&mut self, counts: &Counts, totals: RelationId, [node, count]: [&Term; 2]) -> Expr {
        if counts.tallies == counts.choices {
            return value_of(count);
        }
        let summary =
            Summary { reducer: "fn:float:sum", parameters: Vec::new(), inputs: 1, outputs: &["Unchosen"] };
        let sums = self.add_summaries(totals, ":unchosen", summary);
        let (draft, row) = self.read(counts.tallies, 2);
        let [group, _] = orient(&row, counts.grouped_by);
        self.derive(sums, vec![group, row[3].clone()], draft);
        Expr::Coalesce(vec![cell(sums, std::slice::from_ref(node), 0), float(0.0)])
    }

    fn check_groups(
        &mut self,
        slot: RelationId,
        choices: RelationId,
        competition: &Competition,
    ) -> RelationId {
        let parameters = match (&competition.categories, &competition.prior) {
            (Some(ids), _) => {
                let limit = competition.has_only_mentioned.then_some(Constant::Bool(true));
                [Constant::List(ids.as_slice().into())].into_iter().chain(limit).collect()
            }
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
        let Category { neighbour, mut prior } = match (&competition.prior, competition.fixed_categories()) {
            (GroupPrior::Listed(entries), None) if let Some(ids) = &competition.categories => {
                let neighbour = self.each_mentioned(&mut draft, counts, node);
                let id = draft.bind("Id", call(intrinsics::ID_OF, [&neighbour], span));
                let priors = self.list_priors(slot, ids.iter().cloned(), entries);
                Category { neighbour, prior: draft.join(self.program, priors, &[id], 1).remove(0) }
            }
            (GroupPrior::Listed(entries), _) => self.each_listed(&mut draft, slot, entries, categories),
            (GroupPrior::Uniform { pseudo_count }, Some(ids)) => {
                let entries = vec![(pseudo_count / ids.len() as f64).max(CONCENTRATION_FLOOR); ids.len()];
                self.each_listed(&mut draft, slot, &entries, categories)
            }
            (GroupPrior::Uniform { pseudo_count }, None) => {
                let share = Expr::call(intrinsics::RATIO, vec![float(*pseudo_count), value_of(count)], span);
                let prior = draft.bind(
                    "Prior",
                    Expr::call(intrinsics::MAX, vec![share, float(CONCENTRATION_FLOOR)], span),
                );
                Category { neighbour: self.each_mentioned(&mut draft, counts, node), prior }
            }
        };
        let ends = oriented(counts.grouped_by, [node.clone(), neighbour.clone()]);
        if self.is_update {
            prior = self.held_concentration(&mut draft, (slot, competition), &ends, &prior);
        }
        let [chosen, unchosen] = tally(counts.tallies, &ends);
        let unchosen_in_group = self.unchosen_in_group(counts, competition.totals, [node, unchosen_in_group]);
        let arguments = vec![value_of(&prior), chosen, unchosen, unchosen_in_group, value_of(count)];
        let updated = Expr::call(intrinsics::CONCENTRATION, arguments, span);
        let is_forced = Expr::compare(value_of(forced), Comparison::Same, value_of(&neighbour), span);
        let if_forced = choose(is_forced, float(FORCED), float(RULED_OUT));
        let alpha = draft.bind("Alpha", choose(is_null(value_of(forced), span), updated, if_forced));
        let [source, destination] = ends;
        let edges = self.add_contents(slot);
        self.derive(edges, vec![source, destination, alpha], draft);
        edges
    }

    /// Makes `draft` range over the `categories` of a group, whose prior has these `entries`.
    fn each_listed(
        &mut self,
        draft: &mut Draft,
        slot: RelationId,
        entries: &[f64],
        categories: &Term,
    ) -> Category {
        let priors = self.list_priors(slot, (0..).map(Constant::Int), entries);
        let entry = draft.join(self.program, priors, &[], 2);
        let neighbour =
            draft.bind("Neighbour", call(intrinsics::CATEGORY, [categories, &entry[0]], self.span));
        Category { neighbour, prior: entry[1].clone() }
    }

    fn list_priors(
        &mut self,
        slot: RelationId,
        keys: impl Iterator<Item = Constant>,
        entries: &[f64],
    ) -> RelationId {
        let priors =
            self.add_relation(slot, ":prior", vec!["Index".to_owned(), "Prior".to_owned()], Shape::Set);
        self.program[priors].facts =
            keys.zip(entries).map(|(key, &entry)| vec![key, Constant::float(entry)]).collect();
        priors
    }

    /// Makes `draft` range over the neighbours that are mentioned for the group of `node`.
    fn each_mentioned(&self, draft: &mut Draft, counts: &Counts, node: &Term) -> Term {
        let neighbour = Term::Var(draft.variables.hidden("Neighbour"));
        draft.join(
            self.program,
            counts.choices,
            &oriented(counts.grouped_by, [node.clone(), neighbour.clone()]),
            0,
        );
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
pub(super) fn orient<T: Clone>(row: &[T], grouped_by: End) -> [T; 2] {
    oriented(grouped_by, [row[0].clone(), row[1].clone()])
}

/// The weights for and against the edge with these ends.
fn tally(tallies: RelationId, ends: &[Term]) -> [Expr; 2] {
    [0, 1].map(|value| Expr::Coalesce(vec![cell(tallies, ends, value), float(0.0)]))
}
