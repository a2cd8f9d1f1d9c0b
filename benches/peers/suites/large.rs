//! The time and memory that very large results take.

use crate::harness::Harness;
use crate::measure::Entrant;
use crate::table::Row;
use crate::workload::LARGE;

pub fn run(harness: &Harness) -> Vec<Row> {
    harness.attempt_each(LARGE, |name, workload, facts, expected| {
        let bgl = Entrant::new("bgl", harness.count(&workload.source("mg"), facts, harness.threads));
        let all = harness.race(&[bgl], expected)?;
        let run = all[0].fastest();
        Ok(Row::new(name).number("facts", run.value("path"), 0).run("bgl", run))
    })
}
