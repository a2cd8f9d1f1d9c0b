//! Rows from JSON: one array of them, one after another, or a table as we write it.

mod cells;
mod keys;
mod text;

use bgl_base::Lint;
use bgl_eval::Interner;
use serde_json::value::RawValue;

use super::date_order::DateOrder;
use super::header::names_all;
use super::problem::{Fault, counted};
use super::records::{Field, Records};
use super::source::Source;
use super::{Column, ColumnType, Problem, Request, Table, named_columns};
pub(super) use cells::Cells;
use keys::Keys;
pub(super) use text::{Fields, Text};

struct Reader<'a> {
    text: Text<'a>,
    request: &'a Request,
    /// If the file names its columns: how many it has, and which are wanted.
    header: Option<(usize, Vec<usize>)>,
    warning: Option<Fault>,
}

pub fn read(source: &Source, request: &Request, interner: &Interner) -> Result<Table, Vec<Problem>> {
    read_rows(source, false, request, interner)
}

pub(super) fn read_lines(
    source: Source,
    request: &Request,
    interner: &Interner,
) -> Result<Table, Vec<Problem>> {
    read_rows(&source, true, request, interner)
}

fn read_rows(
    source: &Source,
    has_a_row_a_line: bool,
    request: &Request,
    interner: &Interner,
) -> Result<Table, Vec<Problem>> {
    let text = Text(source.text());
    let mut reader = Reader { text, request, header: None, warning: None };
    let mut rows = reader.rows(has_a_row_a_line).map_err(|fault| vec![source.error(fault)])?;
    reader.take_header(&mut rows);
    let keys = Keys::new(text, request, &rows);
    let mut table = DateOrder::settle(source, request, |dates| {
        let cells = Cells { text, declared: &request.declared, dates, interner };
        let mut records = Records::new(source, request, interner);
        for &row in &rows {
            records.add(text.range(row.get()), reader.row(row, &keys, &cells));
            if records.is_full() {
                break;
            }
        }
        records.finish()
    })?;
    let of_header = reader
        .warning
        .map(|(range, message)| Problem::warning(Lint::GuessedHeader, source.place(range), message));
    table.warnings.extend(of_header);
    Ok(table)
}

impl<'a> Reader<'a> {
    fn rows(&mut self, has_a_row_a_line: bool) -> Result<Vec<&'a RawValue>, Fault> {
        let values = self.text.values()?;
        let [only] = values[..] else { return Ok(values) };
        if only.get().starts_with('[') {
            let items: Vec<&RawValue> = self.text.parse(only)?;
            let has_rows = !items.is_empty() && items.iter().all(|item| item.get().starts_with('{'));
            return Ok(if has_rows || !has_a_row_a_line { items } else { values });
        }
        let has_parts = |cells: Vec<Option<&RawValue>>| {
            cells.iter().flatten().all(|cell| cell.get().starts_with(['[', '{']))
        };
        let is_untyped = self.request.columns.iter().all(|column| column.kind == ColumnType::Any);
        if !has_a_row_a_line
            && is_untyped
            && Keys::new(self.text, self.request, &values).cells(only).is_ok_and(has_parts)
        {
            let message = "this is read as one row, though it may be whole columns; save an array of rows";
            self.warning = Some(self.text.fault(only, message.to_owned()));
        }
        Ok(self.table(only)?.unwrap_or(values))
    }

    /// A first row that is an array with every name is a header, as in a sheet.
    fn take_header(&mut self, rows: &mut Vec<&'a RawValue>) {
        if let (None, Some(&first)) = (&self.header, rows.first())
            && self.request.declared.header != Some(false)
            && let Ok(names) = self.text.parse::<Vec<String>>(first)
            && names_all(&names, self.request)
            && let Ok((places, _)) = named_columns::select(&names, self.request)
        {
            let message = "this row is read as a header; `header(/true)` or `header(/false)` in `descr [...]` settles that";
            self.warning =
                self.request.declared.header.is_none().then(|| self.text.fault(first, message.to_owned()));
            self.header = Some((names.len(), places));
            rows.remove(0);
        }
    }

    /// The rows of `{"columns": […], "rows": […]}`, or of the only such object under `queries`.
    fn table(&mut self, object: &'a RawValue) -> Result<Option<Vec<&'a RawValue>>, Fault> {
        let Ok(mut fields) = self.text.parse::<Fields>(object) else { return Ok(None) };
        if names_all(&fields.names(), self.request) {
            return Ok(None);
        }
        if let Some(queries) = fields.get("queries") {
            let [only] = self.text.parse::<Vec<&RawValue>>(queries)?[..] else {
                return Err(self
                    .text
                    .fault(queries, "only the results of exactly one query can be read".to_owned()));
            };
            fields = self.text.parse(only)?;
        }
        // pandas calls its rows `data`.
        let Some((columns, rows)) = fields.get("columns").zip(fields.get("rows").or(fields.get("data")))
        else {
            return Ok(None);
        };
        let names: Vec<String> = self.text.parse(columns)?;
        let (places, warning) =
            named_columns::select(&names, self.request).map_err(|why| self.text.fault(columns, why))?;
        self.header = Some((names.len(), places));
        self.warning = warning.map(|message| self.text.fault(columns, message));
        self.text.parse(rows).map(Some)
    }

    fn row(
        &self,
        row: &'a RawValue,
        keys: &Keys<'a>,
        reader: &Cells<'a>,
    ) -> Result<Vec<Option<Field>>, Fault> {
        let Request { predicate, columns, .. } = self.request;
        let cells: Vec<Option<&RawValue>> = match (row.get().as_bytes(), &self.header) {
            ([b'[', ..], Some((width, places))) => {
                let cells: Vec<&RawValue> = self.text.parse(row)?;
                if cells.len() != *width {
                    let found = counted(cells.len(), "cell");
                    return Err(self
                        .text
                        .fault(row, format!("this row has {found}, but the header has {width}")));
                }
                places.iter().map(|&place| Some(cells[place])).collect()
            }
            ([b'[', ..], None) => self.text.parse::<Vec<&RawValue>>(row)?.into_iter().map(Some).collect(),
            ([b'{', ..], _) => keys.cells(row)?,
            _ => vec![Some(row)],
        };
        if cells.len() != columns.len() {
            let found = counted(cells.len(), "cell");
            let wanted = counted(columns.len(), "column");
            return Err(self
                .text
                .fault(row, format!("this row has {found}, but `{predicate}` has {wanted}")));
        }
        let field = |cell: &'a RawValue, column: &Column| {
            Ok((reader.value(cell, column.kind, &column.bound, 0)?, self.text.range(cell.get())))
        };
        cells
            .into_iter()
            .zip(columns)
            .map(|(cell, column)| cell.map(|it| field(it, column)).transpose())
            .collect()
    }
}
