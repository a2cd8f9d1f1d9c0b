//! `bgl watch`: batches come in as lines of text, and changes go out as lines of JSON.

use std::io::{self, BufRead, BufWriter, ErrorKind, Write};
use std::mem;

use bgl_base::Lint;
use bgl_engine::internal::unsupported;
use serde::Serialize;

use crate::cli::{arguments, load, watchdog};
use crate::output::{BUFFER_BYTES, Json, Map};
use crate::report::{self, Failure, Warnings};
use crate::{Batch, Changes, Diagnostic, Error, RowChanges, Watch};

/// Gives 1 if any batch was not applied, or had a warning that is denied.
pub fn watch(arguments: &arguments::Watch) -> Result<u8, Failure> {
    let input = &arguments.input;
    let options = arguments.engine.for_each_input(arguments.input.options());
    if input.data.names_standard_input(&input.files) {
        return Err(Failure::Other(
            "`watch` reads its batches on standard input, so `-` cannot be a file".to_owned(),
        ));
    }
    if input.data.load.is_some() {
        return Err(unsupported("`--load`").into());
    }
    watchdog::start_for_session(options.clone())?;
    let (watch, first) = Watch::start(&load(input)?, &options, arguments.count)?;
    let warnings = input.data.warnings;
    if warnings.are_denied {
        warnings.report(first.warnings())?;
    }
    if first.answers().len() + first.flagged().len() + first.metrics().len() + first.exported_metrics().len()
        == 0
    {
        warnings.warn(
            Lint::IncompleteOutput,
            "there is nothing to watch: ask a query, or give a flow a metric",
        )?;
    }
    let counts = arguments.count.then(|| vec![0; first.answers().len()]);
    let out = BufWriter::with_capacity(BUFFER_BYTES, io::stdout().lock());
    let mut printer = Printer { out, batch: 0, counts, warnings, has_failed: false };
    match follow(watch, first, &mut printer) {
        // A reader such as `head` closes the pipe when it has seen enough.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Other(format!("cannot go on: {error}")))
        }
        _ => Ok(printer.has_failed.into()),
    }
}

/// A batch ends at `commit` or, if it has any line, at a blank line or the end of the input.
fn follow(watch: Watch, first: Changes, printer: &mut Printer<impl Write>) -> io::Result<()> {
    // The system takes the memory back faster than it can be freed.
    let mut watch = mem::ManuallyDrop::new(watch);
    let mut batch = None;
    printer.result(Ok(first))?;
    let mut input = io::stdin().lock();
    let mut piece = Vec::new();
    let mut number = 0;
    while input.read_until(b'\n', &mut piece)? > 0 {
        let whole = ["\r\n", "\n", "\r"].into_iter().find_map(|end| piece.strip_suffix(end.as_bytes()));
        for line in whole.unwrap_or(&piece).split(|&byte| byte == b'\r') {
            let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
            number += 1;
            match line.trim_ascii() {
                [b'#', ..] | [b'/', b'/', ..] => {}
                b"" if batch.is_none() => {}
                b"" | b"commit" => printer.result(watch.apply(&batch.take().unwrap_or_default()))?,
                _ => {
                    batch =
                        Some(batch.unwrap_or_else(Batch::new).line("<stdin>", number, line, whole.is_none()))
                }
            }
        }
        piece.clear();
    }
    batch.map_or(Ok(()), |last| printer.result(watch.apply(&last)))
}

struct Printer<W> {
    out: W,
    /// The first results are batch 0.
    batch: u64,
    /// How many facts answer each query, if that is what is shown.
    counts: Option<Vec<i64>>,
    warnings: Warnings,
    has_failed: bool,
}

#[derive(Serialize)]
struct Fault<'a> {
    message: &'a str,
    hint: Option<&'a str>,
    file: Option<&'a str>,
    line: Option<usize>,
    column: Option<usize>,
}

impl<W: Write> Printer<W> {
    fn result(&mut self, result: Result<Changes, Error>) -> io::Result<()> {
        match result {
            Ok(changes) => {
                if let Err(denied) = self.warnings.report(changes.warnings()) {
                    denied.report();
                    self.has_failed = true;
                }
                self.changes(&changes)?;
                writeln!(self.out, r#"{{"batch":{},"applied":true}}"#, self.batch)?;
            }
            Err(error) => {
                report::diagnostics(error.diagnostics());
                report::warning(&format!("batch {} was not applied", self.batch));
                self.line(
                    ("applied", false),
                    ("errors", Vec::from_iter(error.diagnostics().iter().map(Fault::of))),
                )?;
                self.has_failed = true;
            }
        }
        self.batch += 1;
        self.out.flush()
    }

    fn changes(&mut self, changes: &Changes) -> io::Result<()> {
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
        changes
            .metrics()
            .try_for_each(|(name, value)| self.line(("metric", name), ("value", Json(value))))?;
        changes
            .exported_metrics()
            .try_for_each(|(name, value)| self.line(("exported_metric", name), ("value", Json(value))))
    }

    fn rows(&mut self, kind: &str, changes: &RowChanges) -> io::Result<()> {
        let mut rows =
            changes.removed().map(|row| ("removed", row)).chain(changes.added().map(|row| ("added", row)));
        rows.try_for_each(|(change, row)| {
            self.line(
                (kind, changes.name()),
                (change, Map(changes.columns().iter().zip(row.iter().map(Json)))),
            )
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
