//! What the likeliest paths among a million edges cost, beyond loading those.

use fastrand::Rng;

use crate::harness::Harness;
use crate::measure::{self, Entrant};
use crate::network::{Edge, grid, read_result, write_script};
use crate::scratch;
use crate::table::Row;

const SIDE: u64 = 500;
const NODES: u64 = SIDE * SIDE;

pub fn run(harness: &Harness) -> Vec<Row> {
    let measure = |shape: &str| {
        let name = format!("routes/{shape}");
        let queries = ["MAXPATH", "TOPK"].map(|it| format!("{it} FROM 0 TO {}", NODES - 1));
        harness.attempt(&name, || {
            let script = scratch("networks")?.join("routes.pgraph");
            write_script(&script, edges(shape, &mut harness.rng()))?;
            let entrant = |label: &str, queries: &[&str]| Entrant {
                read: read_result,
                ..Entrant::new(label, harness.ask(&script, queries, harness.threads))
            };
            let ten = format!("{} K 10", queries[1]);
            let entrants =
                [entrant("loading", &[]), entrant("MAXPATH", &[&queries[0]]), entrant("TOPK", &[&ten])];
            let all = measure::race(&entrants, harness.options.repeats.into())?;
            let [loading, best, ten] = [0, 1, 2].map(|place| all[place].fastest());
            if best.value("Probability") == 0.0
                || best.value("Probability") != ten.value("Probability")
                || ten.value("paths") != 10.0
            {
                return Err("the ten best paths do not start with the best".into());
            }
            let beyond = |seconds: f64| (seconds - loading.seconds) / loading.seconds;
            let row = Row::new(&name).run("loading", loading);
            Ok(row
                .ratio("`MAXPATH` / loading", beyond(best.seconds))
                .ratio("`TOPK` / loading", beyond(ten.seconds)))
        })
    };
    ["random", "grid", "tied-grid"].into_iter().filter_map(measure).collect()
}

fn edges(shape: &str, rng: &mut Rng) -> Vec<(Edge, f64)> {
    let both_ways = grid(SIDE, SIDE).flat_map(|(u, v)| [(u, v), (v, u)]);
    let ends: Vec<Edge> = match shape {
        // Each node has a way out and a way in.
        "random" => (0..4 * NODES)
            .map(|edge| (edge % NODES, if edge < NODES { (edge + 1) % NODES } else { rng.u64(..NODES) }))
            .collect(),
        _ => both_ways.collect(),
    };
    let mut chance = || if shape == "tied-grid" { 0.9 } else { f64::from(rng.u32(9_000..10_000)) / 1e4 };
    ends.into_iter().map(|edge| (edge, chance())).collect()
}
