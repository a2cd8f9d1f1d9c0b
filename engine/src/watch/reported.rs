//! The results that a watch has told of so far, and how the next ones differ from them.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use bgl_eval::{Delta, Id, Interner, Relation, Version};

use super::changes::{Changes, RowChanges};
use super::live::Results;
use crate::store::Store;
use crate::value::well_formed;
use crate::{Answer, PathResult, Value};

#[derive(Default)]
pub(super) struct Reported {
    /// That of each answer. The rows are not kept, since they change in place.
    versions: Vec<Version>,
    /// The rows of each answer that is or has been uncertain, by its place. Its relation does not have them as they are shown.
    estimates: BTreeMap<usize, Table>,
    flagged: BTreeMap<String, Table>,
    metrics: BTreeMap<String, Value>,
    exported_metrics: BTreeMap<String, Value>,
    paths: Vec<PathResult>,
    /// As they are printed.
    warnings: HashSet<String>,
}

/// A copy of some rows. Each ends with one more id, since a set needs a column.
struct Table {
    columns: Vec<String>,
    rows: Arc<Relation>,
}

impl Reported {
    /// Takes the first results as reported, and gives them as changes.
    pub fn first(results: Results, store: &Store) -> (Self, Changes) {
        let mut reported = Reported::default();
        let deltas =
            results.answers.iter().map(|answer| Delta::adding(Arc::clone(answer.relation()))).collect();
        let changes = reported.advance(results, deltas, store);
        (reported, changes)
    }

    /// How the relation of each answer has changed, if each can tell.
    pub fn deltas(&self, results: &Results, interner: &Interner) -> Option<Vec<Delta>> {
        let delta =
            |(place, (version, answer)): (usize, (&Version, &Answer))| match self.estimates.get(&place) {
                Some(_) => Some(Delta::none(answer.relation())),
                None if answer.has_estimates() => None,
                None => version.changes_until(answer.relation(), interner),
            };
        self.versions.iter().zip(&results.answers).enumerate().map(delta).collect()
    }

    /// The same, from the results that were reported. It keeps the rows of an answer that has become uncertain.
    pub fn deltas_between(&mut self, old: &Results, new: &Results, interner: &Interner) -> Vec<Delta> {
        let delta = |(place, (old, new)): (usize, (&Answer, &Answer))| {
            if !new.has_estimates() && !self.estimates.contains_key(&place) {
                return Delta::between(old.relation(), new.relation());
            }
            self.estimates.entry(place).or_insert_with(|| Table::of(old, interner));
            Delta::none(new.relation())
        };
        old.answers.iter().zip(&new.answers).enumerate().map(delta).collect()
    }

    /// Takes these results as reported, and gives what that changes.
    pub fn advance(&mut self, results: Results, deltas: Vec<Delta>, store: &Store) -> Changes {
        self.versions = results.answers.iter().map(|answer| Version::of(answer.relation())).collect();
        let Results { answers, flows, paths, warnings } = results;
        let mut changes = Changes::default();
        for (place, (answer, delta)) in answers.iter().zip(deltas).enumerate() {
            changes.answers.push(self.of_answer(place, answer, delta, store));
        }
        for (rule, flagged) in flows.flagged {
            let table = Table::new(flagged.variables, flagged.matches, &store.interner);
            changes.flagged.push(table.changes_since(self.flagged.get(&rule), rule.clone(), store));
            self.flagged.insert(rule, table);
        }
        changes.metrics = changed_metrics(&mut self.metrics, flows.metrics, store);
        changes.exported_metrics = changed_metrics(&mut self.exported_metrics, flows.exported_metrics, store);
        let earlier =
            std::mem::replace(&mut self.paths, paths.iter().map(|(_, result)| result.clone()).collect());
        let is_new =
            |(place, (_, result)): &(usize, (String, PathResult))| earlier.get(*place) != Some(result);
        changes.results = paths.into_iter().enumerate().filter(is_new).map(|(_, result)| result).collect();
        let earlier =
            std::mem::replace(&mut self.warnings, warnings.iter().map(ToString::to_string).collect());
        changes.warnings =
            warnings.into_iter().filter(|warning| !earlier.contains(&warning.to_string())).collect();
        changes
    }

    fn of_answer(&mut self, place: usize, answer: &Answer, delta: Delta, store: &Store) -> RowChanges {
        let name = answer.query().to_owned();
        let columns = answer.columns().to_vec();
        let earlier = self.estimates.get(&place);
        if !answer.has_estimates() && earlier.is_none() {
            return RowChanges::new(name, [columns.clone(), columns], delta, store.clone());
        }
        let table = Table::of(answer, &store.interner);
        let changes = table.changes_since(earlier, name, store);
        self.estimates.insert(place, table);
        changes
    }
}

impl Table {
    fn of(answer: &Answer, interner: &Interner) -> Self {
        let intern = |value| well_formed::intern(&value, interner).unwrap_or(bgl_eval::Value::Null);
        let rows = answer.rows().map(|row| row.into_iter().map(intern).collect());
        Table::new(answer.columns().to_vec(), rows, interner)
    }

    fn new(
        columns: Vec<String>,
        rows: impl IntoIterator<Item = Vec<bgl_eval::Value>>,
        interner: &Interner,
    ) -> Self {
        let values = rows.into_iter().flat_map(|row| row.into_iter().chain([bgl_eval::Value::Null]));
        let ids: Vec<Id> = values.map(|value| interner.id(value)).collect();
        Table { rows: Arc::new(Relation::supplied(columns.len() + 1, vec![Arc::new(ids)])), columns }
    }

    fn changes_since(&self, earlier: Option<&Table>, name: String, store: &Store) -> RowChanges {
        let delta = match earlier {
            None => Delta::adding(Arc::clone(&self.rows)),
            Some(earlier) if earlier.columns == self.columns => Delta::between(&earlier.rows, &self.rows),
            Some(earlier) => Delta { removed: Arc::clone(&earlier.rows), added: Arc::clone(&self.rows) },
        };
        let columns = [earlier.unwrap_or(self), self].map(|table| table.columns.clone());
        RowChanges::new(name, columns, delta, store.clone())
    }
}

fn changed_metrics(
    reported: &mut BTreeMap<String, Value>,
    now: impl IntoIterator<Item = (String, bgl_eval::Value)>,
    store: &Store,
) -> Vec<(String, Value)> {
    let now = now.into_iter().map(|(name, value)| (name, store.value(value)));
    now.filter(|(name, value)| reported.insert(name.clone(), value.clone()).as_ref() != Some(value)).collect()
}
