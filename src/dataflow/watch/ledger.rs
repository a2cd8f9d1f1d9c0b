//! The facts and observations that a watched program has now.

use std::collections::BTreeMap;

use bgl_cluster::{Dataflow, Row};
use bgl_eval::Interner;
use bgl_planner::Predicate;
use bgl_planner::ir::Facts;
use hashbrown::HashMap;

use super::batch::{Edit, Subject, row_of};
use crate::dataflow::Blueprint;
use crate::run::Forms;
use crate::{Diagnostic, Error};

/// How many copies each predicate has of each row. Only one that has a bag can have more than one.
#[derive(Default)]
pub(super) struct Ledger(BTreeMap<String, HashMap<Row, i64>>);

/// The copies of some rows, before a batch and after it.
#[derive(Default)]
pub(super) struct Entries(BTreeMap<String, HashMap<Row, [i64; 2]>>);

impl Ledger {
    /// A fact that is stated twice is still one fact.
    pub fn state(&mut self, predicate: &Predicate, facts: &Facts) {
        let (rows, interner) = (self.0.entry(predicate.name.clone()).or_default(), Interner::default());
        rows.extend(facts.iter().map(|fact| (row_of(fact, &interner), 1)));
    }

    pub fn add_copy(&mut self, predicate: String, row: Row) {
        *self.0.entry(predicate).or_default().entry(row).or_default() += 1;
    }

    pub fn absorb(&mut self, more: Ledger) {
        for (predicate, rows) in more.0 {
            let own = self.0.entry(predicate).or_default();
            rows.into_iter().for_each(|(row, copies)| *own.entry(row).or_default() += copies);
        }
    }

    /// Gives the warnings.
    pub fn read_files(&mut self, blueprint: &Blueprint) -> Result<Vec<Diagnostic>, Error> {
        let mut diagnostics = Vec::new();
        for predicate in blueprint.fed() {
            let own = self.0.entry(predicate.name.clone()).or_default();
            for path in blueprint.files_of(predicate) {
                diagnostics.extend(blueprint.read(predicate, &path).map_or_else(
                    |errors| errors,
                    |(rows, warnings)| {
                        for row in rows {
                            own.entry(row)
                                .and_modify(|copies| *copies = one_more(*copies, predicate))
                                .or_insert(1);
                        }
                        warnings
                    },
                ));
            }
        }
        if diagnostics.iter().all(Diagnostic::is_warning) {
            Ok(diagnostics)
        } else {
            Err(Error::Data(diagnostics))
        }
    }

    /// What the edits come to, one after the other. It fails if any removes what is not there.
    pub fn entries_for(
        &self,
        edits: &[Edit<'_>],
        forms: &Forms,
        blueprint: &Blueprint,
    ) -> Result<Entries, Error> {
        let (mut entries, mut missing) = (Entries::default(), Vec::new());
        let held =
            |name: &str, row: &Row| self.0.get(name).and_then(|rows| rows.get(row)).copied().unwrap_or(0);
        for edit in edits {
            let names = match &edit.subject {
                Subject::Fact(name) => vec![name.clone()],
                Subject::Observation { target, form, is_of_any_block } => {
                    let is_open = |other: &str| other == target || *is_of_any_block && !edit.is_added;
                    let mut found = Vec::from_iter(forms.iter().filter(|it| it.1 == form && is_open(it.0)));
                    found.sort_by_key(|it| it.0 != target);
                    found.into_iter().map(|it| it.2).collect()
                }
            };
            let is_made = names.into_iter().any(|name| {
                let Some(predicate) = blueprint.build.predicate(&name) else { return false };
                let before = held(&name, &edit.row);
                let [_, copies] =
                    entries.0.entry(name).or_default().entry(edit.row.clone()).or_insert([before; 2]);
                let is_possible = edit.is_added || *copies > 0;
                *copies = if edit.is_added { one_more(*copies, predicate) } else { (*copies - 1).max(0) };
                // The file of a predicate that no result rests on was not read, and may well have the row.
                is_possible || !blueprint.feeds(predicate) && !blueprint.files_of(predicate).is_empty()
            });
            missing.extend((!is_made).then_some(edit));
        }
        let errors = Diagnostic::first_few(missing, |_| bgl_lang::Severity::Error, Edit::missing);
        if errors.is_empty() { Ok(entries) } else { Err(Error::Data(errors)) }
    }

    pub fn enter(&mut self, entries: Entries) {
        for (predicate, rows) in entries.0 {
            let own = self.0.entry(predicate).or_default();
            for (row, [_, copies]) in rows {
                _ = if copies == 0 { own.remove(&row) } else { own.insert(row, copies) };
            }
        }
    }

    /// Gives a new dataflow all its rows.
    pub fn feed(&self, blueprint: &Blueprint, dataflow: &Dataflow) {
        for (name, rows) in &self.0 {
            feed(name, rows.iter().map(|(row, &copies)| (row, [0, copies])), blueprint, dataflow);
        }
    }
}

impl Entries {
    /// Makes them undo what they did.
    pub fn reverse(&mut self) {
        self.0.values_mut().flat_map(HashMap::values_mut).for_each(|copies| copies.reverse());
    }

    pub fn feed(&self, blueprint: &Blueprint, dataflow: &Dataflow) {
        for (name, rows) in &self.0 {
            feed(name, rows.iter().map(|(row, &copies)| (row, copies)), blueprint, dataflow);
        }
    }
}

fn one_more(copies: i64, predicate: &Predicate) -> i64 {
    if predicate.bag.is_some() { copies + 1 } else { 1 }
}

fn feed<'r>(
    name: &str,
    rows: impl Iterator<Item = (&'r Row, [i64; 2])> + Clone,
    blueprint: &Blueprint,
    dataflow: &Dataflow,
) {
    let Some(predicate) = blueprint.build.predicate(name) else { return };
    for (relation, most) in [(predicate.input, 1)].into_iter().chain(predicate.bag.map(|bag| (bag, i64::MAX)))
    {
        let changes =
            rows.clone().map(|(row, [before, after])| (row.clone(), after.min(most) - before.min(most)));
        blueprint.feed(dataflow, relation, changes.filter(|&(_, change)| change != 0));
    }
}
