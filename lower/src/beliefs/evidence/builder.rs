//! Adds the relations, facts and rules of one [`Evidence`].

use bgl_base::Span;
use bgl_ir::beliefs::{Evidence, Model};
use bgl_ir::{Constant, Merge, Program, Reduction, Relation, RelationId, Shape, Term};
use bgl_lang::ast::Ident;
use hashbrown::HashMap;

use super::observation::Observation;
use crate::beliefs::draft::Draft;
use crate::clauses::Context;

pub(super) struct Builder<'a> {
    pub program: &'a mut Program,
    pub model: &'a Model,
    /// Where the evidence is declared.
    pub span: Span,
    pub warnings: Vec<RelationId>,
    /// Whether the evidence is added to the graph at hand.
    pub is_update: bool,
    /// For each slot that is forced anywhere, the relation that has the forced values.
    pub forced: HashMap<RelationId, RelationId>,
    /// If the evidence is added, for each slot with a posterior, what its observations come to without any prior.
    pub statistics: HashMap<RelationId, RelationId>,
    name: Option<&'a Ident>,
    /// What messages call its rules.
    label: String,
    observations: HashMap<RelationId, Vec<&'a Observation>>,
    /// For each slot, the relation that is to fill it.
    contents: HashMap<RelationId, RelationId>,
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
            statistics: HashMap::new(),
            name,
            label,
            observations: by_slot,
            contents: HashMap::new(),
        }
    }

    /// Builds the graph. `model` is the place of its model in the program's list.
    pub fn finish(mut self, model: usize, traced_slot: Option<&str>) -> Evidence {
        self.build_graph();
        if self.is_update {
            self.add_to_graph();
        }
        let traced =
            self.model.slots().into_iter().find(|&slot| Some(self.program[slot].full_name()) == traced_slot);
        let traced_observations = traced.map(|slot| self.list_traced_observations(slot));
        let relations = self.model.slots().iter().map(|slot| self.contents[slot]).collect();
        let Builder { name, is_update, warnings, .. } = self;
        Evidence {
            name: name.map(Ident::to_string),
            model,
            is_update,
            relations,
            warnings,
            traced_observations,
        }
    }

    fn list_traced_observations(&mut self, slot: RelationId) -> RelationId {
        let mut keys = self.key_columns(slot);
        keys.extend(["Value", "Precision", "Forced", "Place"].map(str::to_owned));
        let summary = Summary { reducer: "fn:count", parameters: Vec::new(), inputs: 0, outputs: &["Count"] };
        let traced_observations = self.add_summaries_by(keys, slot, ":sightings", summary);
        for each in self.observations(slot) {
            let is_forced = Term::Constant(Constant::Bool(each.is_forced));
            self.record(traced_observations, each, &[&each.value, &each.precision, &is_forced, &each.place]);
        }
        traced_observations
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
        let slot = &self.program[slot];
        let part = &slot.full_name()[self.model.name.len()..];
        let qualified_name = match self.name {
            Some(name) if self.is_update => format!("{name}:added{part}{suffix}"),
            Some(name) => format!("{name}{part}{suffix}"),
            None => format!("{}:evidence{part}{suffix}", self.model.name),
        };
        let relation = Relation::new(&slot.name, columns, shape, self.span).qualified_as(qualified_name);
        self.program.add_relation(relation)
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

fn stated(term: &Term) -> Constant {
    match term {
        Term::Constant(constant) => constant.clone(),
        _ => unreachable!("an observation without a body has only constants"),
    }
}
