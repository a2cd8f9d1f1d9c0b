//! Relations whose rows are asked for, a batch of inputs at a time.

use serde::{Deserialize, Serialize};

use crate::{Comparison, Constant, RelationId};

/// Fills a set that has no rules. All the rows for an input arrive in the round after it is asked, so a
/// recursion may negate the set for the inputs that it knows to be answered.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Call {
    /// The set of inputs.
    pub asked: RelationId,
    /// The columns that an input gives, in ascending order.
    pub columns: Vec<usize>,
    /// What gives the rows.
    pub callee: Callee,
}

/// What answers a [`Call`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Callee {
    /// The host's source for an external predicate.
    Source {
        /// The relation that stands for the predicate, and has its name.
        predicate: RelationId,
        /// What all who ask it by these columns require of a row.
        filters: Vec<Filter>,
    },
    /// One of [`Program::routines`](super::Program::routines).
    Routine(usize),
}

/// Strata that are run afresh for each batch of inputs, in the middle of another stratum.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Routine {
    /// A set with no rules, which takes the inputs.
    pub asked: RelationId,
    /// A set of the results.
    pub answers: RelationId,
    /// The strata that lie between the two, in order. Nothing else reads them.
    pub strata: Vec<usize>,
}

/// A comparison of one column with a constant, which every reader of a relation makes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Filter {
    /// The column, which is the left side.
    pub column: usize,
    /// How the two are compared.
    pub comparison: Comparison,
    /// The right side.
    pub value: Constant,
}
