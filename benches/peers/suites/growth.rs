//! Queries that a nested loop would make quadratic, at some size and at ten times that.
//!
//! Each program of `benches/programs/growth` reads its size from `size(N)`, and the integers below that from `n(X)`.
//! It defines a `p` that has as many facts.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::answer::Expected;
use crate::harness::Harness;
use crate::measure::{self, Entrant};
use crate::table::Row;
use crate::{Result, program, scratch};

const SIZES: [u32; 2] = [30_000, 300_000];

pub fn run(harness: &Harness) -> Vec<Row> {
    let entries = fs::read_dir(program("growth", "")).into_iter().flatten().flatten();
    let mut paths = Vec::from_iter(entries.map(|entry| entry.path()));
    paths.sort();
    let attempt = |path: &Path| {
        let name = format!("growth/{}", path.file_stem()?.display());
        harness.attempt(&name, || measure(harness, &name, path))
    };
    paths.iter().filter_map(|path| attempt(path)).collect()
}

fn measure(harness: &Harness, name: &str, path: &Path) -> Result<Row> {
    let mut entrants = Vec::new();
    for size in SIZES {
        let stated = scratch("inputs/growth")?.join(format!("{size}.mg"));
        fs::write(&stated, format!("size({size}). n(X) :- size(N), :range(X, 0, N)."))?;
        let mut command = Command::new(&harness.options.bgl);
        command.arg("eval").args([path, &stated]).args(["--count", "--query", "p(X)"]);
        command.args(["-j", &harness.threads.to_string()]);
        entrants.push(Entrant::new(size.to_string(), command));
    }
    let all = measure::race(&entrants, harness.options.repeats.into())?;
    for (size, series) in SIZES.into_iter().zip(all.chunks(1)) {
        Expected::known([("p", f64::from(size))]).check(series)?;
    }
    let [small, large] = [0, 1].map(|place| all[place].fastest());
    Ok(Row::new(name).run("bgl", large).ratio("time vs a tenth", large.seconds / small.seconds))
}
