//! The time and memory of `bgl eval --hosts` with one, two and four processes on loopback, each on one thread.

use std::fs;
use std::net::TcpListener;
use std::process::Command;

use super::ratings;
use crate::answer::Expected;
use crate::harness::Harness;
use crate::measure::{self, Entrant, Run, Series};
use crate::table::Row;
use crate::workload::WORKLOADS;
use crate::{Result, scratch};

const RATINGS: u32 = 1_000_000;
const FILES: u32 = 16;

pub fn run(harness: &Harness) -> Vec<Row> {
    let chosen = WORKLOADS.iter();
    let mut rows = harness.attempt_each(chosen, |name, workload, facts, expected| {
        compare(harness, name, || harness.count(&workload.source("mg"), facts, 1), expected)
    });
    let name = "evidence/million-ratings";
    rows.extend(harness.attempt(name, || {
        let folder = scratch("processes")?;
        let mut rng = harness.rng();
        let source = ratings::write_program(harness, false, &folder)?;
        let files = (0..FILES).map(|it| folder.join(format!("{it}.csv")));
        files.clone().try_for_each(|file| {
            fs::write(file, ratings::generate(&mut rng, RATINGS / 10, RATINGS / FILES))
        })?;
        let command = || {
            let mut command = Command::new(&harness.options.bgl);
            command.arg("eval").arg(&source).args(["--format", "csv", "-j", "1"]);
            command.args(files.clone().map(|file| format!("--facts=rating={}", file.display())));
            command
        };
        let metrics = crate::answer::read(&String::from_utf8(command().output()?.stdout)?);
        compare(
            harness,
            name,
            command,
            &Expected::known(metrics.iter().filter(|it| *it.1 != 0.0).map(|it| (&**it.0, *it.1))),
        )
    }));
    rows
}

fn compare(harness: &Harness, name: &str, command: impl Fn() -> Command, expected: &Expected) -> Result<Row> {
    let mut all = measure::race(&[Entrant::new("embedded", command())], harness.options.repeats.into())?;
    for (count, label) in [(1, "1 process"), (2, "2 processes"), (4, "4 processes")] {
        let mut series = Series { label: label.to_owned(), runs: Vec::new() };
        (0..harness.options.repeats)
            .try_for_each(|_| on_processes(count, &command).map(|run| series.add(run)))?;
        all.push(series);
    }
    expected.check(&all)?;
    let row = all.iter().fold(Row::new(name), |row, series| row.run(&series.label, series.fastest()));
    let row = row.ratio("1 over embedded", all[1].fastest().seconds / all[0].fastest().seconds);
    Ok(row.cell(
        "largest of 4 over 1",
        format!("{:.0}%", 100.0 * all[3].fastest().megabytes / all[1].fastest().megabytes),
    ))
}

fn on_processes(count: usize, command: impl Fn() -> Command) -> Result<Run> {
    let listeners =
        (0..count).map(|_| TcpListener::bind("127.0.0.1:0")).collect::<std::io::Result<Vec<_>>>()?;
    let addresses = listeners.into_iter().map(|listener| Ok(format!("{}\n", listener.local_addr()?)));
    let hosts = scratch("processes")?.join("hosts");
    fs::write(&hosts, addresses.collect::<Result<String>>()?)?;
    let entrant = |process: usize| {
        let mut command = command();
        command.arg("--hosts").arg(&hosts).args(["--process", &process.to_string()]);
        Entrant::new("", command)
    };
    measure::together(&Vec::from_iter((0..count).map(entrant)))
}
