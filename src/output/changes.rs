//! Writes what a batch has changed, as lines of JSON.

use std::io::{self, Write};

use serde::Serialize;

use super::json_values::{Json, Map};
use crate::{Changes, Diagnostic, RowChanges};

pub struct ChangeLines<W> {
    pub out: W,
    /// The first results are batch 0.
    pub batch: u64,
    /// How many facts answer each query, if that is what is shown.
    pub counts: Option<Vec<i64>>,
}

#[derive(Serialize)]
struct Fault<'a> {
    message: &'a str,
    hint: Option<&'a str>,
    file: Option<&'a str>,
    line: Option<usize>,
    column: Option<usize>,
}

impl<W: Write> ChangeLines<W> {
    pub fn applied(&mut self, changes: &Changes) -> io::Result<()> {
        for (place, answer) in changes.answers().iter().enumerate() {
            match self.counts.as_mut().map(|counts| &mut counts[place]) {
                None => self.rows("query", answer)?,
                Some(count) if self.batch == 0 || answer.growth() != 0 => {
                    *count += answer.growth();
                    let count = *count;
                    self.line(("query", answer.name()), ("count", count))?;
                }
                Some(_) => {}
            }
        }
        changes.flagged().iter().try_for_each(|matches| self.rows("flagged", matches))?;
        changes.results().try_for_each(|(query, result)| self.line(("ask", query), ("result", result)))?;
        changes
            .metrics()
            .try_for_each(|(name, value)| self.line(("metric", name), ("value", Json(value))))?;
        changes
            .exported_metrics()
            .try_for_each(|(name, value)| self.line(("exported_metric", name), ("value", Json(value))))?;
        writeln!(self.out, r#"{{"batch":{},"applied":true}}"#, self.batch)
    }

    pub fn refused(&mut self, errors: &[Diagnostic]) -> io::Result<()> {
        self.line(("applied", false), ("errors", Vec::from_iter(errors.iter().map(Fault::of))))
    }

    fn rows(&mut self, kind: &str, changes: &RowChanges) -> io::Result<()> {
        let removed = changes.removed().map(|row| ("removed", changes.earlier_columns(), row));
        let added = changes.added().map(|row| ("added", changes.columns(), row));
        removed.chain(added).try_for_each(|(change, columns, row)| {
            self.line((kind, changes.name()), (change, Map(columns.iter().zip(row.iter().map(Json)))))
        })
    }

    /// An object with the number of the batch and two more fields.
    fn line(&mut self, first: (&str, impl Serialize), second: (&str, impl Serialize)) -> io::Result<()> {
        write!(self.out, r#"{{"batch":{},"{}":"#, self.batch, first.0)?;
        serde_json::to_writer(&mut self.out, &first.1)?;
        write!(self.out, r#","{}":"#, second.0)?;
        serde_json::to_writer(&mut self.out, &second.1)?;
        self.out.write_all(b"}\n")
    }
}

impl<'a> Fault<'a> {
    fn of(error: &'a Diagnostic) -> Self {
        let (line, column) = error.line_and_column().unzip();
        Fault { message: error.message(), hint: error.hint(), file: error.file(), line, column }
    }
}
