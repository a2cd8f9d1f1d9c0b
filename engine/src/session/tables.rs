//! The rows that a session has from data files and from the host. A file is read again only if it must be.

use std::path::PathBuf;
use std::sync::Arc;

use bgl_eval::{Id, Interner};
use bgl_ir::{Constant, Predicate};

use super::{Session, State};
use crate::run::Build;
use crate::run::load::Reading;
use crate::run::withdrawn::{drop_rows, ids_of};
use crate::{Diagnostic, Error};

#[derive(Clone)]
pub(crate) struct Table {
    pub predicate: String,
    /// Its file, unless the host gave it.
    pub path: Option<PathBuf>,
    pub width: usize,
    /// All that decided how it was read.
    reading: String,
    pub rows: Arc<Vec<Id>>,
    /// The line of each row of a file.
    pub lines: Arc<Vec<usize>>,
}

impl Table {
    pub(super) fn new(
        predicate: &Predicate,
        path: Option<PathBuf>,
        rows: Arc<Vec<Id>>,
        lines: Vec<usize>,
    ) -> Self {
        let width = predicate.columns.len();
        let reading = reading(predicate, path.is_some());
        Table { predicate: predicate.name.clone(), path, width, reading, rows, lines: Arc::new(lines) }
    }

    /// Has it read again.
    pub(super) fn expire(&mut self) {
        self.path.iter().for_each(|_| self.reading.clear());
    }

    /// Removes each copy of a row, and tells whether there was one.
    pub(super) fn withdraw(&mut self, fact: &[Constant], interner: &Interner) -> bool {
        let unwanted = ids_of([fact], interner);
        if !self.rows.chunks_exact(self.width.max(1)).any(|row| unwanted.contains(row)) {
            return false;
        }
        drop_rows(Arc::make_mut(&mut self.rows), Arc::make_mut(&mut self.lines), self.width, &unwanted);
        true
    }
}

fn reading(predicate: &Predicate, is_file: bool) -> String {
    let Predicate { columns, bounds, descriptors, is_temporal, row_number, .. } = predicate;
    let descriptors: Vec<_> = descriptors.iter().map(|item| (&item.name, &item.arguments)).collect();
    format!(
        "{:?}",
        (columns.len(), bounds, is_temporal, is_file.then_some((columns, descriptors, row_number)))
    )
}

impl Session {
    /// Gives a state the tables that its program has, and gives the warnings about those that are new.
    pub(super) fn read_tables(&mut self, state: &mut State, build: &Build) -> Result<Vec<Diagnostic>, Error> {
        if self.config.only_edits {
            return Ok(Vec::new());
        }
        let (mut old, from_host): (Vec<Table>, Vec<Table>) =
            state.tables.drain(..).partition(|table| table.path.is_some());
        let is_misfit = |table: &&Table| {
            build.predicate(&table.predicate).is_none_or(|it| reading(it, false) != table.reading)
        };
        if let Some(Table { predicate, .. }) = from_host.iter().find(is_misfit) {
            let message =
                format!("the host has given facts for `{predicate}`, so its declaration cannot change");
            return Err(Error::Program(vec![Diagnostic::error(message)]));
        }
        let mut unread = Vec::new();
        for predicate in build.compiled.predicates.iter().filter(|predicate| !predicate.has_source) {
            for path in build.files.files_for(predicate, &build.sources) {
                let is_current = |table: &Table| {
                    (&table.predicate, table.path.as_ref()) == (&predicate.name, Some(&path))
                        && table.reading == reading(predicate, true)
                };
                match old.iter().position(is_current) {
                    Some(place) => state.tables.push(old.swap_remove(place)),
                    None => unread.push((predicate, path)),
                }
            }
        }
        let interner = &*self.store.interner;
        let reading = Reading {
            interner,
            is_first_use: !self.cache.has_interned,
            numbers_lines: true,
            filled_once: Default::default(),
        };
        self.cache.has_interned |= !unread.is_empty();
        let (tables, warnings) = reading.read_all(&unread, Vec::new(), build).map_err(Error::Data)?;
        for ((predicate, path), read) in unread.into_iter().zip(tables) {
            let table =
                state.tables.push_mut(Table::new(predicate, Some(path), Arc::new(read.rows), read.lines));
            for withdrawn in state.withdrawn.iter().filter(|it| it.predicate == predicate.name) {
                table.withdraw(&withdrawn.row, interner);
            }
            // What was computed from the same rows still holds.
            if let Some(same) = old.iter().find(|other| other.path == table.path && other.rows == table.rows)
            {
                table.rows = Arc::clone(&same.rows);
            }
        }
        state
            .tables
            .sort_by(|left, right| (&left.predicate, &left.path).cmp(&(&right.predicate, &right.path)));
        state.tables.extend(from_host);
        Ok(warnings)
    }
}
