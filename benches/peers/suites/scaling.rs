//! How time and memory grow when the input of a belief flow grows tenfold.

use std::fs;
use std::path::Path;

use fastrand::Rng;

use crate::answer::{Answer, Expected};
use crate::generate::write_lines;
use crate::harness::Harness;
use crate::measure::{self, Entrant};
use crate::table::Row;
use crate::{Result, program, scratch};

/// Writes a graph of so many edges into a folder, and gives the metrics that its program must report.
type Generator = fn(&mut Rng, u32, &Path) -> Result<Answer>;

/// Each program, with the name of its input and its numbers of edges.
const FLOWS: [(&str, &str, Generator, &[u32]); 4] = [
    ("chain", "line", line, &[100_000, 1_000_000]),
    ("independent", "network", network, &[100_000, 1_000_000, 10_000_000]),
    ("competing", "network", competing_network, &[100_000, 1_000_000, 10_000_000]),
    ("siblings", "network", links_of_network, &[100_000, 1_000_000, 10_000_000]),
];

/// How many others each site of a network probes, and how many of them answer.
const PROBED: u32 = 10;
const ANSWERED: u32 = 7;

pub fn run(harness: &Harness) -> Vec<Row> {
    let attempt = |(flow, input, generate, sizes): (&str, &str, Generator, &[u32])| {
        let name = format!("{flow}/{input}");
        harness.attempt(&name, || {
            let mut entrants = Vec::new();
            let mut answers = Vec::new();
            for &edges in sizes {
                let folder = scratch(format!("inputs/{input}-{edges}"))?;
                answers.push(Expected::Known(generate(&mut harness.rng(), edges, &folder)?));
                entrants.push(Entrant::new(
                    format!("{edges} edges"),
                    harness.flow(&program(flow, "bg"), &folder),
                ));
            }
            let all = measure::race(&entrants, harness.options.repeats.into())?;
            answers.iter().zip(all.chunks(1)).try_for_each(|(answer, series)| answer.check(series))?;
            Ok(rows(&name, "edges", sizes, &all))
        })
    };
    FLOWS.into_iter().filter_map(attempt).flatten().collect()
}

/// A row for each size, which compares it with the size before.
pub fn rows(name: &str, unit: &'static str, sizes: &[u32], all: &[measure::Series]) -> Vec<Row> {
    let mut smaller = None;
    let row = |(size, series): (_, &'_ measure::Series)| {
        let run = series.fastest();
        let before = smaller.replace((run.seconds, run.megabytes));
        Row::new(name)
            .cell(unit, size)
            .run("bgl", run)
            .ratio("time vs a tenth", before.map(|(seconds, _)| run.seconds / seconds))
            .ratio("memory vs a tenth", before.map(|(_, megabytes)| run.megabytes / megabytes))
    };
    sizes.iter().zip(all).map(row).collect()
}

fn line(_: &mut Rng, edges: u32, folder: &Path) -> Result<Answer> {
    write_lines(&folder.join("link.facts"), (0..edges).map(|cell| format!("{cell}\t{}", cell + 1)))?;
    fs::write(folder.join("last.facts"), format!("{edges}\n"))?;
    Ok(Answer::from([("reached".to_owned(), f64::from(edges + 1))]))
}

/// Sites that each probe random others, in random order. The likely links are those that were answered.
fn network(rng: &mut Rng, edges: u32, folder: &Path) -> Result<Answer> {
    let sites = edges / PROBED;
    let loads: Vec<_> =
        (0..sites).map(|_| if rng.bool() { rng.u32(60..100) } else { rng.u32(..40) }).collect();
    let mut probes: Vec<(u32, u32, bool)> = Vec::new();
    for site in 0..sites {
        let first = probes.len();
        for number in 0..PROBED {
            let mut others = std::iter::repeat_with(|| rng.u32(..sites));
            let other = others.find(|&other| probes[first..].iter().all(|probe| probe.1 != other));
            probes.extend(other.map(|other| (site, other, number < ANSWERED)));
        }
    }
    rng.shuffle(&mut probes);
    let lines = probes.iter().map(|&(from, to, answered)| format!("{from}\t{to}\t{}", u8::from(answered)));
    write_lines(&folder.join("probe.facts"), lines)?;
    write_lines(
        &folder.join("reading.facts"),
        loads.iter().enumerate().map(|(site, load)| format!("{site}\t{load}")),
    )?;
    let strain = probes.iter().filter(|&&(_, to, answered)| answered && loads[to as usize] > 50).count();
    let metrics = [("sites", sites), ("likely_links", sites * ANSWERED), ("strain", strain as u32)];
    Ok(metrics.map(|(name, value)| (name.to_owned(), f64::from(value))).into())
}

/// The same network. Where its links compete, each has a concentration of 2, or of 3 if it was answered.
fn competing_network(rng: &mut Rng, edges: u32, folder: &Path) -> Result<Answer> {
    let mut answer = network(rng, edges, folder)?;
    let share = |number| if number < ANSWERED { 3.0 } else { 2.0 } / f64::from(2 * PROBED + ANSWERED);
    let entropy: f64 = (0..PROBED).map(share).map(|share| -share * share.ln()).sum();
    answer.insert("spread".to_owned(), answer["sites"] * entropy);
    Ok(answer)
}

/// The same network, for a program that does not read the loads.
fn links_of_network(rng: &mut Rng, edges: u32, folder: &Path) -> Result<Answer> {
    let mut answer = network(rng, edges, folder)?;
    answer.remove("strain");
    Ok(answer)
}
