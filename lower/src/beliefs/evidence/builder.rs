//! Adds the relations, facts and rules of one [`Evidence`].

use bgl_base::Span;
use bgl_ir::beliefs::{Evidence, Model, Warnings};
use bgl_ir::{Constant, Merge, Program, Reduction, Relation, RelationId, Shape, Term};
use bgl_lang::ast::Ident;
use hashbrown::HashMap;

use super::observation::{Observation, stated};
use crate::beliefs::draft::Draft;
use crate::clauses::Context;

pub(super) struct Builder<'a> {
    pub program: &'a mut Program,
    pub model: &'a Model,
    /// Where the evidence is declared.
    pub span: Span,
    pub warnings: Vec<Warnings>,
    /// Whether the evidence is added to the graph at hand.
    pub is_update: bool,
    /// For each slot that is forced anywhere, the relation that has the forced values.
    pub forced: HashMap<RelationId, RelationId>,
    /// For each type of competing edges, the weights of its choices.
    pub tallies: HashMap<RelationId, RelationId>,
    /// For each slot with a posterior that takes no shortcut, what its observations come to without any prior.
    pub statistics: HashMap<RelationId, RelationId>,
    name: Option<&'a Ident>,
    /// What messages call its rules.
    label: String,
    observations: HashMap<RelationId, Vec<&'a Observation>>,
    /// For each slot, the relation that is to fill it.
    contents: HashMap<RelationId, RelationId>,
}

/// What else is needed of the evidence, beside its graph.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    /// The name of a slot whose observations are to be listed.
    pub traced_slot: Option<&'a str>,
    /// Whether `select_model` may ask for its observations of edges.
    pub edge_counts: bool,
}

/// A reducer with what it takes and gives.
pub(super) struct Summary<'a> {
    pub reducer: &'a str,
    pub parameters: Vec<Constant>,
    pub inputs: usize,
    pub outputs: &'a [&'a str],
}

impl<'a> Builder<'a> {
    pub fn new(
        context: &'a mut Context<'_>,
        model: &'a Model,
        name: Option<&'a Ident>,
        observations: impl IntoIterator<Item = &'a Observation>,
    ) -> Self {
        let mut by_slot: HashMap<_, Vec<_>> = HashMap::new();
        for observation in observations {
            by_slot.entry(observation.slot).or_default().push(observation);
        }
        let label = match name {
            Some(name) => format!("evidence `{name}`"),
            None => format!("the evidence on `{}`", model.name),
        };
        Builder {
            program: &mut context.ir,
            model,
            span: name.map_or(model.span, |name| name.span),
            warnings: Vec::new(),
            is_update: false,
            forced: HashMap::new(),
            tallies: HashMap::new(),
            statistics: HashMap::new(),
            name,
            label,
            observations: by_slot,
            contents: HashMap::new(),
        }
    }

    /// Builds the graph. `model` is the place of its model in the program's list.
    pub fn finish(mut self, model: usize, wanted: Wanted<'_>) -> Evidence {
        self.build_graph();
        if self.is_update {
            self.add_to_graph();
        }
        self.build_posteriors();
        self.note_origin();
        let traced_observations = wanted.traced_slot.and_then(|name| self.trace(name));
        let counted = self.model.edge_types.iter().filter(|_| wanted.edge_counts && !self.is_update);
        let edge_counts =
            Vec::from_iter(counted).into_iter().map(|edge_type| self.count_edges(edge_type)).collect();
        let relations = self.model.slots().iter().map(|slot| self.contents[slot]).collect();
        let Builder { name, is_update, warnings, .. } = self;
        let name = name.map(Ident::to_string);
        Evidence { name, model, is_update, relations, warnings, edge_counts, traced_observations }
    }

    /// A graph keeps the priors of the model that first built it.
    fn note_origin(&mut self) {
        let Some(peers) = &self.model.peers else { return };
        if self.is_update {
            return self.fill(peers.origin, peers.origin);
        }
        let origin = self.add_contents(peers.origin);
        self.derive(origin, vec![Term::Constant(Constant::string(&self.model.name))], Draft::default());
    }

    /// The relation that is to fill a slot.
    pub fn contents_of(&self, slot: RelationId) -> RelationId {
        self.contents[&slot]
    }

