//! The facts and observations that a watched program has now.

use std::collections::BTreeMap;

use bgl_cluster::{Dataflow, Row};
use bgl_eval::Interner;
use bgl_ir::{Facts, Predicate};
use hashbrown::HashMap;

use super::batch::{Edit, Subject};
use crate::dataflow::{DataflowProgram, FileRead};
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
        let rows = self.0.entry(predicate.name.clone()).or_default();
        let interner = Interner::default();
        rows.extend(facts.iter().map(|fact| (Row::of_constants(fact, &interner), 1)));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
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
    pub fn read_files(&mut self, dataflow_program: &DataflowProgram) -> Result<Vec<Diagnostic>, Error> {
        let mut diagnostics = Vec::new();
        let mut summaries = Vec::new();
        for predicate in dataflow_program.fed() {
            let own = self.0.entry(predicate.name.clone()).or_default();
            for path in dataflow_program.files_of(predicate) {
                diagnostics.extend(dataflow_program.read(predicate, &path).map_or_else(
                    |errors| errors,
                    |FileRead { rows, summary, warnings }| {
                        summaries.push((predicate.name.clone(), summary));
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
            Ok([diagnostics, dataflow_program.review(summaries)].concat())
        } else {
            Err(Error::Data(diagnostics))
        }
    }

    /// What the edits come to, one after the other. It fails if any removes what is not there.
    pub fn entries_for(
        &self,
        edits: &[Edit<'_>],
        forms: &Forms,
        dataflow_program: &DataflowProgram,
    ) -> Result<Entries, Error> {
        let mut entries = Entries::default();
        let mut missing = Vec::new();
        for edit in edits {
            let mut predicates =
                homes(edit, forms).into_iter().filter_map(|name| dataflow_program.build.predicate(&name));
            match predicates.find(|it| edit.is_added || self.copies(&mut entries, it, &edit.row)[1] > 0) {
                Some(predicate) => {
                    let [_, copies] = self.copies(&mut entries, predicate, &edit.row);
                    *copies = if edit.is_added { one_more(*copies, predicate) } else { *copies - 1 };
                }
                None if is_of_unread_file(edit, dataflow_program) => {}
                None => missing.push(edit),
            }
        }
        let errors = Diagnostic::first_few(missing, |_| bgl_base::Severity::Error, Edit::missing);
        if errors.is_empty() { Ok(entries) } else { Err(Error::Data(errors)) }
    }

    fn copies<'e>(&self, entries: &'e mut Entries, predicate: &Predicate, row: &Row) -> &'e mut [i64; 2] {
        let held = self.0.get(&predicate.name).and_then(|rows| rows.get(row)).copied().unwrap_or(0);
        entries.0.entry(predicate.name.clone()).or_default().entry(row.clone()).or_insert([held; 2])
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
    pub fn feed(&self, dataflow_program: &DataflowProgram, dataflow: &Dataflow) {
        for (name, rows) in &self.0 {
            feed(name, rows.iter().map(|(row, &copies)| (row, [0, copies])), dataflow_program, dataflow);
        }
    }
}

impl Entries {
    /// Makes them undo what they did.
    pub fn reverse(&mut self) {
        self.0.values_mut().flat_map(HashMap::values_mut).for_each(|copies| copies.reverse());
    }

    pub fn feed(&self, dataflow_program: &DataflowProgram, dataflow: &Dataflow) {
        for (name, rows) in &self.0 {
            feed(name, rows.iter().map(|(row, &copies)| (row, copies)), dataflow_program, dataflow);
        }
    }
}

/// The predicates that its row may belong to, the likeliest first.
fn homes(edit: &Edit<'_>, forms: &Forms) -> Vec<String> {
    match &edit.subject {
        Subject::Fact(name) => vec![name.clone()],
        Subject::Observation { target, form, is_of_any_block } => {
            let mut found = Vec::from_iter(
                forms
                    .iter()
                    .filter(|&(block, other, _)| other == form && (block == target || *is_of_any_block)),
            );
            found.sort_by_key(|&(block, ..)| block != target);
            found.into_iter().map(|(.., predicate)| predicate).collect()
        }
    }
}

/// The file of a predicate that no result rests on is not read, and may well have the row.
fn is_of_unread_file(edit: &Edit<'_>, dataflow_program: &DataflowProgram) -> bool {
    let Subject::Fact(name) = &edit.subject else { return false };
    dataflow_program
        .build
        .predicate(name)
        .is_some_and(|it| !dataflow_program.feeds(it) && !dataflow_program.files_of(it).is_empty())
}

fn one_more(copies: i64, predicate: &Predicate) -> i64 {
    if predicate.bag.is_some() { copies + 1 } else { 1 }
}

fn feed<'r>(
    name: &str,
    rows: impl Iterator<Item = (&'r Row, [i64; 2])> + Clone,
    dataflow_program: &DataflowProgram,
    dataflow: &Dataflow,
) {
    let Some(predicate) = dataflow_program.build.predicate(name) else { return };
    for (relation, most) in [(predicate.input, 1)].into_iter().chain(predicate.bag.map(|bag| (bag, i64::MAX)))
    {
        let changes =
            rows.clone().map(|(row, [before, after])| (row.clone(), after.min(most) - before.min(most)));
        dataflow_program.feed(dataflow, relation, changes.filter(|&(_, change)| change != 0));
    }
}
