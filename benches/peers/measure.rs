//! Runs processes, and notes their time, their memory and their answers.

use std::ffi::OsString;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::Result;
use crate::answer::{self, Answer};

/// A command to measure.
pub struct Entrant {
    pub label: String,
    pub command: Command,
    /// Finds the answer in what the command prints.
    pub read: fn(&str) -> Answer,
}

/// One run of a command.
pub struct Run {
    /// From the start of the process to its end.
    pub seconds: f64,
    /// Its peak resident memory.
    pub megabytes: f64,
    answer: Answer,
}

/// The runs of one command, the fastest first.
pub struct Series {
    pub label: String,
    pub runs: Vec<Run>,
}

impl Entrant {
    pub fn new(label: impl Into<String>, command: Command) -> Self {
        Entrant { label: label.into(), command, read: answer::read }
    }

    fn run(&self) -> Result<Run> {
        let output = through_launcher(&self.command)?.stdin(Stdio::null()).output()?;
        if !output.status.success() {
            let messages = String::from_utf8_lossy(&output.stderr);
            return Err(format!("{:?} failed:\n{}", self.command, messages.trim_end()).into());
        }
        let output = String::from_utf8(output.stdout)?;
        let (answer, usage) = output.trim_end().rsplit_once('\n').ok_or("the launcher printed nothing")?;
        let (seconds, bytes): (f64, f64) = serde_json::from_str(usage)?;
        Ok(Run { seconds, megabytes: bytes / f64::from(1 << 20), answer: (self.read)(answer) })
    }
}

impl Run {
    /// The number that it printed under a name, or else zero.
    pub fn value(&self, name: &str) -> f64 {
        self.answer.get(name).copied().unwrap_or(0.0)
    }
}

impl Series {
    pub fn fastest(&self) -> &Run {
        &self.runs[0]
    }

    pub fn median(&self) -> &Run {
        &self.runs[self.runs.len() / 2]
    }

    pub fn add(&mut self, run: Run) {
        let rank = self.runs.partition_point(|other| other.seconds <= run.seconds);
        if rank == 0 {
            eprintln!("  {:<16}{:>9.4} s{:>7.0} MB", self.label, run.seconds, run.megabytes);
        }
        self.runs.insert(rank, run);
    }
}

/// Gives a series for each entrant. They take turns, so that a busy spell hits none of them alone.
pub fn race(entrants: &[Entrant], repeats: usize) -> Result<Vec<Series>> {
    let mut all: Vec<_> =
        entrants.iter().map(|entrant| Series { label: entrant.label.clone(), runs: Vec::new() }).collect();
    for _ in 0..repeats {
        for (entrant, series) in entrants.iter().zip(&mut all) {
            series.add(entrant.run()?);
        }
    }
    Ok(all)
}

/// Runs them all at once. Gives the answer of the first, with the longest time and the largest peak of any.
pub fn together(entrants: &[Entrant]) -> Result<Run> {
    let runs: Vec<_> = std::thread::scope(|scope| {
        let threads = Vec::from_iter(
            entrants.iter().map(|it| scope.spawn(|| it.run().map_err(|error| error.to_string()))),
        );
        threads.into_iter().map(|thread| thread.join().expect("a run does not panic")).collect()
    });
    let worst = |first: Run, other: Run| Run {
        seconds: first.seconds.max(other.seconds),
        megabytes: first.megabytes.max(other.megabytes),
        ..first
    };
    let runs = runs.into_iter().collect::<std::result::Result<Vec<_>, _>>()?;
    Ok(runs.into_iter().reduce(worst).ok_or("there is nothing to run")?)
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

/// Runs a program, and ends its output with a line that gives its seconds and bytes.
pub fn launch(program: &OsString, arguments: &[OsString]) -> Result<()> {
    let start = Instant::now();
    let usage = Command::new(program).args(arguments).spawn()?.wait4()?;
    let seconds = start.elapsed().as_secs_f64();
    println!("\n[{seconds}, {}]", usage.rusage.maxrss);
    if usage.status.success() { Ok(()) } else { Err(usage.status.to_string().into()) }
}
