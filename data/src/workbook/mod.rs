//! Rows from a sheet of an `.xlsx` or an `.ods` workbook.
//!
//! The sheet is written as a delimited text with a line for each row (`grid`), so titles, headers and missing values
//! are found as in CSV, and a message's line is the row's number.

mod book;
mod grid;
mod limits;
mod ods_survey;

use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use bgl_base::Lint;
use bgl_eval::Interner;

use super::declared::Sheet;
use super::dialect::Dialect;
use super::header::{key, names_all};
use super::problem::shown;
use super::scan::Scanner;
use super::source::Source;
use super::table::Origin;
use super::{Problem, Request, Table, delimited};
use crate::input;
use crate::source::File;
use book::Book;

/// How many sheets are looked at, if the declaration names none.
const MOST_SHEETS_TRIED: usize = 32;
/// How many rows of each are searched for a header.
const HEADER_WITHIN: usize = 10;

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

pub fn read(file: File, request: &Request, interner: &Interner) -> Result<Table, Vec<Problem>> {
    let path = input::name(file.path);
    // The library may panic on damage.
    let chosen = panic::catch_unwind(AssertUnwindSafe(|| choose(path, Book::open(&file.bytes)?, request)));
    let chosen = chosen.unwrap_or_else(|payload| Err(damaged(bgl_base::panic_message(&*payload))));
    let (source, guess) = chosen.map_err(|reason| vec![Problem::unreadable(path, reason)])?;
    if source.text().is_empty() {
        return Ok(Table::empty(&source, "the sheet is empty", request));
    }
    match delimited::read(source, Dialect::WORKBOOK, request, interner) {
        Ok(mut table) => {
            table.warnings.splice(..0, guess);
            Ok(Table { origin: Origin::Workbook, ..table })
        }
        // The guess may be what is wrong.
        Err(errors) => Err(guess.into_iter().chain(errors).collect()),
    }
}

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("it is not an `.xlsx` or an `.ods` workbook, or it is damaged ({cause})")
}

/// The text of the sheet that is meant, and a warning if another may be.
fn choose(path: &Path, mut book: Book, request: &Request) -> Result<(Source, Option<Problem>), String> {
    if let Some(name) = named_sheet(&book, request)? {
        return Ok((Source::new(path, book.text_of(&name)?), None));
    }
    let visible = book.visible_sheets();
    let mut filled = Vec::new();
    for name in visible.iter().take(MOST_SHEETS_TRIED) {
        let source = Source::new(path, book.text_of(name)?);
        if !source.text().is_empty() {
            filled.push((name, source));
        }
    }
    if filled.iter().any(|(_, source)| has_header(source, request)) {
        filled.retain(|(_, source)| has_header(source, request));
    }
    let untried = visible.iter().skip(MOST_SHEETS_TRIED);
    let candidates: Vec<&String> = filled.iter().map(|&(name, _)| name).chain(untried).collect();
    let guess = (candidates.len() > 1).then(|| {
        let message = format!(
            "cannot tell which sheet of `{}` is meant: {}; the first is read",
            path.display(),
            listed(&candidates)
        );
        Problem::warning(Lint::GuessedTable, None, message)
            .settled_by(&format!("`sheet({:?})`", candidates[0]))
    });
    let first = filled.into_iter().next().map(|(_, source)| source);
    Ok((first.unwrap_or_else(|| Source::new(path, String::new())), guess))
}

/// The sheet that is declared, or else that has the predicate's name.
fn named_sheet(book: &Book, request: &Request) -> Result<Option<String>, String> {
    let names = book.sheets();
    let like = |wanted: &str| {
        names
            .iter()
            .find(|name| *name == wanted)
            .or_else(|| names.iter().find(|name| key(name) == key(wanted)))
    };
    let (found, wanted) = match &request.declared.sheet {
        None => return Ok(like(&request.predicate).cloned()),
        Some(Sheet::Named(name)) => (like(name), shown(name)),
        Some(Sheet::Numbered(number)) => (names.get(number - 1), number.to_string()),
    };
    found.cloned().map(Some).ok_or_else(|| format!("it has no sheet {wanted}, but {}", listed(&names)))
}

fn has_header(source: &Source, request: &Request) -> bool {
    let text = source.text().trim_start_matches('\n');
    let mut row = Scanner::new(text, Dialect::WORKBOOK, 0);
    (0..HEADER_WITHIN).any(|_| row.advance().is_ok() && names_all(&row.cells(), request))
}

fn listed(names: &[impl AsRef<str>]) -> String {
    const MOST_LISTED: usize = 10;
    let first: Vec<String> = names.iter().take(MOST_LISTED).map(|name| shown(name.as_ref())).collect();
    format!("{}{}", first.join(", "), if names.len() > MOST_LISTED { " and more" } else { "" })
}
