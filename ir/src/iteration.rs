//! Recursions that replace values until they converge.

use serde::{Deserialize, Serialize};

use crate::RelationId;

/// A fixed-point iteration. Its rules form no cycle: they lead from the values of the last round to those of the next.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Iteration {
    /// The predicates that it updates, all at once in each round.
    pub parts: Vec<Iterated>,
    /// The strata that depend on the last round's values, in order. Nothing outside the iteration reads them.
    pub strata: Vec<usize>,
}

/// The relations of one predicate of an iteration. All have unique keys, and the same columns.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Iterated {
    /// The values at the end.
    pub result: RelationId,
    /// The values at the start. While the iteration runs, it has those of the last round.
    pub last: RelationId,
    /// The values that one round derives. Each replaces that of its key.
    pub next: RelationId,
    /// What one more round would derive from the results. Only explanations read it.
    pub again: RelationId,
    /// The iteration goes on while a number moves by more than this.
    pub tolerance: f64,
}
