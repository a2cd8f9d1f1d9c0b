//! What a probe of a million intervals costs.

use std::collections::BTreeSet;

use crate::answer::Expected;
use crate::generate::write_lines;
use crate::harness::Harness;
use crate::measure::{self, Entrant};
use crate::table::Row;
use crate::{program, scratch};

const INTERVALS: usize = 1_000_000;
const PROBES: usize = 1_000_000;
/// Intervals and windows start within this many nanoseconds, and last up to `LONGEST`. So a probe meets a few.
const HORIZON: u64 = 1_000_000_000;
const LONGEST: u64 = 4_000;

pub fn run(harness: &Harness) -> Vec<Row> {
    let attempt = |(kind, relation, longest): (&str, &str, u64)| {
        let name = format!("intervals/{kind}");
        let mut rng = harness.rng();
        harness.attempt(&name, || {
            let mut random = |longest| {
                let start = rng.u64(..HORIZON);
                [start, start + rng.u64(..=longest)]
            };
            let spans: Vec<[u64; 2]> = (0..INTERVALS).map(|_| random(LONGEST)).collect();
            let starts: BTreeSet<u64> = (0..PROBES).map(|_| random(0)[0]).collect();
            let probes: Vec<[u64; 2]> = starts.into_iter().map(|start| [start, start + longest]).collect();

            let mut entrants = Vec::new();
            let mut answers = Vec::new();
            for probes in [&[[spans[0][0], spans[0][0] + longest]], &probes[..]] {
                let folder = scratch(format!("inputs/{kind}-{}", probes.len()))?;
                let rows = spans.iter().enumerate().map(|(id, [start, end])| format!("{id}\t{start}\t{end}"));
                write_lines(&folder.join("span.facts"), rows)?;
                write_lines(&folder.join("instant.facts"), probes.iter().map(|probe| probe[0].to_string()))?;
                let windows = probes.iter().map(|[from, until]| format!("{from}\t{until}"));
                write_lines(&folder.join("window.facts"), windows)?;

                let mut command = harness.count(&program("intervals", "mg"), &folder, harness.threads);
                command.args(["--query", &format!("{relation}(Probe, Id)")]);
                entrants.push(Entrant::new(format!("{} probes", probes.len()), command));
                answers.push(Expected::known([(relation, meetings(&spans, probes) as f64)]));
            }
            let all = measure::race(&entrants, harness.options.repeats.into())?;
            answers.iter().zip(all.chunks(1)).try_for_each(|(answer, series)| answer.check(series))?;
            let [one, many] = [0, 1].map(|place| all[place].fastest());
            let each = (many.seconds - one.seconds) / probes.len() as f64;
            Ok(Row::new(&name).run("one probe", one).run("a million", many).number(
                "µs a probe",
                each * 1e6,
                2,
            ))
        })
    };
    [("points", "at", 0), ("ranges", "within", LONGEST)].into_iter().filter_map(attempt).collect()
}

/// How many pairs of a span and a probe share an instant: those begun by the probe's end, less those already over.
fn meetings(spans: &[[u64; 2]], probes: &[[u64; 2]]) -> usize {
    let [starts, ends] = [0, 1].map(|side| {
        let mut times: Vec<u64> = spans.iter().map(|span| span[side]).collect();
        times.sort_unstable();
        times
    });
    let met = |&[from, until]: &[u64; 2]| {
        starts.partition_point(|&start| start <= until) - ends.partition_point(|&end| end < from)
    };
    probes.iter().map(met).sum()
}
