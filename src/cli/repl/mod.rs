//! `bgl repl`: reads inputs from a terminal or a pipe, and hands each to a session.

mod commands;
mod editor;
mod input;
mod show;

use std::io::{self, BufRead, IsTerminal};
use std::ops::ControlFlow;
use std::process;
use std::sync::{Arc, Mutex, PoisonError};

use rustyline::error::ReadlineError;

use crate::cli::arguments;
use crate::report::{self, Failure, Warnings};
use crate::{Cancellation, Session};
use input::Pending;

/// The status of a process that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;
const ROWS_SHOWN: usize = 50;

struct Repl {
    session: Session,
    warnings: Warnings,
    /// What Ctrl-C cancels, while an input is at work.
    at_work: Arc<Mutex<Option<Cancellation>>>,
    row_limit: usize,
    has_failed: bool,
}

pub fn run(arguments: &arguments::Repl) -> Result<u8, Failure> {
    if arguments.data.names_standard_input(&arguments.files) {
        return Err(Failure::Other(
            "the REPL takes its inputs from standard input, so `-` cannot be a file".to_owned(),
        ));
    }
    let options = arguments.options();
    let inputs = arguments.data.inputs()?;
    crate::cli::watchdog::start_for_session(options.clone())?;
    let mut session = Session::new(&arguments.data.program(&arguments.files)?, &options, &inputs)?;
    let warnings = arguments.data.warnings;
    warnings.report(&session.take_warnings())?;
    let mut repl =
        Repl { session, warnings, at_work: Arc::default(), row_limit: ROWS_SHOWN, has_failed: false };

    let at_work = Arc::clone(&repl.at_work);
    let is_terminal = io::stdin().is_terminal();
    let interrupt = move || match &*at_work.lock().unwrap_or_else(PoisonError::into_inner) {
        Some(cancellation) => cancellation.cancel("interrupted"),
        None if is_terminal => {}
        None => process::exit(INTERRUPTED),
    };
    ctrlc::set_handler(interrupt).map_err(|error| Failure::Other(format!("cannot catch Ctrl-C: {error}")))?;

    if is_terminal {
        repl.converse()?
    } else {
        repl.follow_script()?
    }
    let status = u8::from(repl.has_failed && !is_terminal);
    // The system takes the memory back faster than it can be freed.
    std::mem::forget(repl);
    Ok(status)
}

impl Repl {
    fn converse(&mut self) -> Result<(), Failure> {
        let failure =
            |error: ReadlineError| Failure::Other(format!("cannot read from the terminal: {error}"));
        let mut editor = editor::Editor::new().map_err(failure)?;
        let mut line = 1;
        eprintln!("bgl {}. Type :help for help, and Ctrl-D to leave.", env!("CARGO_PKG_VERSION"));
        loop {
            let prompt = self.session.active_network().map(|name| format!("[{}]> ", report::harmless(name)));
            match editor.read(prompt.as_deref().unwrap_or("bgl> "), self.session.names()) {
                Ok(text) if self.take(&text, "<input>", line).is_break() => return Ok(()),
                Ok(text) => line += text.lines().count(),
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Eof) => return Ok(()),
                Err(error) => return Err(failure(error)),
            }
        }
    }

    fn follow_script(&mut self) -> Result<(), Failure> {
        const NAME: &str = "<stdin>";
        let mut pending = Pending::default();
        let mut first_line = 1;
        for (number, line) in (1..).zip(io::stdin().lock().split(b'\n')) {
            let line = line.map_err(|error| Failure::Other(format!("cannot read the script: {error}")))?;
            let Ok(line) = str::from_utf8(&line) else {
                return Err(Failure::Other(format!("line {number} of the script is not UTF-8 text")));
            };
            if let Some(text) = pending.add_line(line.trim_start_matches('\u{feff}')) {
                if self.take(&text, NAME, first_line).is_break() {
                    return Ok(());
                }
                first_line = number + 1;
            }
        }
        _ = self.take(&pending.finish(), NAME, first_line);
        Ok(())
    }

    fn report_warnings(&mut self) -> Result<(), Failure> {
        self.warnings.report(&self.session.take_warnings())
    }

    /// Carries out one input, which starts on that line, and reports what there is to report.
    fn take(&mut self, text: &str, name: &str, line: usize) -> ControlFlow<()> {
        let cancellation = Cancellation::new();
        self.session.set_place(name, line);
        self.session.set_cancellation(&cancellation);
        *self.at_work.lock().unwrap_or_else(PoisonError::into_inner) = Some(cancellation);
        let result = self.execute(text);
        *self.at_work.lock().unwrap_or_else(PoisonError::into_inner) = None;
        self.report_warnings().and(result).unwrap_or_else(|failure| {
            self.has_failed = true;
            failure.report();
            ControlFlow::Continue(())
        })
    }
}
