//! Relations as Soufflé reads and writes them. The program gives every type and option, so nothing is guessed.

mod cell_reader;
mod cell_writer;
mod delimited;
mod json;

use std::io::{self, Write};
use std::path::Path;

use bgl_eval::{Id, Interner, SortedRows};
use bgl_lang::ast::interface::{Delimited, Format, Layout};

use super::source::{self, Source};
use super::table::Origin;
use super::{Problem, Table, input};
pub use cell_reader::CellReader;
pub use cell_writer::CellWriter;

/// How deeply the records in a cell that is read can be nested.
const DEEPEST: usize = 1000;

/// Reads a delimited or a JSON file, on the current rayon pool. With `numbers_lines`, it notes the line of each row.
pub fn read(
    path: &Path,
    layout: &Layout,
    numbers_lines: bool,
    interner: &Interner,
) -> Result<Table, Vec<Problem>> {
    let decoded = input::read(path).and_then(|bytes| input::decode(bytes, None));
    let source = Source::whole(path, decoded.map_err(|fault| source::unreadable(path, fault))?);
    let reader = CellReader::new(layout, interner);
    let mut table = match &layout.format {
        Format::Delimited(options) => delimited::read(&source, options, reader, numbers_lines)?,
        _ => Table::of_rows(json::read(&source, reader)?),
    };
    table.warnings.extend(source.doubt().map(|doubt| doubt.with_hint("save the file as UTF-8")));
    Ok(table)
}

/// Writes rows as a delimited or a JSON file has them.
pub fn write(rows: &SortedRows, layout: &Layout, interner: &Interner, out: &mut dyn Write) -> io::Result<()> {
    let writer = CellWriter::new(layout, interner);
    match &layout.format {
        Format::Delimited(options) => delimited::write(rows, options, writer, out),
        other => json::write(rows, matches!(other, Format::Json { has_objects: true }), writer, out),
    }
}

/// The names of the attributes, as the first line of a delimited file has them.
pub fn header(layout: &Layout, options: &Delimited) -> String {
    Vec::from_iter(layout.attributes.iter().map(|attribute| &*attribute.name)).join(&options.delimiter)
}

impl Table {
    /// One that has these rows, laid end to end, and no lines.
    pub fn of_rows(rows: Vec<Id>) -> Self {
        Table { rows, lines: Vec::new(), warnings: Vec::new(), origin: Origin::Rows }
    }
}
