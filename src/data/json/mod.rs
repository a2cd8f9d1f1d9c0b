//! Rows from JSON: one array of them, one after another, or a table as we write it.

mod cells;
mod text;

use bgl_eval::{Interner, Value};
use bgl_lang::Lint;
use serde_json::value::RawValue;

use super::fault::MOST_FAULTS;
use super::header::key;
use super::problem::counted;
use super::source::Source;
use super::{Column, ColumnType, Problem, Request, Table, named_columns};
use text::{Fault, Fields, Text};

struct Reader<'a> {
    text: Text<'a>,
    request: &'a Request,
    interner: &'a Interner,
    /// The name of each column, as a header would match it.
    keys: Vec<String>,
    /// If the file names its columns: how many it has, and which are wanted.
    header: Option<(usize, Vec<usize>)>,
    warning: Option<Fault>,
}

pub(super) fn read(
    source: &Source,
    has_a_row_a_line: bool,
    request: &Request,
    interner: &Interner,
) -> Result<Table, Vec<Problem>> {
    let keys = request.columns.iter().map(|column| key(&column.name)).collect();
    let mut reader =
        Reader { text: Text(source.text()), request, interner, keys, header: None, warning: None };
    let problem = |(range, message): Fault| Problem::error(source.place(range), message);
    let mut rows = reader.rows(has_a_row_a_line).map_err(|fault| vec![problem(fault)])?;
    reader.take_header(&mut rows);
    let (mut ids, mut faults) = (Vec::new(), Vec::new());
    for &row in &rows {
        match reader.row(row) {
            Ok(values) => ids.extend(values.into_iter().map(|value| interner.id(value))),
            Err(fault) => faults.push(problem(fault)),
        }
        if faults.len() == MOST_FAULTS {
            break;
        }
    }
    let starts = rows.iter().filter(|_| request.numbers_lines).map(|row| reader.text.range(row.get()).start);
    let of_header = reader
        .warning
        .clone()
        .map(|(range, message)| Problem::warning(Lint::GuessedHeader, source.place(range), message));
    let table = Table {
        rows: ids,
        lines: source.lines(starts),
        warnings: source.doubt().into_iter().chain(of_header).collect(),
    };
    if faults.is_empty() { Ok(table) } else { Err(faults) }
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
        let has_parts = |cells: Vec<&RawValue>| cells.iter().all(|cell| cell.get().starts_with(['[', '{']));
        let is_untyped = self.request.columns.iter().all(|column| column.kind == ColumnType::Any);
        if !has_a_row_a_line && is_untyped && self.cells_by_key(only).is_ok_and(has_parts) {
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
            && self.keys.iter().all(|wanted| names.iter().any(|name| key(name) == *wanted))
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
        if self.keys.iter().all(|wanted| fields.0.iter().any(|(name, _)| key(name) == *wanted)) {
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

    fn row(&self, row: &'a RawValue) -> Result<Vec<Value>, Fault> {
        let Request { predicate, columns, .. } = self.request;
        let cells: Vec<&RawValue> = match (row.get().as_bytes(), &self.header) {
            ([b'[', ..], Some((width, places))) => {
                let cells: Vec<&RawValue> = self.text.parse(row)?;
                if cells.len() != *width {
                    let found = counted(cells.len(), "cell");
                    return Err(self
                        .text
                        .fault(row, format!("this row has {found}, but the header has {width}")));
                }
                places.iter().map(|&place| cells[place]).collect()
            }
            ([b'[', ..], None) => self.text.parse(row)?,
            ([b'{', ..], _) => self.cells_by_key(row)?,
            _ => vec![row],
        };
        if cells.len() != columns.len() {
            let (found, wanted) = (counted(cells.len(), "cell"), counted(columns.len(), "column"));
            return Err(self
                .text
                .fault(row, format!("this row has {found}, but `{predicate}` has {wanted}")));
        }
        cells
            .into_iter()
            .zip(columns)
            .map(|(cell, column)| self.value(cell, column.kind, &column.bound, 0))
            .collect()
    }

    fn cells_by_key(&self, row: &'a RawValue) -> Result<Vec<&'a RawValue>, Fault> {
        let Fields(mut fields) = self.text.parse(row)?;
        fields.iter_mut().for_each(|(name, _)| *name = key(name));
        let cell = |(wanted, Column { name, .. }): (&String, &Column)| {
            let mut named = fields.iter().filter(|(name, _)| name == wanted).map(|&(_, cell)| cell);
            let message = match (named.next(), named.next()) {
                (Some(only), None) => return Ok(only),
                (None, _) => format!("this row has no `{name}`, which `{}` needs", self.request.predicate),
                _ => format!("this row has several keys that spell `{name}`"),
            };
            Err(self.text.fault(row, message))
        };
        self.keys.iter().zip(&self.request.columns).map(cell).collect()
    }
}
