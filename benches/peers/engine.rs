//! The engines, and how each is started.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;

use clap::ValueEnum;

use crate::workload::{Counts, Workload};
use crate::{Result, datatoad, souffle};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    Bgl,
    Ascent,
    Souffle,
    Datatoad,
}

/// One thing for an engine to run.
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
        for &engine in
            Self::value_variants().iter().filter(|engine| wanted.is_empty() || wanted.contains(engine))
        {
            match engine.missing_executable() {
                None => engines.push(engine),
                Some(name) if wanted.is_empty() => eprintln!("`{name}` is not on PATH, and is left out"),
                Some(name) => return Err(format!("`{name}` is not on PATH").into()),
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
        }
    }

    /// The command that does a job, if the engine can. Whatever must be compiled first is compiled here.
    pub fn command(self, job: &Job) -> Result<Option<Command>> {
        match self {
            Engine::Bgl => Ok(Some(bgl(job))),
            Engine::Ascent => ascent(job).map(Some),
            Engine::Souffle => souffle::command(job).map(Some),
            Engine::Datatoad => datatoad::command(job),
        }
    }

    /// The sizes of relations that a run printed.
    pub fn counts(self, output: &str) -> Counts {
        let count = |line: &str| {
            let (relation, count) = line.split_once('\t')?;
            Some((relation.to_owned(), count.parse().ok()?))
        };
        if self == Engine::Datatoad {
            datatoad::counts(output)
        } else {
            output.lines().filter_map(count).collect()
        }
    }

    fn missing_executable(self) -> Option<&'static str> {
        let name = match self {
            Engine::Bgl | Engine::Ascent => return None,
            Engine::Souffle => "souffle",
            Engine::Datatoad => "datatoad",
        };
        let path = std::env::var_os("PATH").unwrap_or_default();
        let holds_it =
            |folder: PathBuf| folder.join(name).with_extension(std::env::consts::EXE_EXTENSION).is_file();
        (!std::env::split_paths(&path).any(holds_it)).then_some(name)
    }
}

fn bgl(job: &Job) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bgl"));
    command.arg("eval").arg(job.workload.source("mg")).arg("-F").arg(job.facts);
    command.args(["--count", "-j", &job.threads.to_string()]);
    command
}

fn ascent(job: &Job) -> Result<Command> {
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
