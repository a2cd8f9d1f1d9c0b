//! What one more edge costs in a finished closure, and what one proof from it costs.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use crate::answer::Answer;
use crate::harness::Harness;
use crate::measure::{self, Entrant};
use crate::network::{Edge, read_edges};
use crate::table::Row;
use crate::workload::WORKLOADS;
use crate::{Result, program, scratch};

const NEW_EDGES: usize = 21;

/// The seconds that one REPL took for the closure, and then for each new edge, the least first.
struct Additions {
    first: f64,
    each: Vec<f64>,
}

pub fn run(harness: &Harness) -> Vec<Row> {
    let closures = WORKLOADS.iter().take_while(|workload| workload.program == "closure").count();
    harness.attempt_each(&WORKLOADS[..closures], |name, _, facts, _| {
        let edges = read_edges(facts)?;
        let runs = (0..harness.options.repeats).map(|_| add_edges(harness, facts, &edges));
        let runs = runs.collect::<Result<Vec<_>>>()?;
        let Additions { first, each } =
            runs.iter().min_by(|a, b| a.first.total_cmp(&b.first)).ok_or("no run")?;
        let share = |seconds: f64| format!("{:.2}%", 100.0 * seconds / first);
        let row = Row::new(name).number("first query s", *first, 3);
        let row = row
            .cell("median edge", share(each[NEW_EDGES / 2]))
            .cell("worst edge", share(each[NEW_EDGES - 1]));

        let ((from, to), hops) = farthest(&edges);
        let [far, any] = proofs(harness, facts, [format!("path({from}, {to})"), "path(X, Y)".to_owned()])?;
        Ok(row.cell("hops", hops).ratio("proof of a far fact", far).ratio("proof of any fact", any))
    })
}

/// Adds edges between random nodes one at a time, and counts the closure after each.
fn add_edges(harness: &Harness, facts: &Path, edges: &[Edge]) -> Result<Additions> {
    const COUNT: &str = ":time :count path(X, Y)\n";
    let nodes = Vec::from_iter(BTreeSet::from_iter(edges.iter().flat_map(|&(from, to)| [from, to])));
    let mut rng = harness.rng();
    let mut node = || nodes[rng.usize(..nodes.len())];
    let stated: Vec<String> = (0..NEW_EDGES).map(|_| format!("edge({}, {}).\n", node(), node())).collect();
    let script = scratch("repl")?.join("script");
    let more = scratch("repl")?.join("more.mg");
    fs::write(
        &script,
        stated.iter().fold(COUNT.to_owned(), |text, fact| format!("{text}:time {fact}{COUNT}")),
    )?;
    fs::write(&more, stated.concat())?;

    let mut repl = Command::new(&harness.options.bgl);
    repl.arg("repl")
        .arg(program("closure", "mg"))
        .arg("-F")
        .arg(facts)
        .args(["-j", &harness.threads.to_string()]);
    let printed = String::from_utf8(repl.stdin(File::open(script)?).output()?.stdout)?;
    let seconds =
        |line: &str| Some(line.strip_prefix("took ")?.strip_suffix(" ms")?.parse::<f64>().ok()? / 1e3);
    let times: Vec<f64> = printed.lines().filter_map(seconds).collect();

    let fresh = harness.count(&program("closure", "mg"), facts, harness.threads).arg(more).output()?.stdout;
    let count = printed.lines().rfind(|line| seconds(line).is_none()).unwrap_or_default();
    if times.len() != 1 + 2 * NEW_EDGES || fresh != format!("path\t{count}\n").as_bytes() {
        return Err(format!("the REPL does not end as a fresh run does:\n{printed}").into());
    }
    let mut each: Vec<f64> = times[1..].chunks(2).map(|both| both.iter().sum()).collect();
    each.sort_by(f64::total_cmp);
    Ok(Additions { first: times[0], each })
}

/// The pair that is farthest apart among those that start at the sources of 50 edges, and its distance.
fn farthest(edges: &[Edge]) -> (Edge, usize) {
    let mut successors = BTreeMap::<u64, Vec<u64>>::new();
    edges.iter().for_each(|&(from, to)| successors.entry(from).or_default().push(to));
    let search = |&(start, _): &Edge| {
        let mut seen = BTreeSet::from([start]);
        let mut waiting = VecDeque::from([(start, 0)]);
        let mut last = (start, 0);
        while let Some((node, hops)) = waiting.pop_front() {
            let new = successors.get(&node).into_iter().flatten().filter(|&&next| seen.insert(next));
            waiting.extend(new.map(|&next| (next, hops + 1)));
            last = (node, hops);
        }
        ((start, last.0), last.1)
    };
    edges
        .iter()
        .step_by(edges.len().div_ceil(50))
        .map(search)
        .max_by_key(|&(_, hops)| hops)
        .unwrap_or_default()
}

/// The time of a process that proves each, over that of one which counts the closure.
fn proofs(harness: &Harness, facts: &Path, questions: [String; 2]) -> Result<[f64; 2]> {
    let source = program("closure", "mg");
    let mut entrants = vec![Entrant::new("count", harness.count(&source, facts, harness.threads))];
    for question in questions {
        let mut command = harness.eval(&source, facts, harness.threads);
        command.args(["--format", "json", "--why", &question]);
        let read = |printed: &str| {
            Answer::from([("rows".to_owned(), printed.matches(r#""reason":"row""#).count() as f64)])
        };
        entrants.push(Entrant { read, ..Entrant::new(question, command) });
    }
    let all = measure::race(&entrants, harness.options.repeats.into())?;
    if let Some(series) = all[1..].iter().find(|series| series.fastest().value("rows") == 0.0) {
        return Err(format!("the proof of {} rests on no row", series.label).into());
    }
    Ok([1, 2].map(|proof| all[proof].fastest().seconds / all[0].fastest().seconds))
}
