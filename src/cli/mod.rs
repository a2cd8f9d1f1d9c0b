//! The `bgl` command. Only its options and its output are a contract, and nothing here is.

mod arguments;
mod fmt;
mod learn;
mod printing;
mod quantity;
mod repl;
mod serve;
mod signals;
#[cfg(feature = "cluster")]
mod spread;
mod status;
mod watch;
mod watchdog;

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::{mem, thread};

use bgl_base::Lint;
use bgl_engine::internal::{Extent, Outputs, Selection, whole_file};
use clap::{CommandFactory, Parser};

use crate::output::{self, Format};
use crate::report::{self, Failure, Warnings};
use crate::{Diagnostic, Explanation, Inputs, Outcome, Program, Session};
use arguments::{Arguments, Command, Eval, Explain, Input};
use printing::print;
use serve::Relaunch;
use signals::CtrlC;

#[cfg(feature = "neo4j")]
pub use bgl_engine::internal::keep_cypher_retries;
pub use output::draw;
pub use watchdog::give_up;

#[cfg(not(feature = "cluster"))]
mod spread {
    use super::arguments::Eval;
    use super::report::Failure;

    pub fn eval(_: &Eval) -> Result<(), Failure> {
        Err(Failure::Other(
            "this build of bgl has no `--hosts`; build it with `--features cluster`".to_owned(),
        ))
    }
}

/// Printing a list takes stack in proportion to how deeply it is nested.
const STACK_BYTES: usize = 64 << 20;

/// Does what a command line says, and gives the exit status. On wrong usage or at a limit it may end the process.
pub fn main(words: impl IntoIterator<Item = OsString>) -> u8 {
    main_within(Vec::new(), words)
}

/// The same within another program. `launcher` is the start of a command line that runs this again.
pub fn main_within(launcher: Vec<OsString>, words: impl IntoIterator<Item = OsString>) -> u8 {
    let words = serve::with_long_port(words.into_iter().collect());
    let command = Arguments::parse_from(&words).command.unwrap_or_else(|| {
        if !io::stdin().is_terminal() {
            let kind = clap::error::ErrorKind::MissingSubcommand;
            Arguments::command().error(kind, "a command is needed, such as `eval` or `repl`").exit();
        }
        Command::Repl(Box::default())
    });
    #[cfg(feature = "parquet")]
    report::hush_parquet();
    #[cfg(feature = "neo4j")]
    keep_cypher_retries();
    signals::catch(if matches!(command, Command::Repl(_)) {
        CtrlC::IsLeftAlone
    } else {
        CtrlC::EndsTheProcess
    });
    let worker = thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(|| execute(command, Relaunch { launcher, words }));
    match worker.map(|worker| worker.join()) {
        Ok(Ok(result)) => result.unwrap_or_else(Failure::report),
        Ok(Err(_panic)) => Failure::Other("this is a bug in bgl; please report it".to_owned()).report(),
        Err(error) => Failure::Other(format!("cannot start a thread: {error}")).report(),
    }
}

fn execute(command: Command, relaunch: Relaunch) -> Result<u8, Failure> {
    match command {
        Command::Repl(arguments) => return repl::run(&arguments),
        Command::Fmt(arguments) => return Ok(fmt::run(&arguments)),
        Command::Serve(arguments) => serve::run(&arguments, relaunch)?,
        Command::Lsp { .. } => {
            return crate::lsp::serve()
                .map_err(|error| Failure::Other(format!("cannot talk to the editor: {error}")));
        }
        Command::Completions { shell } => {
            // The generator panics if it cannot write.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "bgl", &mut script);
            print(|out| out.write_all(&script))?;
        }
        Command::Learn(arguments) => learn::run(&arguments)?,
        Command::Watch(arguments) => return watch::watch(&arguments),
        Command::Eval(arguments) if arguments.machines.hosts.is_some() => spread::eval(&arguments)?,
        Command::Eval(arguments) => eval(&arguments)?,
        Command::Check(input) if input.data.load.is_some() => {
            input.data.warnings.report(load(&input)?.prepare(&input.options())?.warnings())?
        }
        Command::Check(input) => {
            input.data.warnings.report(&load(&input)?.check(&input.options().lint_statistics(true))?)?
        }
        Command::Explain(Explain { input, json: true }) => {
            let prepared = load(&input)?.prepare(&input.options())?;
            input.data.warnings.report(prepared.warnings())?;
            print(|out| {
                serde_json::to_writer(&mut *out, &prepared.ir())
                    .map_err(Into::into)
                    .and_then(|()| writeln!(out))
            })?;
        }
        Command::Explain(Explain { input, .. }) => {
            let program = load(&input)?;
            input.data.warnings.report(program.prepare(&input.options())?.warnings())?;
            let explanation = program.explain(&input.options())?;
            print(|out| out.write_all(explanation.as_bytes()))?;
        }
    }
    Ok(0)
}

fn load(input: &Input) -> Result<Program, crate::Error> {
    input.data.program(&input.files)
}

