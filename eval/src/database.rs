//! The relations of one run, computed on demand.
#![allow(unused)]

use std::sync::Arc;

use bgl_planner::ir::{Fold, Program, RelationId};

use crate::{Id, Interner, Registry, RunError, Settings, Value};

/// The contents of a relation. Cheap to share: a graph is a list of these behind `Arc`s.
#[derive(Debug)]
pub struct Relation;

impl Relation {
    /// How many rows it has.
    pub fn len(&self) -> usize {
        unimplemented!()
    }
    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        unimplemented!()
    }
    /// The values beside `key` in a keyed relation.
    pub fn cell(&self, key: &[Value], interner: &Interner) -> Option<Vec<Value>> {
        unimplemented!()
    }
    /// Its rows in value order.
    pub fn sorted_rows(&self, interner: &Interner) -> SortedRows {
        unimplemented!()
    }
}

/// A copy of a relation's rows, in value order.
#[derive(Debug)]
pub struct SortedRows;

impl SortedRows {
    /// How many rows there are.
    pub fn len(&self) -> usize {
        unimplemented!()
    }
    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        unimplemented!()
    }
    /// The values of one row, column by column.
    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = Value> + '_ {
        std::iter::empty()
    }
}

/// The relations of one run. Each is computed when it is first asked for, and kept until something that it
/// reads is replaced.
pub struct Database;

impl Database {
    /// A database in which nothing is computed yet.
    pub fn new(program: Arc<Program>, registry: Arc<Registry>, settings: Settings) -> Self {
        unimplemented!()
    }
    /// The owner of its values.
    pub fn interner(&self) -> &Arc<Interner> {
        unimplemented!()
    }
    /// Adds rows, laid end to end, to those that a relation starts with. Each has the columns of a rule's head.
    pub fn supply(&mut self, relation: RelationId, rows: Arc<Vec<Id>>) {
        unimplemented!()
    }
    /// Puts `contents`, which came from a relation with the same keys and columns, in a relation that has no
    /// rules; `None` empties it. Putting back what it already holds costs nothing.
    pub fn replace(&mut self, relation: RelationId, contents: Option<Arc<Relation>>) {
        unimplemented!()
    }
    /// Makes `values` the only cell of a keyed relation that has no key columns and no rules.
    pub fn set_scalar(&mut self, relation: RelationId, values: &[Value]) {
        unimplemented!()
    }
    /// The contents of a relation, after computing it and whatever it reads.
    pub fn evaluate(&mut self, relation: RelationId) -> Result<Arc<Relation>, RunError> {
        unimplemented!()
    }
    /// Runs a fold, and replaces the relations that it writes.
    pub fn fold(&mut self, fold: &Fold) -> Result<(), RunError> {
        unimplemented!()
    }
}
