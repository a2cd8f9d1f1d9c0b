//! What a batch does to the results.

use std::fmt::{self, Debug, Formatter};

use bgl_eval::{Delta, Relation};

use crate::store::Store;
use crate::{Diagnostic, PathResult, Value};

/// What a batch does to the results of a [`Watch`](crate::Watch).
#[derive(Debug, Default)]
pub struct Changes {
    pub(super) answers: Vec<RowChanges>,
    pub(super) flagged: Vec<RowChanges>,
    pub(super) metrics: Vec<(String, Value)>,
    pub(super) exported_metrics: Vec<(String, Value)>,
    pub(super) results: Vec<(String, PathResult)>,
    pub(super) warnings: Vec<Diagnostic>,
}

/// The rows that a query or a rule has gained and lost. They are sorted and turned into [`Value`]s as they are read.
pub struct RowChanges {
    name: String,
    /// Those of the removed rows, and those of the added ones.
    columns: [Vec<String>; 2],
    delta: Delta,
    store: Store,
}

impl Changes {
    /// One for each query, in the order asked, whether or not it has changed.
    pub fn answers(&self) -> &[RowChanges] {
        &self.answers
    }

    /// One for each applied rule that has no action.
    pub fn flagged(&self) -> &[RowChanges] {
        &self.flagged
    }

    /// The metrics that have changed, with their new values.
    pub fn metrics(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.metrics.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// The same for those that are exported, by their new names.
    pub fn exported_metrics(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.exported_metrics.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// The path queries whose results have changed, with their new results.
    pub fn results(&self) -> impl ExactSizeIterator<Item = (&str, &PathResult)> {
        self.results.iter().map(|(query, result)| (query.as_str(), result))
    }

    /// What has come to deserve a look.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

impl RowChanges {
    pub(super) fn new(name: String, columns: [Vec<String>; 2], delta: Delta, store: Store) -> Self {
        RowChanges { name, columns, delta, store }
    }

    /// The query, such as `path(1, Y)`, or the name of the rule.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its [columns](crate::Answer::columns). The rows of an uncertain query have their probabilities, so one whose
    /// probability changes is removed and added.
    pub fn columns(&self) -> &[String] {
        &self.columns[1]
    }

    /// Those of the removed rows. They differ if an exact answer has given way to a sampled one, or the other way round.
    #[doc(hidden)]
    pub fn earlier_columns(&self) -> &[String] {
        &self.columns[0]
    }

    /// The rows that are new. A query without variables gains one empty row when it comes to hold.
    pub fn added(&self) -> impl Iterator<Item = Vec<Value>> {
        self.sorted(&self.delta.added, self.columns().len())
    }

    /// The rows that are gone.
    pub fn removed(&self) -> impl Iterator<Item = Vec<Value>> {
        self.sorted(&self.delta.removed, self.earlier_columns().len())
    }

    /// How many more rows there are than before. This neither sorts nor copies them.
    pub fn growth(&self) -> i64 {
        self.delta.added.len() as i64 - self.delta.removed.len() as i64
    }

    fn sorted(&self, relation: &Relation, width: usize) -> impl Iterator<Item = Vec<Value>> {
        let store = &self.store;
        let sort = || relation.sorted_rows(&store.interner);
        let rows = if relation.sorts_alone() { sort() } else { store.threads.install(sort) };
        (0..rows.len()).map(move |row| rows.row(row).take(width).map(|value| store.value(value)).collect())
    }
}

impl Debug for RowChanges {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.debug_struct("RowChanges").field("name", &self.name).field("growth", &self.growth()).finish()
    }
}
