//! Many worlds at once, against the exact answer and against a search of one world at a time.

use std::time::Instant;

use fastrand::Rng;

use crate::Result;
use crate::harness::Harness;
use crate::measure::{self, Entrant};
use crate::network::{self, Network, UP, read_result};
use crate::table::Row;

/// A random word below this makes an edge come up.
const BELOW: u64 = (UP * u64::MAX as f64) as u64;
const WORLDS: u32 = 10_000_000;
/// The plain searches take this many, and their time is scaled up.
const PLAIN_WORLDS: u32 = 200_000;

pub fn run(harness: &Harness) -> Vec<Row> {
    network::attempt_each(harness, "sampling", |name, network| {
        let entrant = |label: &str, mode: &str, threads| Entrant {
            read: read_result,
            ..Entrant::new(label, harness.ask(&network.script, &[&network.query(mode)], threads))
        };
        let sampled = format!("MONTECARLO SAMPLES {WORLDS}");
        let entrants = [
            entrant("exact", "EXACT", 1),
            entrant("one thread", &sampled, 1),
            entrant("all", &sampled, harness.threads),
        ];
        let all = measure::race(&entrants, harness.options.repeats.into())?;
        let [exact, alone, together] = [0, 1, 2].map(|place| all[place].fastest());
        let exact = exact.value("Probability");
        if alone.value("Estimate") != together.value("Estimate") {
            return Err("the estimate depends on the threads".into());
        }
        let distance = standard_errors(alone.value("Estimate"), exact, WORLDS)?;
        let fastest = |is_lazy| {
            let mut times =
                (0..harness.options.repeats).map(|_| plain_seconds(network, is_lazy, exact, harness.rng()));
            times.try_fold(f64::INFINITY, |least, seconds| seconds.map(|it| least.min(it)))
        };
        Ok(Row::new(name)
            .number("exact", exact, 6)
            .number("estimate", alone.value("Estimate"), 6)
            .number("standard errors off", distance, 1)
            .number("-j 1 s", alone.seconds, 3)
            .number(&format!("-j {} s", harness.threads), together.seconds, 3)
            .ratio("plain / -j 1", fastest(false)? / alone.seconds)
            .ratio("lazy / -j 1", fastest(true)? / alone.seconds))
    })
}

/// Fails if the estimate is farther off than chance explains.
fn standard_errors(estimate: f64, exact: f64, worlds: u32) -> Result<f64> {
    let distance = (estimate - exact).abs() / (exact * (1.0 - exact) / f64::from(worlds)).sqrt();
    if distance < 4.5 {
        Ok(distance)
    } else {
        Err(format!("{worlds} worlds give {estimate}, and not {exact}").into())
    }
}

/// How long a breadth-first search of each world would take. It tosses every edge first or, if it `is_lazy`, just those
/// that it comes to.
fn plain_seconds(network: &Network, is_lazy: bool, exact: f64, mut rng: Rng) -> Result<f64> {
    let nodes = network.edges.iter().map(|&(u, v)| u.max(v) as usize + 1).max().unwrap_or(0);
    let mut leaving = vec![Vec::new(); nodes];
    for (edge, (from, to)) in network.edges.iter().flat_map(|&(u, v)| [(u, v), (v, u)]).enumerate() {
        leaving[from as usize].push((edge, to as usize));
    }
    let mut is_up = vec![false; 2 * network.edges.len()];
    let mut is_seen = vec![false; nodes];
    let mut queue = Vec::new();
    let source = network.ends.0 as usize;
    let target = network.ends.1 as usize;
    let start = Instant::now();
    let mut hits = 0;
    for _ in 0..PLAIN_WORLDS {
        if !is_lazy {
            is_up.fill_with(|| rng.u64(..) < BELOW);
        }
        is_seen.fill(false);
        queue.clear();
        queue.push(source);
        is_seen[source] = true;
        let mut next = 0;
        while next < queue.len() && !is_seen[target] {
            for &(edge, to) in &leaving[queue[next]] {
                if !is_seen[to] && if is_lazy { rng.u64(..) < BELOW } else { is_up[edge] } {
                    is_seen[to] = true;
                    queue.push(to);
                }
            }
            next += 1;
        }
        hits += u32::from(is_seen[target]);
    }
    let seconds = start.elapsed().as_secs_f64() * f64::from(WORLDS / PLAIN_WORLDS);
    standard_errors(f64::from(hits) / f64::from(PLAIN_WORLDS), exact, PLAIN_WORLDS).map(|_| seconds)
}
