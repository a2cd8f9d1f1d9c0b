//! Gives the lints what they need to know of the data and of the graph.

use std::collections::BTreeMap;
use std::sync::Arc;

use bgl_eval::{Database, Id, Interner, Relation, RunError, Value};
use bgl_flow::{NodeId, NodeName};
use bgl_ir::{Predicate, Sorts};
use bgl_lower::{TableSummary, WrittenNode};
use rayon::prelude::*;

use super::Build;
use crate::Diagnostic;

/// A table with fewer rows than this is not worth sharing among threads.
const ROWS_IN_A_TASK: usize = 1 << 15;

/// The summaries of some predicates' rows, by name.
pub(crate) type Summaries = BTreeMap<String, TableSummary>;

/// Some rows, laid end to end.
pub(crate) type Batch = Arc<Vec<Id>>;

impl Build {
    /// What all the rows that a predicate is given are like.
    pub fn summarise(&self, predicate: &Predicate, batches: &[Batch], interner: &Interner) -> TableSummary {
        let width = predicate.columns.len();
        if batches.is_empty() || width == 0 {
            return TableSummary::default();
        }
        let sorts = batches.iter().map(|batch| sorts_of(batch, width, interner)).reduce(united);
        let rows = batches.iter().map(|batch| batch.len() / width).sum();
        let is_counted = self.data_lints.counts_rows(&predicate.name);
        let distinct = if is_counted { Relation::supplied(width, batches.to_vec()).len() } else { rows };
        TableSummary { sorts: sorts.unwrap_or_default(), rows, repeats: rows - distinct }
    }

    /// The summary of each of these predicates, from the batches that are for it.
    pub fn summarise_all<'p>(
        &self,
        predicates: impl IntoIterator<Item = &'p Predicate>,
        batches: Vec<(&Predicate, Batch)>,
        interner: &Interner,
    ) -> Summaries {
        let mut by_name: BTreeMap<&str, Vec<Batch>> = BTreeMap::new();
        for (predicate, batch) in batches {
            by_name.entry(&predicate.name).or_default().push(batch);
        }
        let summary = |predicate: &Predicate| {
            let batches = by_name.get(predicate.name.as_str()).map_or(&[][..], Vec::as_slice);
            (predicate.name.clone(), self.summarise(predicate, batches, interner))
        };
        predicates.into_iter().map(summary).collect()
    }

    /// The warnings that the program earns with such tables.
    pub fn review(&self, summaries: &Summaries) -> Vec<Diagnostic> {
        self.sources.locate_all(self.data_lints.warnings(summaries, &self.compiled.predicates))
    }

    /// The warnings about written nodes that the graph in the database lacks.
    pub fn review_nodes(&self, database: &mut Database) -> Result<Vec<Diagnostic>, RunError> {
        let written = self.data_lints.written_nodes();
        if written.is_empty() {
            return Ok(Vec::new());
        }
        let labels = self.compiled.models.iter().flat_map(|model| &model.labels);
        let of_beliefs = labels.map(|label| database.evaluate(label.nodes)).collect::<Result<Vec<_>, _>>()?;
        let of_network = self.compiled.network.map(|slots| database.evaluate(slots.nodes)).transpose()?;

        let interner = &**database.interner();
        let is_missing = |node: &&WrittenNode| {
            let label = interner.string(&node.label);
            let id = interner.string(&node.id);
            let whole = interner.node(label, id).unwrap_or(Value::Null);
            !of_beliefs.iter().any(|nodes| nodes.contains(&[whole], interner))
                && !of_network.iter().any(|nodes| nodes.contains(&[whole, label, id], interner))
        };
        let missing = Vec::from_iter(written.iter().filter(is_missing).take(WrittenNode::MOST_SEARCHED));
        if missing.is_empty() {
            return Ok(Vec::new());
        }
        let names =
            Vec::from_iter(of_beliefs.iter().chain(&of_network).flat_map(|it| text_nodes(it, interner)));
        let warnings = missing.iter().filter_map(|node| node.warning(names.iter().copied()));
        Ok(self.sources.locate_all(warnings.collect()))
    }
}

/// What each column holds.
pub(super) fn sorts_of(batch: &[Id], width: usize, interner: &Interner) -> Vec<Sorts> {
    let scan = |rows: &[Id]| {
        let column =
            |place| rows[place..].iter().step_by(width).fold(Sorts::NONE, |all, &id| all | interner.sort(id));
        (0..width.min(rows.len())).map(column).collect()
    };
    if batch.len() <= ROWS_IN_A_TASK * width {
        return scan(batch);
    }
    batch.par_chunks(ROWS_IN_A_TASK * width).map(scan).reduce(Vec::new, united)
}

/// The sorts of each column of two tables together. One that has no rows may have no columns.
pub(crate) fn united(one: Vec<Sorts>, other: Vec<Sorts>) -> Vec<Sorts> {
    let at = |sorts: &[Sorts], place: usize| sorts.get(place).copied().unwrap_or_default();
    (0..one.len().max(other.len())).map(|place| at(&one, place) | at(&other, place)).collect()
}

/// The label and the id of each node in the first column whose id is text.
fn text_nodes<'a>(nodes: &Relation, interner: &'a Interner) -> Vec<(&'a str, &'a str)> {
    let rows = nodes.sorted_rows(interner);
    let name = |row| match NodeName::of(rows.row(row).next()?, interner)? {
        NodeName { label, id: NodeId::String(id) } => Some((label, id)),
        _ => None,
    };
    (0..rows.len()).filter_map(name).collect()
}
