//! Merges values by a predicate, which the embedded evaluator runs.

use std::sync::Arc;

use bgl_eval::faults::no_join;
use bgl_eval::{Database, RunError, Value};
use bgl_ir::{Program, RelationId};

use super::MOST_INTERNED;
use crate::fault::Fault;
use crate::{Row, Setup};

pub(crate) struct Merger {
    program: Arc<Program>,
    setup: Setup,
    relation: RelationId,
    database: Database,
}

impl Merger {
    pub fn new(program: Arc<Program>, setup: Setup, relation: RelationId) -> Self {
        let database = Database::new(
            Arc::clone(&program),
            Arc::clone(&setup.registry),
            Arc::default(),
            setup.settings.clone(),
        );
        Merger { program, setup, relation, database }
    }

    /// The cell, or a fault.
    pub fn merge(&mut self, group: &[(&Row, i64)]) -> Row {
        if let [(only, _)] = group {
            return Row::clone(only);
        }
        if self.database.interner().footprint() > MOST_INTERNED {
            *self = Merger::new(Arc::clone(&self.program), self.setup.clone(), self.relation);
        }
        let interner = Arc::clone(self.database.interner());
        let mut values: Vec<Value> = group.iter().flat_map(|(row, _)| row.values(&interner)).collect();
        // Two by two and in value order, as the embedded evaluator does.
        while values.len() > 1 {
            values.sort_unstable_by(|&left, &right| interner.order_rows(&[left], &[right]));
            values.dedup();
            let (pairs, rest) = values.as_chunks();
            match self.joins(pairs) {
                Ok(joins) => values = [&joins, rest].concat(),
                Err(error) => return Fault::new(error, &[]).to_row(),
            }
        }
        Row::of(values, &interner)
    }

    /// The join of each pair: the least, if the predicate gives several.
    fn joins(&mut self, pairs: &[[Value; 2]]) -> Result<Vec<Value>, RunError> {
        let routine = self.program.routine_of(self.relation).expect("it is merged by a predicate");
        let interner = Arc::clone(self.database.interner());
        let database = &mut self.database;
        database.replace(routine.asked, Some(database.build(routine.asked, pairs.as_flattened())));
        let answers = database.evaluate(routine.answers)?.sorted_rows(&interner);
        let mut answers = (0..answers.len()).map(|row| Vec::from_iter(answers.row(row)));
        let join = |&pair: &[Value; 2]| {
            let found = answers.find(|row| row[..2] == pair).map(|row| row[2]);
            found.ok_or_else(|| no_join(pair, routine, self.relation, &self.program, &interner))
        };
        pairs.iter().map(join).collect()
    }
}
