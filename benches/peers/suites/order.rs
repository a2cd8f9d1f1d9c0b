//! Whether the order in which premises are written matters.

use std::fs;

use crate::harness::Harness;
use crate::measure::Entrant;
use crate::scratch;
use crate::table::Row;
use crate::workload::WORKLOADS;

const RATIO: &str = "slower of those vs written";

pub fn run(harness: &Harness) -> Vec<Row> {
    let mut worst = 0.0;
    let mut rows = harness.attempt_each(WORKLOADS, |name, workload, facts, expected| {
        let text = fs::read_to_string(workload.source("mg"))?;
        let mut rng = harness.rng();
        let variants = [
            ("written", text.clone()),
            ("reversed", rearranged(&text, |premises| premises.reverse())),
            ("shuffled", rearranged(&text, |premises| rng.shuffle(premises))),
        ];
        let mut entrants = Vec::new();
        for (order, text) in variants {
            let source = scratch("order")?.join(format!("{}-{order}.mg", workload.program));
            fs::write(&source, text)?;
            entrants.push(Entrant::new(order, harness.count(&source, facts, harness.threads)));
        }
        let all = harness.race(&entrants, expected)?;
        let [written, reversed, shuffled] = [0, 1, 2].map(|place| all[place].fastest().seconds);
        let ratio = reversed.max(shuffled) / written;
        worst = ratio.max(worst);
        let row = all.iter().fold(Row::new(name), |row, series| row.run(&series.label, series.fastest()));
        Ok(row.ratio(RATIO, ratio))
    });
    if !rows.is_empty() {
        rows.push(Row::new("worst").ratio(RATIO, worst));
    }
    rows
}

/// A program with the premises of each rule in another order. Each rule must be on one line.
fn rearranged(program: &str, mut arrange: impl FnMut(&mut [&str])) -> String {
    let rewrite = |line: &str| {
        let Some((head, body)) = line.split_once(" :- ") else { return format!("{line}\n") };
        let mut premises = premises(body.trim_end_matches('.'));
        arrange(&mut premises);
        format!("{head} :- {}.\n", premises.join(", "))
    };
    program.lines().map(rewrite).collect()
}

/// Splits a body at the commas that are outside parentheses.
fn premises(body: &str) -> Vec<&str> {
    let mut depth = 0;
    let ends_premise = |character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        character == ',' && depth == 0
    };
    body.split(ends_premise).map(str::trim).collect()
}
