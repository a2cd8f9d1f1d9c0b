//! Reads a data file into the rows of a predicate.
//!
//! A file is decoded (`source`). Its first rows decide its `dialect`, which cell fills which column (`header`) and how
//! it writes numbers and dates (`habits`). The rest is split into rows (`scan`) and typed (`cell`) in parallel
//! (`chunk`). Last, its values get their ids (`table`). `json` and `parquet` share the types.

mod cell;
mod chunk;
mod dates;
mod declared;
mod dialect;
mod fault;
mod format;
mod habits;
mod header;
mod json;
mod literal;
mod named_columns;
mod numerals;
#[cfg(feature = "parquet")]
mod parquet;
mod problem;
mod request;
mod scan;
mod source;
mod suspects;
mod table;
#[cfg(test)]
mod tests;

use std::path::Path;

use bgl_eval::Interner;
use bgl_lang::Lint;

pub(crate) use declared::Declared;
pub(crate) use format::find;
#[cfg(all(feature = "parquet", feature = "cli"))]
pub(crate) use parquet::SOURCE_TEXT;
pub(crate) use problem::Problem;
pub(crate) use request::{Column, ColumnType, Request};
pub(crate) use table::Table;

use crate::input;
use chunk::Reader;
use format::{Format, Kind};
use source::Source;

/// Below this many bytes, a chunk is not worth another thread.
const SMALLEST_CHUNK: usize = 128 << 10;
/// Above this many bytes, threads would wait too long for the slowest.
const LARGEST_CHUNK: usize = 4 << 20;

/// Reads a file in the format that is declared or that its extension names, on the current rayon pool.
pub(crate) fn read(path: &Path, request: &Request, interner: &Interner) -> Result<Table, Vec<Problem>> {
    let only = |problem: Box<Problem>| vec![*problem];
    request.check_columns(path).map_err(only)?;
    let kind =
        request.declared.kind.map_or_else(|| Kind::of_path(path), |kind| Ok(Some(kind))).map_err(only)?;
    let bytes = input::read(path).map_err(|fault| only(source::unreadable(path, fault)))?;
    if kind == Some(Kind::Parquet) || bytes.starts_with(b"PAR1") && bytes.ends_with(b"\0PAR1") {
        return parquet::read(input::name(path), bytes, request, interner).map_err(only);
    }
    let source = Source::decode(path, bytes, request.declared.encoding).map_err(only)?;
    // Soufflé writes an empty relation so. Any other file would have a header or brackets, unless its export failed.
    if source.text().trim().is_empty() && kind != Some(Kind::Delimited(Format::Facts)) {
        let warning = Problem::warning(
            Lint::EmptyFile,
            source.place(0..0),
            format!("the file is empty, so it gives `{}` no rows", request.predicate),
        );
        return Ok(Table { rows: Vec::new(), lines: Vec::new(), warnings: vec![warning] });
    }
    match kind.unwrap_or_else(|| Kind::of_text(source.text())) {
        Kind::Delimited(format) => {
            let share = source.text().len().div_ceil(rayon::current_num_threads());
            read_text(source, format, request, share.clamp(SMALLEST_CHUNK, LARGEST_CHUNK), interner)
        }
        kind => json::read(&source, kind == Kind::JsonLines, request, interner),
    }
}

fn read_text(
    mut source: Source,
    format: Format,
    request: &Request,
    chunk_size: usize,
    interner: &Interner,
) -> Result<Table, Vec<Problem>> {
    let stated = if format == Format::Facts { None } else { source.take_delimiter() };
    let (format, of_delimiter) = match request.declared.delimiter.or(stated) {
        Some(delimiter) => (Format::Sheet(delimiter), None),
        None => dialect::delimited(&source, format, request),
    };
    let (layout, of_header) = header::layout(&source, format, request).map_err(|problem| vec![*problem])?;
    let (habits, of_habits) = habits::of(&source, format, request, &layout);
    let guesses = source.doubt().into_iter().chain(of_delimiter).chain(of_header).chain(of_habits);
    let reader = Reader { source: &source, format, request, layout, habits };
    let mut table = table::assemble(&reader, &reader.chunks(chunk_size)?, interner);
    table.warnings.splice(..0, guesses);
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
