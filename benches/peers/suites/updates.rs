//! What one batch costs `bgl watch`, against a fresh run.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value as Json;
use wait4::Wait4;

use super::ratings;
use crate::answer::{Answer, Expected};
use crate::harness::Harness;
use crate::measure::Entrant;
use crate::network::read_edges;
use crate::table::Row;
use crate::workload::WORKLOADS;
use crate::{Result, program, scratch};

const BATCHES: usize = 100;

/// One `bgl watch`, from its start to its end.
struct Watched {
    first: f64,
    /// The seconds of each batch, the least first.
    each: Vec<f64>,
    megabytes: f64,
    /// The last count of each query, by its predicate, and the last value of each metric.
    last: Answer,
}

pub fn run(harness: &Harness) -> Vec<Row> {
    let roads = WORKLOADS.iter().filter(|workload| workload.data == Some("luxembourg_osm"));
    let mut rows = harness.attempt_each(roads, |name, _, facts, _| {
        let mut edges = read_edges(facts)?;
        let source = program("closure", "mg");
        harness.rng().shuffle(&mut edges);
        let toggle = |(from, to): &_| ['-', '+'].map(|sign| format!("{sign} edge({from}, {to}).\n"));
        let batches = Vec::from_iter(edges.iter().take(BATCHES / 2).flat_map(toggle));
        let watch = || watch_command(harness, &source, &["--count".as_ref(), "-F".as_ref(), facts]);
        compare(
            harness,
            Row::new(name).cell("a batch", "1 edge"),
            watch,
            &batches,
            harness.count(&source, facts, harness.threads),
        )
    });
    for (is_whole, size) in [(false, 1), (false, 100), (true, 1), (true, 100)] {
        let name = format!("{}/{}", if is_whole { "flow" } else { "evidence" }, ratings::name(harness));
        rows.extend(harness.attempt(&name, || add_ratings(harness, &name, is_whole, size)));
    }
    rows
}

/// Each new rating takes its rater, its subject and its score from three old ones.
fn add_ratings(harness: &Harness, name: &str, is_whole: bool, size: usize) -> Result<Row> {
    let folder = scratch("updates")?;
    let old = ratings::of_market(harness)?;
    let mut rng = harness.rng();
    let source = ratings::write_program(harness, is_whole, &folder)?;
    let files = ["old", "new"].map(|it| folder.join(format!("{it}.csv")));
    let lines: Vec<Vec<&str>> = old.lines().map(|line| line.split(',').collect()).collect();
    let rating = |time| {
        format!("{},{time}", [0, 1, 2].map(|column| lines[rng.usize(..lines.len())][column]).join(","))
    };
    let new = Vec::from_iter((0..BATCHES * size).map(rating));
    let batches = Vec::from_iter(
        new.chunks(size).map(|batch| batch.iter().map(|row| format!("+ rating({row}).\n")).collect()),
    );
    fs::write(&files[0], &old)?;
    fs::write(&files[1], new.join("\n"))?;

    let [old, new] = files.map(|file| PathBuf::from(format!("rating={}", file.display())));
    let mut fresh = harness.flow(&source, &old);
    fresh.arg("-F").arg(new);
    let row = Row::new(name).cell("a batch", format!("{size} rating{}", if size == 1 { "" } else { "s" }));
    compare(harness, row, || watch_command(harness, &source, &["-F".as_ref(), &old]), &batches, fresh)
}

fn watch_command(harness: &Harness, source: &Path, arguments: &[&Path]) -> Command {
    let mut command = Command::new(&harness.options.bgl);
    command.arg("watch").arg(source).args(arguments).args(["-j", &harness.threads.to_string()]);
    command
}

/// The `fresh` run has the facts that the batches leave, and must agree.
fn compare(
    harness: &Harness,
    row: Row,
    command: impl Fn() -> Command,
    batches: &[String],
    fresh: Command,
) -> Result<Row> {
    let runs = (0..harness.options.repeats).map(|_| watch(command(), batches)).collect::<Result<Vec<_>>>()?;
    let best = runs.iter().min_by(|one, other| one.first.total_cmp(&other.first)).ok_or("no run")?;
    let found =
        best.last.iter().filter(|(_, value)| **value != 0.0).map(|(name, value)| (name.as_str(), *value));
    let fresh = harness.race(&[Entrant::new("embedded", fresh)], &Expected::known(found))?;
    let fresh = fresh[0].fastest();
    let median = best.each[BATCHES / 2];
    let mean = best.each.iter().sum::<f64>() / BATCHES as f64;
    let share = |seconds: f64| format!("{:.2}%", 100.0 * seconds / fresh.seconds);
    let row =
        row.run("fresh run", fresh).number("first run s", best.first, 3).number("peak MB", best.megabytes, 0);
    let row =
        row.number("median ms", 1e3 * median, 2).cell("median", share(median)).cell("mean", share(mean));
    Ok(row.cell("worst", share(best.each[BATCHES - 1])))
}

fn watch(mut command: Command, batches: &[String]) -> Result<Watched> {
    let mut start = Instant::now();
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (mut input, output) = child.stdin.take().zip(child.stdout.take()).ok_or("there are no pipes")?;
    let mut lines = BufReader::new(output).lines();
    let mut each = Vec::new();
    let mut last = BTreeMap::new();
    for batch in [&String::new()].into_iter().chain(batches) {
        input.write_all(format!("{batch}\n").as_bytes())?;
        loop {
            let line: Json = serde_json::from_str(&lines.next().ok_or("`bgl watch` ended early")??)?;
            let predicate = line["query"].as_str().and_then(|query| query.split('(').next());
            let value = line["count"].as_f64().or(line["value"].as_f64());
            last.extend(predicate.or(line["metric"].as_str()).map(str::to_owned).zip(value));
            match line["applied"].as_bool() {
                Some(true) => break,
                Some(false) => return Err(format!("a batch was not applied: {line}").into()),
                None => {}
            }
        }
        each.push(std::mem::replace(&mut start, Instant::now()).elapsed().as_secs_f64());
    }
    drop(input);
    let first = each.remove(0);
    let megabytes = child.wait4()?.rusage.maxrss as f64 / f64::from(1 << 20);
    each.sort_by(f64::total_cmp);
    if last.values().all(|&value| value == 0.0) {
        return Err("`bgl watch` printed no result".into());
    }
    Ok(Watched { first, each, megabytes, last })
}