fn eval(arguments: &Eval) -> Result<(), Failure> {
    output::check(arguments.format, arguments.output.as_deref()).map_err(Failure::Other)?;
    let cancellation = watchdog::start(arguments.engine.limits.timeout, arguments.options())?;
    let program = load(&arguments.input)?;
    let options = arguments.options();
    let inputs = arguments.input.data.inputs()?.cancellation(&cancellation).progress(&watchdog::PROGRESS);
    let warnings = arguments.input.data.warnings;
    if warnings.are_denied {
        // A mistake in the text should not wait for a long run.
        warnings.report(program.prepare(&options)?.warnings())?;
    }
    let (explanations, reported) = explain(arguments, &program, &inputs)?;
    let wants_results = !arguments.input.queries.is_empty()
        || !arguments.input.asks.is_empty()
        || arguments.save.is_some()
        || arguments.output.is_some();
    if !explanations.is_empty() && !wants_results {
        return print(|out| output::write_with_explanations(None, &explanations, arguments.format, out));
    }
    let mut outcome = status::while_showing(&watchdog::PROGRESS, || program.run_with(&options, &inputs))?;
    if !arguments.order_by.is_empty() || arguments.limit.is_some() {
        outcome.select(&Selection { order: arguments.order_by.clone(), limit: arguments.limit })?;
    }
    let is_new = |warning: &&Diagnostic| !reported.contains(&warning.to_string());
    warnings.report(&Vec::from_iter(outcome.warnings().iter().filter(is_new).cloned()))?;
    let written = match &explanations[..] {
        [] if let Some(outputs) =
            Outputs::of(&program, &outcome).filter(|_| arguments.leaves_output_to_the_program()) =>
        {
            let folder = arguments.output.as_deref().unwrap_or(Path::new("."));
            output::souffle::write_files(&outputs, &outcome, folder)
                .and_then(|()| print(|out| output::souffle::write_printed(&outputs, folder, out)))
        }
        [] => write_results(&outcome, arguments),
        _ if arguments.output.is_some() => write_results(&outcome, arguments).and_then(|()| {
            print(|out| output::write_with_explanations(None, &explanations, arguments.format, out))
        }),
        _ => {
            print(|out| output::write_with_explanations(Some(&outcome), &explanations, arguments.format, out))
        }
    };
    // Last, so that a run which fails can be made again without counting its evidence twice.
    let saved = written
        .and_then(|()| arguments.save.iter().try_for_each(|path| save_snapshot(&outcome, path, warnings)));
    if arguments.profile {
        report::profile(outcome.profile());
    }
    // The system takes the memory back faster than it can be freed.
    mem::forget((program, outcome));
    saved
}

/// Each question with its answer.
type Explanations = Vec<(String, Explanation)>;

/// Also gives the texts of the warnings that were reported on the way.
fn explain(
    arguments: &Eval,
    program: &Program,
    inputs: &Inputs,
) -> Result<(Explanations, Vec<String>), Failure> {
    if arguments.why.is_empty() && arguments.why_not.is_empty() {
        return Ok(Default::default());
    }
    if !matches!(arguments.format, None | Some(Format::Table | Format::Json)) && arguments.output.is_none() {
        return Err(Failure::Other("an explanation can be written only as `table` or `json`".to_owned()));
    }
    let mut session = Session::new(program, &arguments.options(), inputs)?;
    session.set_place("<query>", 1);
    let questions: Vec<&str> = arguments.why.iter().chain(&arguments.why_not).map(String::as_str).collect();
    let extent = if arguments.format == Some(Format::Json) { Extent::Whole } else { Extent::Printed };
    let titles = arguments.why.iter().map(|question| format!("why {question}"));
    let titles = titles.chain(arguments.why_not.iter().map(|question| format!("why not {question}")));
    let explanations = titles.zip(session.why_each(&questions, extent)?).collect();
    let warnings = session.take_warnings();
    arguments.input.data.warnings.report(&warnings)?;
    mem::forget(session);
    Ok((explanations, warnings.iter().map(Diagnostic::to_string).collect()))
}

fn save_snapshot(outcome: &Outcome, path: &Path, warnings: Warnings) -> Result<(), Failure> {
    if outcome.files_read().iter().any(|input| whole_file::is_same(input, path)) {
        return Err(Failure::Other(format!(
            "the snapshot would overwrite `{}`, which the program reads",
            path.display()
        )));
    }
    let context = outcome.context();
    if context.graphs().len() + context.metrics().len() == 0 {
        let message = "the snapshot is empty: it holds what flows give with `export` and `export_metric`";
        warnings.warn(Lint::IncompleteOutput, message)?;
    }
    Ok(context.save(path)?)
}

fn warn_of_missing_results(outcome: &Outcome, arguments: &Eval) -> Result<(), Failure> {
    let shows_only_answers = arguments.count || arguments.format == Some(Format::Facts);
    let message = if shows_only_answers && outcome.results().len() > 0 {
        "`--count` and `--format facts` leave out path queries, which `table`, `csv` and `json` show"
    } else if shows_only_answers && outcome.answers().is_empty() {
        "`--count` and `--format facts` show the answers to queries, and none was asked"
    } else if output::is_empty(outcome) {
        "there are no results: ask a query, or give a flow a metric or an export"
    } else {
        return Ok(());
    };
    arguments.input.data.warnings.warn(Lint::IncompleteOutput, message)
}

fn write_results(outcome: &Outcome, arguments: &Eval) -> Result<(), Failure> {
    if let Some(folder) = &arguments.output {
        output::write_folder(outcome, arguments.format.unwrap_or(Format::Csv), folder)?;
    }
    print_results(outcome, arguments)
}

/// Those that go to standard output.
fn print_results(outcome: &Outcome, arguments: &Eval) -> Result<(), Failure> {
    warn_of_missing_results(outcome, arguments)?;
    let format = arguments.format.unwrap_or(Format::Table);
    if arguments.count {
        print(|out| output::write_counts(outcome, format, out))
    } else if arguments.output.is_none() {
        print(|out| output::write_all(outcome, format, out))
    } else {
        Ok(())
    }
}
