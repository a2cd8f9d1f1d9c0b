//! Belief graphs as values.

mod view;

use std::sync::Arc;

use bgl_base::{Diagnostic, Lint};
use bgl_eval::{Database, Interner, Relation, RunError, Value};
use bgl_ir::RelationId;
use bgl_ir::beliefs::{Evidence, Model, Place};

pub use view::{Belief, Edge, EdgeBelief, GraphView, Node, NodeId, NodeName};

/// An immutable belief graph: the contents of each of its model's slots. Cheap to clone.
///
/// Wherever a method takes `models`, they are all those of the program, in order.
#[derive(Clone, Debug)]
pub struct Graph {
    model: usize,
    relations: Arc<[Arc<Relation>]>,
}

impl Graph {
    /// Builds the graph that `evidence` describes, and adds those of its warnings that `warnings` lacks.
    pub fn from_evidence(
        evidence: &Evidence,
        database: &mut Database,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, RunError> {
        let graph = Self::gather(evidence.model, &evidence.relations, database)?;
        for &relation in &evidence.warnings {
            let rows = database.evaluate(relation)?;
            add_warnings(&rows, database.interner(), warnings);
        }
        Ok(graph)
    }

    /// The graph on model number `model` that has these contents in its slots.
    pub fn new(model: usize, relations: Arc<[Arc<Relation>]>) -> Self {
        Graph { model, relations }
    }

    /// The contents of each of its model's slots.
    pub fn relations(&self) -> &[Arc<Relation>] {
        &self.relations
    }

    /// The graph that the slots of model number `model` hold now.
    pub fn capture(models: &[Model], model: usize, database: &mut Database) -> Result<Self, RunError> {
        Self::gather(model, &models[model].slots(), database)
    }

    fn gather(model: usize, relations: &[RelationId], database: &mut Database) -> Result<Self, RunError> {
        let relations = relations.iter().map(|&relation| database.evaluate(relation));
        Ok(Graph { model, relations: relations.collect::<Result<_, _>>()? })
    }

    /// Its model, by its place in the program's list.
    pub fn model(&self) -> usize {
        self.model
    }

    /// Makes it the graph at hand: fills its model's slots, and empties those of every other model.
    pub fn install(&self, models: &[Model], database: &mut Database) {
        for (index, model) in models.iter().enumerate() {
            for (place, slot) in model.slots().into_iter().enumerate() {
                database.replace(slot, (index == self.model).then(|| Arc::clone(&self.relations[place])));
            }
        }
    }

    /// Its nodes and edges, to be read one at a time.
    pub fn view<'a>(&'a self, models: &'a [Model], interner: &'a Interner) -> GraphView<'a> {
        GraphView::new(&models[self.model], &self.relations, interner)
    }
}

/// Adds those that `warnings` lacks, from one of the [relations](Evidence::warnings) that evidence has for them.
pub fn add_warnings(relation: &Relation, interner: &Interner, warnings: &mut Vec<Diagnostic>) {
    let rows = relation.sorted_rows(interner);
    for warning in (0..rows.len()).filter_map(|row| warning_of(&Vec::from_iter(rows.row(row)), interner)) {
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
}

/// What one row of such a relation says.
pub fn warning_of(row: &[Value], interner: &Interner) -> Option<Diagnostic> {
    let [Value::String(text), at] = *row else { return None };
    Some(Diagnostic::warning(Lint::Outlier, place(at).span(), interner.text(text)))
}

/// The place that a row carries.
pub fn place(value: Value) -> Place {
    match value {
        Value::Int(packed) => Place(packed),
        _ => Place::NOWHERE,
    }
}
