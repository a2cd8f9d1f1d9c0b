//! Reads a data file into the rows of a predicate.
//!
//! `format` has the table of formats, each with its reader:
//!
//! - `delimited` reads CSV and its relatives in parallel. A `workbook`'s sheet is written as such a text first.
//! - `json` and `graph` read records with named fields, and collect them in `records`.
//! - `matrix_market` and `parquet` stand alone.
//!
//! All of them give a `cell` its type in the same way. [`input`] gets the bytes and the text of any file that a user names,
//! and [`whole_file`] writes one safely. [`souffle`] reads and writes the files of Soufflé programs, in which nothing is guessed.

mod cell;
mod chunk;
mod chunk_values;
mod comments;
mod date_order;
mod dates;
mod declared;
mod delimited;
mod delimiter;
mod dialect;
mod fault;
mod format;
mod graph;
mod graph_items;
mod header;
pub mod input;
mod json;
pub mod json_error;
mod literal;
mod locale;
mod matrix_market;
mod named_columns;
mod numerals;
#[cfg(feature = "parquet")]
mod parquet;
mod problem;
mod quotes;
mod records;
mod request;
mod scan;
pub mod souffle;
mod source;
mod spellings;
mod suspects;
mod table;
#[cfg(test)]
mod tests;
pub mod whole_file;
mod workbook;

use std::path::Path;

use bgl_eval::Interner;

pub use declared::Declared;
pub use format::find;
pub use numerals::widen;
#[cfg(feature = "parquet")]
pub use parquet::SOURCE_TEXT;
pub use problem::Problem;
pub use request::{Column, ColumnType, Request};
pub use scan::needs_guard;
pub use table::Table;

use format::Format;
use source::File;

/// Reads a file in the format that is declared or that its extension names, on the current rayon pool.
pub fn read(path: &Path, request: &Request, interner: &Interner) -> Result<Table, Vec<Problem>> {
    request.check_columns(path)?;
    let request = &*graph_items::with_ends_joined(request);
    let format = match request.declared.format.as_deref().and_then(Format::named) {
        Some(declared) => Some(declared),
        None => Format::of_path(path)?,
    };
    let bytes = input::read(path).map_err(|fault| source::unreadable(path, fault))?;
    let mut table = format::read(File { path, bytes }, format, request, interner)?;
    graph_items::apply(&mut table, input::name(path), request);
    Ok(table)
}

#[cfg(not(feature = "parquet"))]
mod parquet {
    use super::{Interner, Path, Problem, Request, Table};

    pub fn read(path: &Path, _: Vec<u8>, _: &Request, _: &Interner) -> Result<Table, Box<Problem>> {
        let message = format!("cannot read `{}`: this build of bgl has no Parquet", path.display());
        Err(Problem::error(None, message).with_hint("build it with `--features parquet`").into())
    }
}
