//! Runs a process, and notes its time, its memory and its answer.

use std::ffi::OsString;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::Result;
use crate::engine::Engine;
use crate::workload::{Counts, Workload};

/// One run of one engine.
pub struct Measurement {
    pub engine: Engine,
    pub threads: usize,
    /// From the start of the process to its end.
    pub seconds: f64,
    /// Its peak resident memory.
    pub megabytes: u64,
    counts: Counts,
}

impl Measurement {
    pub fn take(engine: Engine, threads: usize, command: &Command, workload: &Workload) -> Result<Self> {
        let output = through_launcher(command)?.stdin(Stdio::null()).stderr(Stdio::inherit()).output()?;
        if !output.status.success() {
            return Err(format!("{command:?} failed").into());
        }
        let output = String::from_utf8(output.stdout)?;
        let (answer, usage) = output.trim_end().rsplit_once('\n').ok_or("the launcher printed nothing")?;
        let (seconds, megabytes) = serde_json::from_str(usage)?;
        let printed = engine.counts(answer);
        let count_of = |relation: &str| (relation.to_owned(), printed.get(relation).copied().unwrap_or(0));
        let counts = workload.counts.iter().map(|(relation, _)| count_of(relation)).collect();
        Ok(Measurement { engine, threads, seconds, megabytes, counts })
    }

    pub fn label(&self) -> String {
        format!("{} -j {}", self.engine.name(), self.threads)
    }
}

/// Has a fresh copy of this program start the command. A child's peak memory counts its parent's, and by now
/// this process may be larger than the engine that it measures.
fn through_launcher(command: &Command) -> Result<Command> {
    let mut launcher = Command::new(std::env::current_exe()?);
    launcher.arg("--launch").arg(command.get_program()).args(command.get_args());
    launcher.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    launcher.current_dir(command.get_current_dir().unwrap_or(".".as_ref()));
    Ok(launcher)
}

/// Runs a program, and ends its output with a line that gives its seconds and megabytes.
pub fn launch(program: &OsString, arguments: &[OsString]) -> Result<()> {
    let start = Instant::now();
    let usage = Command::new(program).args(arguments).spawn()?.wait4()?;
    println!("\n[{}, {}]", start.elapsed().as_secs_f64(), usage.rusage.maxrss >> 20);
    if usage.status.success() { Ok(()) } else { Err(usage.status.to_string().into()) }
}

/// Checks that every run derived the known numbers of facts, or without those, the same as the first run.
pub fn check(runs: &[Measurement], known: Option<Counts>) -> Result<()> {
    let Some(first) = runs.first() else { return Ok(()) };
    let (witness, expected) = match &known {
        Some(counts) => ("the known counts are".to_owned(), counts),
        None => (format!("{} found", first.label()), &first.counts),
    };
    if let Some(run) = runs.iter().find(|run| run.counts != *expected) {
        return Err(format!("{} found {:?}, but {witness} {expected:?}", run.label(), run.counts).into());
    }
    // No input leaves a relation empty, so this catches engines that agree by printing nothing.
    if let Some((relation, _)) = expected.iter().find(|(_, count)| **count == 0) {
        return Err(format!("no run found any facts of `{relation}`").into());
    }
    let counts: Vec<_> = expected.iter().map(|(relation, count)| format!("{relation} {count}")).collect();
    eprintln!("  all found {}", counts.join(", "));
    Ok(())
}
