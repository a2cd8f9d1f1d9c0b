//! Rows from Parquet, a column at a time.

mod column;
mod pandas;
mod scalar;
mod selection;

use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use bgl_base::Lint;
use bgl_eval::{Id, Interner};
use parquet::file::reader::{FileReader, SerializedFileReader};
use rayon::prelude::*;

use super::{Problem, Request, Table};
use column::ColumnReader;
use pandas::RangeIndex;
use selection::{Offered, Origin};

/// The key in a file's metadata that lists, as JSON, the names of the columns that hold source text. It goes by name
/// because PyArrow keeps it when it drops or moves columns. pandas, Polars and DuckDB drop it when they write a file
/// again, and the columns are then plain strings.
pub const SOURCE_TEXT: &str = "bgl.source_text";

pub fn read(
    path: &Path,
    bytes: Vec<u8>,
    request: &Request,
    interner: &Interner,
) -> Result<Table, Box<Problem>> {
    // The library panics on some damage.
    let table = panic::catch_unwind(AssertUnwindSafe(|| table(path, bytes, request, interner)));
    let table = table.unwrap_or_else(|payload| Err(damaged(bgl_base::panic_message(&*payload))));
    table.map_err(|cause| Problem::error(None, format!("cannot read `{}`: {cause}", path.display())).into())
}

fn table(path: &Path, bytes: Vec<u8>, request: &Request, interner: &Interner) -> Result<Table, String> {
    let file = SerializedFileReader::new(bytes::Bytes::from(bytes)).map_err(damaged)?;
    let about = file.metadata().file_metadata();
    let names: Vec<&str> = about.schema().get_fields().iter().map(|field| field.name()).collect();
    let metadata = |key: &str| {
        let entry = about.key_value_metadata()?.iter().find(|entry| entry.key == key)?;
        entry.value.as_deref()
    };
    let range = metadata(pandas::METADATA_KEY).and_then(RangeIndex::of);
    let (selected, warning) = selection::select(&names, range.as_ref(), request)?;
    let as_source: Vec<String> =
        serde_json::from_str(metadata(SOURCE_TEXT).unwrap_or("[]")).map_err(damaged)?;
    // Some writers leave the file's own count at 0.
    let stated: i128 = file.metadata().row_groups().iter().map(|group| i128::from(group.num_rows())).sum();
    let count = usize::try_from(stated).map_err(damaged)?;

    let read_column = |(column, wanted): (&Offered, _)| {
        let is_source = as_source.contains(&column.name);
        let reader = ColumnReader { file: &file, wanted, declared: &request.declared, is_source, interner };
        let cells = match column.origin {
            Origin::Field(place) => reader.read(place),
            Origin::Range(range) => range.values(count).and_then(|values| reader.integers(values)),
        };
        cells.map_err(|cause| format!("in column `{}`, {cause}", column.name))
    };
    let columns: Vec<Result<Vec<Id>, String>> =
        selected.par_iter().zip(&request.columns).map(read_column).collect();
    let columns = columns.into_iter().collect::<Result<Vec<_>, _>>()?;
    if columns.iter().any(|column| column.len() != count) {
        return Err(damaged("its columns do not have the number of rows that it states"));
    }
    let warning = warning
        .map(|it| Problem::warning(Lint::GuessedHeader, None, format!("in `{}`, {it}", path.display())));
    Ok(Table {
        rows: (0..count).flat_map(|row| columns.iter().map(move |column| column[row])).collect(),
        lines: (1..=count).take_while(|_| request.numbers_lines).collect(),
        warnings: Vec::from_iter(warning),
        origin: super::table::Origin::Rows,
    })
}

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("it is not Parquet, or it is damaged ({cause})")
}
