//! Soufflé as a peer: each program is compiled to an executable, which is kept.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::engine::Job;
use crate::{Result, scratch};

pub fn command(job: &Job) -> Result<Command> {
    let mut command = Command::new(compiled(&job.workload.source("dl"))?);
    command.arg("-F").arg(job.facts).args(["-j", &job.threads.to_string()]);
    Ok(command)
}

/// The executable of a program. It is compiled again only when the program or Soufflé has changed.
fn compiled(source: &Path) -> Result<PathBuf> {
    let mut hasher = DefaultHasher::new();
    (std::fs::read(source)?, Command::new("souffle").arg("--version").output()?.stdout).hash(&mut hasher);
    let folder = scratch(format!("souffle/{:016x}", hasher.finish()))?;
    let executable = folder.join("program");
    if !executable.exists() {
        eprintln!("  compiling {} with Soufflé", source.display());
        // With its default of one job, Soufflé would emit no parallel loops.
        let mut souffle = Command::new("souffle");
        souffle.args(["-j", "auto", "-o"]).arg(&executable).arg(source).current_dir(&folder);
        if !souffle.status()?.success() {
            return Err(format!("Soufflé cannot compile {}", source.display()).into());
        }
    }
    Ok(executable)
}
