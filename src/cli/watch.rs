//! `bgl watch`: batches come in as lines of text, and changes go out as lines of JSON.

use std::io::{self, BufRead, BufWriter, ErrorKind, Write};
use std::mem;

use bgl_base::Lint;
use bgl_engine::internal::Purpose;

use crate::cli::{arguments, load, watchdog};
use crate::output::{BUFFER_BYTES, ChangeLines};
use crate::report::{self, Failure, Warnings};
use crate::{Batch, Changes, Context, Error, Watch};

/// Gives 1 if any batch was not applied, or had a warning that is denied.
pub fn watch(arguments: &arguments::Watch) -> Result<u8, Failure> {
    let input = &arguments.input;
    let options = arguments.engine.for_each_input(arguments.input.options());
    if input.data.names_standard_input(&input.files) {
        return Err(Failure::Other(
            "`watch` reads its batches on standard input, so `-` cannot be a file".to_owned(),
        ));
    }
    let context = input.data.load.as_ref().map(Context::load).transpose()?;
    watchdog::start_for_session(options.clone())?;
    let purpose = if arguments.count { Purpose::Counts } else { Purpose::Rows };
    let (watch, first) = Watch::start(&load(input)?, &options, context, purpose)?;
    let warnings = input.data.warnings;
    if warnings.are_denied {
        warnings.report(first.warnings())?;
    }
    let metrics = first.metrics().len() + first.exported_metrics().len();
    if first.answers().len() + first.flagged().len() + first.results().len() + metrics == 0 {
        warnings.warn(
            Lint::IncompleteOutput,
            "there is nothing to watch: ask a query, or give a flow a metric",
        )?;
    }
    let counts = arguments.count.then(|| vec![0; first.answers().len()]);
    let out = BufWriter::with_capacity(BUFFER_BYTES, io::stdout().lock());
    let mut printer = Printer { lines: ChangeLines { out, batch: 0, counts }, warnings, has_failed: false };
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
    lines: ChangeLines<W>,
    warnings: Warnings,
    has_failed: bool,
}

impl<W: Write> Printer<W> {
    fn result(&mut self, result: Result<Changes, Error>) -> io::Result<()> {
        match result {
            Ok(changes) => {
                if let Err(denied) = self.warnings.report(changes.warnings()) {
                    denied.report();
                    self.has_failed = true;
                }
                self.lines.applied(&changes)?;
            }
            Err(error) => {
                report::diagnostics(error.diagnostics());
                report::warning(&format!("batch {} was not applied", self.lines.batch));
                self.lines.refused(error.diagnostics())?;
                self.has_failed = true;
            }
        }
        self.lines.batch += 1;
        self.lines.out.flush()
    }
}
