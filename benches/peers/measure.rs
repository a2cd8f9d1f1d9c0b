//! Runs a process, and notes its time, its memory and its answer.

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
    pub fn take(engine: Engine, threads: usize, command: &mut Command, workload: &Workload) -> Result<Self> {
        let start = Instant::now();
        let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn()?;
        let output = child.stdout.take().map(std::io::read_to_string);
        let usage = child.wait4()?;
        let seconds = start.elapsed().as_secs_f64();
        if !usage.status.success() {
            return Err(format!("{command:?} failed with {}", usage.status).into());
        }
        let printed = engine.counts(&output.transpose()?.unwrap_or_default());
        let count_of = |relation: &str| (relation.to_owned(), printed.get(relation).copied().unwrap_or(0));
        let counts = workload.counts.iter().map(|(relation, _)| count_of(relation)).collect();
        Ok(Measurement { engine, threads, seconds, megabytes: usage.rusage.maxrss >> 20, counts })
    }

    pub fn label(&self) -> String {
        format!("{} -j {}", self.engine.name(), self.threads)
    }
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
