//! The engines, and how each is started.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;

use clap::ValueEnum;

use crate::Result;
use crate::workload::Workload;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    Bgl,
    Ascent,
    Souffle,
    Datatoad,
    Grafial,
    Duckdb,
    Graphillion,
    Pyagrum,
    Problog,
}

/// One thing for a Datalog engine to run.
pub struct Job<'a> {
    pub workload: &'a Workload,
    /// The folder of its `.facts` files.
    pub facts: &'a Path,
    pub threads: usize,
}

impl Engine {
    /// The engines that are asked for, or else all that are installed.
    pub fn select(wanted: &[Engine]) -> Result<Vec<Engine>> {
        let mut engines = Vec::new();
        for engine in crate::chosen(wanted) {
            match engine.why_missing() {
                None => engines.push(engine),
                Some(reason) if wanted.is_empty() => eprintln!("{} is left out: {reason}", engine.name()),
                Some(reason) => return Err(reason.into()),
            }
        }
        Ok(engines)
    }

    pub fn name(self) -> &'static str {
        match self {
            Engine::Bgl => "bgl",
            Engine::Ascent => "Ascent",
            Engine::Souffle => "Soufflé",
            Engine::Datatoad => "datatoad",
            Engine::Grafial => "Grafial",
            Engine::Duckdb => "DuckDB",
            Engine::Graphillion => "Graphillion",
            Engine::Pyagrum => "pyAgrum",
            Engine::Problog => "ProbLog",
        }
    }

    fn why_missing(self) -> Option<String> {
        match self {
            Engine::Bgl | Engine::Ascent => None,
            Engine::Souffle => missing_executable("souffle"),
            Engine::Datatoad => missing_executable("datatoad"),
            Engine::Grafial => missing_package("grafial"),
            Engine::Duckdb => missing_package("duckdb"),
            Engine::Graphillion => missing_package("graphillion"),
            Engine::Pyagrum => missing_package("pyagrum"),
            Engine::Problog => missing_package("problog"),
        }
    }
}

fn missing_executable(name: &str) -> Option<String> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let holds_it =
        |folder: PathBuf| folder.join(name).with_extension(std::env::consts::EXE_EXTENSION).is_file();
    (!std::env::split_paths(&path).any(holds_it)).then(|| format!("`{name}` is not on PATH"))
}

fn missing_package(name: &str) -> Option<String> {
    let imports = python(&format!("import {name}")).output().is_ok_and(|output| output.status.success());
    (!imports).then(|| format!("`python3` cannot import `{name}`"))
}

/// The command that runs a Python script.
pub fn python(script: &str) -> Command {
    let mut command = Command::new("python3");
    command.args(["-c", script]);
    command
}

/// The command that does a job in Ascent, which is built on first use.
pub fn ascent(job: &Job) -> Result<Command> {
    static EXECUTABLE: OnceLock<Option<PathBuf>> = OnceLock::new();
    let mut command =
        Command::new(EXECUTABLE.get_or_init(build_ascent).as_ref().ok_or("cannot build `ascent-peer`")?);
    command.args([if job.threads == 1 { "serial" } else { "parallel" }, job.workload.program]).arg(job.facts);
    command.env("RAYON_NUM_THREADS", job.threads.to_string());
    Ok(command)
}

fn build_ascent() -> Option<PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--release", "--package=ascent-peer", "--message-format=json-render-diagnostics"]);
    let output = cargo.current_dir(env!("CARGO_MANIFEST_DIR")).stderr(Stdio::inherit()).output().ok()?;
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>();
    messages.flatten().find_map(|message| message["executable"].as_str().map(PathBuf::from))
}
