//! The table of results, in Markdown.

use std::fmt::{self, Display, Formatter};

use comfy_table::{CellAlignment, Table, presets};

use crate::engine::Engine;
use crate::measure::Measurement;

/// A column that says how many times faster `bgl` is than the fastest of some peers.
struct Ratio {
    title: &'static str,
    peers: &'static [Engine],
    values: Vec<f64>,
}

pub struct Report {
    table: Table,
    /// The columns of times: an engine, on so many threads or at its best.
    timed: Vec<(Engine, Option<usize>)>,
    ratios: Vec<Ratio>,
}

impl Report {
    pub fn new(engines: &[Engine], threads: usize) -> Self {
        let columns_of = |&engine| match engine {
            Engine::Bgl => vec![(engine, Some(1)), (engine, Some(threads))],
            _ => vec![(engine, None)],
        };
        let mut timed: Vec<_> = engines.iter().flat_map(columns_of).collect();
        timed.dedup();
        let mut ratios = vec![
            Ratio {
                title: "vs best compiled",
                peers: &[Engine::Ascent, Engine::Souffle],
                values: Vec::new(),
            },
            Ratio { title: "vs datatoad", peers: &[Engine::Datatoad], values: Vec::new() },
        ];
        ratios.retain(|ratio| {
            engines.contains(&Engine::Bgl) && ratio.peers.iter().any(|peer| engines.contains(peer))
        });

        let mut header = vec!["workload".to_owned()];
        for (engine, threads) in &timed {
            let threads = threads.map(|threads| format!(" -j {threads}")).unwrap_or_default();
            header.extend([format!("{}{threads} s", engine.name()), "MB".to_owned()]);
        }
        header.extend(ratios.iter().map(|ratio| ratio.title.to_owned()));
        let mut table = Table::new();
        table.load_style(presets::ASCII_MARKDOWN).set_header(header);
        table.column_iter_mut().skip(1).for_each(|column| column.set_cell_alignment(CellAlignment::Right));
        Report { table, timed, ratios }
    }

    pub fn add(&mut self, workload: &str, runs: &[Measurement]) {
        let mut row = vec![workload.to_owned()];
        for &(engine, threads) in &self.timed {
            let run = fastest(runs, &[engine], threads);
            row.push(run.map_or("-".to_owned(), |run| format!("{:.3}", run.seconds)));
            row.push(run.map_or("-".to_owned(), |run| run.megabytes.to_string()));
        }
        for ratio in &mut self.ratios {
            let pair = fastest(runs, ratio.peers, None).zip(fastest(runs, &[Engine::Bgl], None));
            let value = pair.map(|(peer, bgl)| peer.seconds / bgl.seconds);
            ratio.values.extend(value);
            row.push(times(value));
        }
        self.table.add_row(row);
    }
}

impl Display for Report {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut table = self.table.clone();
        if !self.ratios.is_empty() {
            let mut row = vec![String::new(); 1 + 2 * self.timed.len()];
            row[0] = "geometric mean".to_owned();
            row.extend(self.ratios.iter().map(|ratio| times(geometric_mean(&ratio.values))));
            table.add_row(row);
        }
        table.fmt(out)
    }
}

fn fastest<'a>(
    runs: &'a [Measurement],
    engines: &[Engine],
    threads: Option<usize>,
) -> Option<&'a Measurement> {
    runs.iter()
        .filter(|run| engines.contains(&run.engine) && threads.is_none_or(|threads| run.threads == threads))
        .min_by(|left, right| left.seconds.total_cmp(&right.seconds))
}

fn geometric_mean(values: &[f64]) -> Option<f64> {
    let logarithms: f64 = values.iter().map(|value| value.ln()).sum();
    (!values.is_empty()).then(|| (logarithms / values.len() as f64).exp())
}

fn times(ratio: Option<f64>) -> String {
    ratio.map_or("-".to_owned(), |ratio| format!("{ratio:.2}x"))
}
