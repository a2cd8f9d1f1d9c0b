//! Datalog programs in `bgl` and its peers, each on one thread and on all.

use crate::answer::Expected;
use crate::engine::{self, Engine, Job};
use crate::harness::Harness;
use crate::measure::{Entrant, Run, Series};
use crate::table::Row;
use crate::workload::Workload;
use crate::{Result, datatoad, souffle};

/// Columns that say how many times faster `bgl` is than the fastest of some peers.
const RIVALS: [(&str, &[Engine]); 2] =
    [("vs best compiled", &[Engine::Ascent, Engine::Souffle]), ("vs datatoad", &[Engine::Datatoad])];

/// `bgl` aims to take no more memory than Soufflé, or than this many megabytes where that is larger.
const LEAST_BUDGET: f64 = 64.0;

/// The runs of one workload, by engine and number of threads.
struct Outcome {
    name: String,
    series: Vec<((Engine, usize), Series)>,
}

pub fn run(harness: &Harness, workloads: &[Workload], engines: &[Engine]) -> Vec<Row> {
    let engines: Vec<_> = engines.iter().copied().filter(|&engine| harness.has(engine)).collect();
    if engines.is_empty() {
        return Vec::new();
    }
    let outcomes = harness.attempt_each(workloads, |name, workload, facts, expected| {
        let job = Job { workload, facts, threads: harness.threads };
        Outcome::measure(harness, name, &engines, &job, expected)
    });
    let rows = outcomes.iter().map(|outcome| outcome.row(&engines, harness.threads));
    rows.chain(geometric_means(&outcomes)).collect()
}

/// What does a job in an engine, if the engine can. Whatever must be compiled first is compiled here.
fn entrant(harness: &Harness, engine: Engine, job: &Job) -> Result<Option<Entrant>> {
    let plain = |command| Entrant::new(format!("{} -j {}", engine.name(), job.threads), command);
    Ok(match engine {
        Engine::Bgl => Some(plain(harness.count(&job.workload.source("mg"), job.facts, job.threads))),
        Engine::Ascent => Some(plain(engine::ascent(job)?)),
        Engine::Souffle => Some(plain(souffle::command(job)?)),
        Engine::Datatoad => {
            datatoad::command(job)?.map(|command| Entrant { read: datatoad::counts, ..plain(command) })
        }
        Engine::Grafial | Engine::Duckdb | Engine::Graphillion | Engine::Pyagrum | Engine::Problog => None,
    })
}

impl Outcome {
    fn measure(
        harness: &Harness,
        name: &str,
        engines: &[Engine],
        job: &Job,
        expected: &Expected,
    ) -> Result<Self> {
        let mut thread_counts = vec![1, job.threads];
        thread_counts.dedup();
        let mut setups = Vec::new();
        let mut entrants = Vec::new();
        for &engine in engines {
            for &threads in &thread_counts {
                if let Some(entrant) = entrant(harness, engine, &Job { threads, ..*job })? {
                    setups.push((engine, threads));
                    entrants.push(entrant);
                }
            }
        }
        let series = setups.into_iter().zip(harness.race(&entrants, expected)?).collect();
        Ok(Outcome { name: name.to_owned(), series })
    }

    fn row(&self, engines: &[Engine], threads: usize) -> Row {
        let mut row = Row::new(&self.name);
        let serial = self.bgl(1);
        let parallel = self.bgl(threads);
        if let Some((serial, parallel)) = serial.zip(parallel) {
            row = row.run("bgl -j 1", serial);
            if threads > 1 {
                row = row.run(&format!("bgl -j {threads}"), parallel);
                row = row.ratio("speed-up", serial.seconds / parallel.seconds);
            }
        }
        for &peer in engines.iter().filter(|&&engine| engine != Engine::Bgl) {
            row = row.run(peer.name(), self.fastest(&[peer]));
        }
        let Some((serial, parallel)) = serial.zip(parallel) else { return row };
        for (title, peers) in RIVALS {
            if peers.iter().any(|peer| engines.contains(peer)) {
                row = row.ratio(title, self.lead_over(peers));
            }
        }
        if let Some(souffle) = self.fastest(&[Engine::Souffle]) {
            let peak = serial.megabytes.max(parallel.megabytes);
            row = row.ratio("of memory budget", peak / souffle.megabytes.max(LEAST_BUDGET));
        }
        row
    }

    fn bgl(&self, threads: usize) -> Option<&Run> {
        self.series
            .iter()
            .find(|(setup, _)| *setup == (Engine::Bgl, threads))
            .map(|(_, series)| series.fastest())
    }

    fn fastest(&self, engines: &[Engine]) -> Option<&Run> {
        let series = self.series.iter().filter(|((engine, _), _)| engines.contains(engine));
        series
            .map(|(_, series)| series.fastest())
            .min_by(|left, right| left.seconds.total_cmp(&right.seconds))
    }

    fn lead_over(&self, peers: &[Engine]) -> Option<f64> {
        Some(self.fastest(peers)?.seconds / self.fastest(&[Engine::Bgl])?.seconds)
    }
}

/// The last row of the table, if there is any ratio to sum up.
fn geometric_means(outcomes: &[Outcome]) -> Option<Row> {
    let mut row = None;
    for (title, peers) in RIVALS {
        let leads: Vec<_> = outcomes.iter().filter_map(|outcome| outcome.lead_over(peers)).collect();
        if !leads.is_empty() {
            let mean = leads.iter().product::<f64>().powf(1.0 / leads.len() as f64);
            row = Some(row.unwrap_or_else(|| Row::new("geometric mean")).ratio(title, mean));
        }
    }
    row
}
