//! datatoad as a peer. Its fast loader takes only numbers, so strings are numbered for it, off the clock.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::Path;
use std::process::Command;

use crate::answer::Answer;
use crate::engine::Job;
use crate::{Result, scratch};

/// The command for a job, if its program has been written for datatoad.
pub fn command(job: &Job) -> Result<Option<Command>> {
    let source = job.workload.source("toad");
    if !source.exists() {
        return Ok(None);
    }
    let rules = fs::read_to_string(source)?;
    // Its language declares neither inputs nor types, so those are taken from the Soufflé program.
    let declarations = fs::read_to_string(job.workload.source("dl"))?;
    let mut symbols = declarations.contains(": symbol").then(HashMap::new);
    let folder = scratch("datatoad")?;
    let mut script = String::new();
    for relation in declarations.lines().filter_map(|line| line.strip_prefix(".input ")) {
        let file = format!("{relation}.csv");
        convert(&job.facts.join(format!("{relation}.facts")), &folder.join(&file), symbols.as_mut())?;
        script += &format!(".flow {relation} {file}\n");
    }
    // datatoad runs each line to its fixpoint. A paragraph of the program is a stratum, and becomes a line.
    for stratum in rules.split("\n\n") {
        script += &(stratum.replace('\n', " ") + "\n");
    }
    fs::write(folder.join("script"), script + ".list\n.quit\n")?;
    let mut command = Command::new("datatoad");
    command.args(["-w", &job.threads.to_string(), "script"]).current_dir(folder);
    Ok(Some(command))
}

/// Adds up what `.list` prints: each worker gives its own share, and their lines may run together.
pub fn counts(output: &str) -> Answer {
    let mut counts = Answer::new();
    for words in output.split_whitespace().collect::<Vec<_>>().windows(3) {
        if let [count, relation, "[forms:"] = words
            && let Ok(count) = count.parse::<f64>()
        {
            *counts.entry(relation.to_string()).or_default() += count;
        }
    }
    counts
}

fn convert(facts: &Path, csv: &Path, mut symbols: Option<&mut HashMap<String, usize>>) -> Result<()> {
    let mut out = BufWriter::new(File::create(csv)?);
    for line in BufReader::new(File::open(facts)?).lines() {
        let number = |cell: &str| match &mut symbols {
            Some(symbols) => {
                let next = symbols.len();
                symbols.entry(cell.to_owned()).or_insert(next).to_string()
            }
            None => cell.to_owned(),
        };
        writeln!(out, "{}", line?.split('\t').map(number).collect::<Vec<_>>().join(","))?;
    }
    Ok(out.flush()?)
}
