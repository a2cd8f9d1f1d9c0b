//! Rows from Parquet, a column at a time.

mod column;
mod scalar;

use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use bgl_eval::{Id, Interner};
use bgl_lang::Lint;
use parquet::file::reader::{FileReader, SerializedFileReader};
use rayon::prelude::*;

use super::{Problem, Request, Table, named_columns};
use column::ColumnReader;

/// The key in a file's metadata that lists, as JSON, the names of the columns that hold source text. Other tools
/// keep it when they drop or move columns.
pub(crate) const SOURCE_TEXT: &str = "bgl.source_text";

pub(super) fn read(
    path: &Path,
    bytes: Vec<u8>,
    request: &Request,
    interner: &Interner,
) -> Result<Table, Box<Problem>> {
    // The library panics on some damage.
    let table = panic::catch_unwind(AssertUnwindSafe(|| table(path, bytes, request, interner)));
    let table = table.unwrap_or_else(|payload| Err(damaged(crate::error::panic_message(&*payload))));
    table.map_err(|cause| Problem::error(None, format!("cannot read `{}`: {cause}", path.display())).into())
}

fn table(path: &Path, bytes: Vec<u8>, request: &Request, interner: &Interner) -> Result<Table, String> {
    let file = SerializedFileReader::new(bytes::Bytes::from(bytes)).map_err(damaged)?;
    let about = file.metadata().file_metadata();
    let names: Vec<&str> = about.schema().get_fields().iter().map(|field| field.name()).collect();
    let (places, warning) = named_columns::select(&names, request)?;
    let listed = about.key_value_metadata().into_iter().flatten().find(|entry| entry.key == SOURCE_TEXT);
    let as_source: Vec<String> =
        serde_json::from_str(listed.and_then(|it| it.value.as_deref()).unwrap_or("[]")).map_err(damaged)?;

    let read_column = |(&place, wanted): (&usize, _)| {
        let (declared, is_source) = (&request.declared, as_source.iter().any(|name| name == names[place]));
        ColumnReader { file: &file, wanted, declared, is_source, interner }
            .read(place)
            .map_err(|cause| format!("in column `{}`, {cause}", names[place]))
    };
    let columns: Vec<Result<Vec<Id>, String>> =
        places.par_iter().zip(&request.columns).map(read_column).collect();
    let columns = columns.into_iter().collect::<Result<Vec<_>, _>>()?;
    let count = columns[0].len();
    // Some writers leave the file's own count at 0.
    let stated: i128 = file.metadata().row_groups().iter().map(|group| i128::from(group.num_rows())).sum();
    if columns.iter().any(|column| column.len() as i128 != stated) {
        return Err(damaged("its columns do not have the number of rows that it states"));
    }
    let warning = warning
        .map(|it| Problem::warning(Lint::GuessedHeader, None, format!("in `{}`, {it}", path.display())));
    Ok(Table {
        rows: (0..count).flat_map(|row| columns.iter().map(move |column| column[row])).collect(),
        lines: (1..=count).take_while(|_| request.numbers_lines).collect(),
        warnings: Vec::from_iter(warning),
    })
}

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("it is not Parquet, or it is damaged ({cause})")
}
