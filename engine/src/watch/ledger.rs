//! The facts and observations that a watched program has now.

use std::collections::BTreeMap;
use std::sync::Arc;

use bgl_eval::{BaseRows, Database, Id, Interner};
use bgl_ir::{Constant, Predicate, RelationId};
use hashbrown::HashMap;

use super::batch::{Edit, Subject};
use super::live::Live;
use super::restatements;
use crate::run::review::Batch;
use crate::run::{Build, Forms, load};
use crate::{Diagnostic, Error};

/// The rows of each predicate that can be given any, by its name.
#[derive(Default)]
pub(super) struct Ledger(BTreeMap<String, Account>);

/// It has at least one of the two, and the set if that is read.
struct Account {
    set: Option<BaseRows>,
    /// For the bodies that count repeated rows.
    bag: Option<BaseRows>,
}

/// The copies of some rows, before a batch and after it.
#[derive(Default)]
pub(super) struct Entries(BTreeMap<String, HashMap<Vec<Id>, [usize; 2]>>);

impl Ledger {
    /// Those that the program states, and those of the files that it needs.
    pub fn read(live: &Live, interner: &Interner, warnings: &mut Vec<Diagnostic>) -> Result<Self, Error> {
        let build = &live.build;
        let needed = Vec::from_iter(live.plan.predicates(&build.compiled).filter(|it| it.takes_rows()));
        let loaded = load::load(&needed, build, |_| true, interner).map_err(Error::Data)?;
        let mut files: HashMap<&str, Vec<Batch>> = HashMap::new();
        for (predicate, rows) in &loaded.batches {
            files.entry(&predicate.name).or_default().push(Arc::clone(rows));
        }
        warnings.extend(loaded.warnings);
        warnings.extend(build.review(&build.summarise_all(needed, loaded.batches, interner)));
        let mut ledger = Ledger::default();
        ledger.open_with(live, interner, |name| files.remove(name).unwrap_or_default());
        Ok(ledger)
    }

    /// Provides for the predicates of another compilation too.
    pub fn open(&mut self, live: &Live, interner: &Interner) {
        self.open_with(live, interner, |_| Vec::new());
    }

    fn open_with(&mut self, live: &Live, interner: &Interner, mut files: impl FnMut(&str) -> Vec<Batch>) {
        let compiled = &live.build.compiled;
        for predicate in compiled.predicates.iter().filter(|predicate| predicate.takes_rows()) {
            let account = self.0.entry(predicate.name.clone()).or_insert(Account { set: None, bag: None });
            let needs_set = predicate.bag.is_none() || live.plan.dependencies.reads(predicate.input);
            let is_lacking =
                needs_set && account.set.is_none() || predicate.bag.is_some() && account.bag.is_none();
            let held = account.rows().filter(|_| is_lacking).map(BaseRows::to_batch);
            let files = files(&predicate.name);
            let rows_of = |relation: RelationId| {
                let first = || {
                    files
                        .iter()
                        .cloned()
                        .chain([Arc::new(BaseRows::ids_of(live.stated[&relation].iter(), interner))])
                        .collect()
                };
                BaseRows::new(&compiled.ir[relation], held.clone().map_or_else(first, |held| vec![held]))
            };
            account.set = account.set.take().or_else(|| needs_set.then(|| rows_of(predicate.input)));
            account.bag = account.bag.take().or_else(|| predicate.bag.map(rows_of));
        }
    }

    /// The same rows, with the ids of another interner.
    pub fn copied(&self, live: &Live, from: &Interner, to: &Interner) -> Ledger {
        let copy = |rows: &Option<BaseRows>, relation: Option<RelationId>| {
            let rows = rows.as_ref()?.to_batch();
            let declared = &live.build.compiled.ir[relation?];
            let ids = rows.iter().map(|&id| to.id(to.constant(&from.to_constant(from.value(id)))));
            Some(BaseRows::new(declared, vec![Arc::new(ids.collect())]))
        };
        let accounts = self.0.iter().filter_map(|(name, Account { set, bag })| {
            let predicate = live.build.predicate(name)?;
            Some((
                name.clone(),
                Account { set: copy(set, Some(predicate.input)), bag: copy(bag, predicate.bag) },
            ))
        });
        Ledger(accounts.collect())
    }

