//! What a small program costs, beyond starting the process.

use std::process::Command;

use crate::harness::Harness;
use crate::measure::{self, Entrant};
use crate::table::Row;

const NAME: &str = "examples/program.bg";

/// A run takes a millisecond or so, and a single one says little.
const RUNS: usize = 201;

pub fn run(harness: &Harness) -> Option<Row> {
    harness.attempt(NAME, || {
        let bgl = |arguments: &[&str]| {
            let mut command = Command::new(&harness.options.bgl);
            command.args(arguments);
            Entrant::new(arguments[0], command)
        };
        let example = format!("{}/{NAME}", env!("CARGO_MANIFEST_DIR"));
        let entrants = [bgl(&["eval", &example, "--flow", "Compute"]), bgl(&["--version"])];
        let all = measure::race(&entrants, RUNS * usize::from(harness.options.repeats))?;
        let [eval, version] = [0, 1].map(|place| 1e3 * all[place].median().seconds);
        let row = Row::new(NAME).number("eval ms", eval, 2).number("--version ms", version, 2);
        Ok(row.ratio("eval / --version", eval / version))
    })
}
