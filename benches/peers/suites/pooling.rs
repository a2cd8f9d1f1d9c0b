//! Pooled Normal-Gamma posteriors, against the time of `arrivals` and the held-out score without pooling.

use std::fs;

use super::loading;
use crate::answer::Expected;
use crate::harness::Harness;
use crate::measure::{self, Entrant};
use crate::table::Row;
use crate::{program, scratch};

/// The first has little to learn from, and the second the most.
const TESTED_MONTHS: [u32; 2] = [2, 12];

pub fn run(harness: &Harness) -> Vec<Row> {
    TESTED_MONTHS.into_iter().filter_map(|month| scored_on(harness, month)).collect()
}

fn scored_on(harness: &Harness, month: u32) -> Option<Row> {
    let name = format!("lateness/{}", loading::input_name(harness));
    harness.attempt(&name, || {
        let flights = loading::flights(harness)?;
        let pooled =
            fs::read_to_string(program("lateness", "bg"))?.replace("tested(12)", &format!("tested({month})"));
        let unpooled = pooled.replace(", pool_by = carrier", "");
        let mut entrants = Vec::new();
        for (label, text) in [("pooled", pooled), ("unpooled", unpooled)] {
            let source = scratch("pooling")?.join(label).with_extension("bg");
            fs::write(&source, text)?;
            entrants.push(Entrant::new(label, harness.flow(&source, &flights)));
        }
        entrants.push(Entrant::new("arrivals", harness.flow(&program("arrivals", "bg"), &flights)));
        let all = measure::race(&entrants, harness.options.repeats.into())?;
        all[..2].chunks(1).try_for_each(|series| Expected::agreed(["score"]).check(series))?;
        let [pooled, unpooled, arrivals] = [0, 1, 2].map(|place| all[place].fastest());
        Ok(Row::new(&name)
            .cell("month", month)
            .run("bgl", pooled)
            .ratio("vs arrivals", pooled.seconds / arrivals.seconds)
            .number("pooled score", pooled.value("score"), 4)
            .number("unpooled score", unpooled.value("score"), 4))
    })
}