    /// What the evidence says about a slot, as written.
    pub fn observations(&self, slot: RelationId) -> Vec<&'a Observation> {
        self.observations.get(&slot).cloned().unwrap_or_default()
    }

    /// Makes `relation` what a graph holds in `slot`.
    pub fn fill(&mut self, slot: RelationId, relation: RelationId) {
        self.contents.insert(slot, relation);
    }

    /// Adds a relation with the columns and shape of `slot`, to fill it.
    pub fn add_contents(&mut self, slot: RelationId) -> RelationId {
        let relation = self.add_like(slot, "");
        self.fill(slot, relation);
        relation
    }

    /// Adds a relation with the columns and shape of `slot`.
    pub fn add_like(&mut self, slot: RelationId, suffix: &str) -> RelationId {
        let Relation { columns, shape, .. } = self.program[slot].clone();
        self.add_relation(slot, suffix, columns, shape)
    }

    /// Adds a relation that is named after `slot`.
    pub fn add_relation(
        &mut self,
        slot: RelationId,
        suffix: &str,
        columns: Vec<String>,
        shape: Shape,
    ) -> RelationId {
        let relation = Relation::new(&self.program[slot].name, columns, shape, self.span);
        self.program.add_relation(relation.qualified_as(self.name_after(slot, suffix)))
    }

    /// What `explain` calls a relation that is named after `slot`.
    pub fn name_after(&self, slot: RelationId, suffix: &str) -> String {
        let part = &self.program[slot].full_name()[self.model.name.len()..];
        match self.name {
            Some(name) if self.is_update => format!("{name}:added{part}{suffix}"),
            Some(name) => format!("{name}{part}{suffix}"),
            None => format!("{}:evidence{part}{suffix}", self.model.name),
        }
    }

    /// Adds a relation that has one summary for each of the cells of `slot` that it is told of.
    pub fn add_summaries(&mut self, slot: RelationId, suffix: &str, summary: Summary<'_>) -> RelationId {
        self.add_summaries_by(self.key_columns(slot), slot, suffix, summary)
    }

    /// Adds a relation that has one summary for each value of `keys`, and is named after `slot`.
    pub fn add_summaries_by(
        &mut self,
        mut keys: Vec<String>,
        slot: RelationId,
        suffix: &str,
        summary: Summary<'_>,
    ) -> RelationId {
        let Summary { reducer, parameters, inputs, outputs } = summary;
        let reduction = Reduction { reducer: reducer.to_owned(), parameters, inputs, outputs: outputs.len() };
        let shape = Shape::Keyed { keys: keys.len(), merge: Merge::Reduce(vec![reduction]) };
        keys.extend(outputs.iter().map(|&output| output.to_owned()));
        self.add_relation(slot, suffix, keys, shape)
    }

    /// The names of the key columns of a relation.
    pub fn key_columns(&self, relation: RelationId) -> Vec<String> {
        let relation = &self.program[relation];
        relation.columns[..relation.key_count()].to_vec()
    }

    /// Starts a rule with the rows of `relation`, and gives its key and its first `values` other columns.
    pub fn read(&self, relation: RelationId, values: usize) -> (Draft, Vec<Term>) {
        Draft::reading(self.program, relation, self.program[relation].key_count() + values)
    }

    /// Adds a rule of the evidence as a whole.
    pub fn derive(&mut self, relation: RelationId, terms: Vec<Term>, draft: Draft) {
        self.derive_at(self.span, relation, terms, draft);
    }

    /// Adds a rule whose faults are reported at `span`.
    pub fn derive_at(&mut self, span: Span, relation: RelationId, terms: Vec<Term>, draft: Draft) {
        self.program.rules.push(draft.derive(relation, terms, &self.label, span));
    }

    /// Gives `relation` a row, the observation's key and then `inputs`, each time that the observation is made.
    pub fn record(&mut self, relation: RelationId, observation: &Observation, inputs: &[&Term]) {
        let terms = observation.keys.iter().chain(inputs.iter().copied());
        match &observation.body {
            Some(body) => {
                self.derive_at(observation.span, relation, terms.cloned().collect(), Draft::clone(body))
            }
            None => self.program[relation].facts.push(terms.map(stated)),
        }
    }
}