    /// Gives a database the rows of each predicate that its program has.
    pub fn provide(&self, build: &Build, database: &mut Database) {
        for (name, Account { set, bag }) in &self.0 {
            let Some(predicate) = build.predicate(name) else { continue };
            let parts = [set.as_ref().zip(Some(predicate.input)), bag.as_ref().zip(predicate.bag)];
            parts.into_iter().flatten().for_each(|(rows, relation)| database.provide(relation, rows));
        }
    }

    /// Adds a copy of each row to the predicate that it comes after.
    pub fn add_observations(&mut self, rows: Vec<(String, Vec<Constant>)>, interner: &Interner) {
        let mut entries = Entries::default();
        for (name, row) in rows {
            self.copies(&mut entries, &name, ids_of(&row, interner))[1] += 1;
        }
        self.enter(&entries, interner);
    }

    /// What the edits come to, one after the other. It fails if any removes what is not there.
    pub fn entries_for(
        &self,
        edits: &[Edit<'_>],
        live: &Live,
        interner: &Interner,
    ) -> Result<Entries, Error> {
        let mut entries = Entries::default();
        let mut missing = Vec::new();
        for edit in edits.iter().filter(|edit| !matches!(edit.subject, Subject::Choice)) {
            let row = ids_of(&edit.row, interner);
            let homes = homes(edit, &live.forms).into_iter().filter_map(|name| live.build.predicate(&name));
            let homes = Vec::from_iter(
                homes.filter(|it| edit.is_added || self.copies(&mut entries, &it.name, row.clone())[1] > 0),
            );
            if homes.len() > 1 && !edit.is_added && edit.is_of_session() {
                return Err(restatements::unclear());
            }
            match homes.first() {
                Some(predicate) => {
                    let [_, copies] = self.copies(&mut entries, &predicate.name, row);
                    *copies = match edit.is_added {
                        true => one_more(*copies, predicate),
                        false if edit.takes_every_copy() => 0,
                        false => *copies - 1,
                    };
                }
                None if is_of_unread_file(edit, live) => {}
                None => missing.push(edit),
            }
        }
        let errors = Diagnostic::first_few(missing, |_| bgl_base::Severity::Error, Edit::missing);
        if errors.is_empty() { Ok(entries) } else { Err(Error::Data(errors)) }
    }

    fn copies<'e>(&self, entries: &'e mut Entries, name: &str, row: Vec<Id>) -> &'e mut [usize; 2] {
        let held =
            |row: &Vec<Id>| [self.0.get(name).and_then(Account::rows).map_or(0, |rows| rows.copies(row)); 2];
        entries.0.entry(name.to_owned()).or_default().entry(row).or_insert_with_key(held)
    }

    pub fn enter(&mut self, entries: &Entries, interner: &Interner) {
        for (name, rows) in &entries.0 {
            let Some(Account { set, bag }) = self.0.get_mut(name) else { continue };
            for (base, most) in [(set, 1), (bag, usize::MAX)] {
                let surplus = |side: usize| {
                    let count = |copies: &[usize; 2]| {
                        copies[side].min(most).saturating_sub(copies[1 - side].min(most))
                    };
                    rows.iter().flat_map(|(row, copies)| row.repeat(count(copies))).collect()
                };
                base.iter_mut().for_each(|base| base.change(surplus(0), surplus(1), interner));
            }
        }
    }
}

impl Account {
    fn rows(&self) -> Option<&BaseRows> {
        self.bag.as_ref().or(self.set.as_ref())
    }
}

impl Entries {
    /// Makes them undo what they did.
    pub fn reverse(&mut self) {
        self.0.values_mut().flat_map(HashMap::values_mut).for_each(|copies| copies.reverse());
    }
}

fn ids_of(row: &[Constant], interner: &Interner) -> Vec<Id> {
    BaseRows::ids_of([row], interner)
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
        Subject::Choice => Vec::new(),
    }
}

/// The file of a predicate that no result rests on is not read, and may well have the row.
fn is_of_unread_file(edit: &Edit<'_>, Live { build, plan, .. }: &Live) -> bool {
    let Subject::Fact(name) = &edit.subject else { return false };
    let is_unread = |it: &Predicate| {
        !plan.dependencies.includes(it) && !build.files.files_for(it, &build.sources).is_empty()
    };
    build.predicate(name).is_some_and(is_unread)
}

fn one_more(copies: usize, predicate: &Predicate) -> usize {
    if predicate.bag.is_some() { copies + 1 } else { 1 }
}
