//! Belief graphs as values.

mod view;

use std::sync::Arc;

use bgl_base::{Diagnostic, Lint};
use bgl_eval::{Database, Interner, Relation, RunError, Value};
use bgl_ir::RelationId;
use bgl_ir::beliefs::{Evidence, GraphId, Model, Place, Selection, Warnings};

pub use view::{Belief, Edge, EdgeBelief, Fit, GraphView, Node, NodeId, NodeName};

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
        evidence.warnings.iter().try_for_each(|&source| find_warnings(source, database, warnings))?;
        Ok(graph)
    }

    /// The graph on model number `model` that has these contents in its slots.
    pub fn new(model: usize, relations: Arc<[Arc<Relation>]>) -> Self {
        Graph { model, relations }
    }

    /// The candidate that `select_model` has defined `graph` as, given the graphs of its flow just afterwards.
    pub fn chosen(selection: &Selection, graph: GraphId, graphs: &[Option<Graph>]) -> GraphId {
        let contents = |graph: GraphId| graphs[graph.0].as_ref().map(|graph| graph.relations.as_ptr());
        selection
            .candidates
            .iter()
            .map(|it| it.graph)
            .find(|&it| contents(it) == contents(graph))
            .unwrap_or(graph)
    }

    /// The same graph, on a peer of its model.
    pub fn on_peer(&self, model: usize) -> Self {
        Graph { model, ..self.clone() }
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

/// Computes some warnings, and adds those that `warnings` lacks.
pub(crate) fn find_warnings(
    Warnings { lint, relation }: Warnings,
    database: &mut Database,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(), RunError> {
    let rows = database.evaluate(relation)?;
    add_warnings(lint, &rows, database.interner(), warnings);
    Ok(())
}

/// Adds those that `warnings` lacks, from the relation of some [`Warnings`].
pub fn add_warnings(lint: Lint, relation: &Relation, interner: &Interner, warnings: &mut Vec<Diagnostic>) {
    let rows = relation.sorted_rows(interner);
    for warning in
        (0..rows.len()).filter_map(|row| warning_of(lint, &Vec::from_iter(rows.row(row)), interner))
    {
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
}

/// What one row of such a relation says.
pub fn warning_of(lint: Lint, row: &[Value], interner: &Interner) -> Option<Diagnostic> {
    let [Value::String(text), at] = *row else { return None };
    Some(Diagnostic::warning(lint, place(at).span(), interner.text(text)))
}

/// The place that a row carries.
pub fn place(value: Value) -> Place {
    match value {
        Value::Int(packed) => Place(packed),
        _ => Place::NOWHERE,
    }
}
