//! Exact two-terminal reliability, as a path query and as clauses, against Graphillion.

use std::fs;

use crate::answer::{Answer, Expected};
use crate::engine::{Engine, python};
use crate::harness::Harness;
use crate::measure::{Entrant, Series};
use crate::network::{self, UP, read_result};
use crate::table::Row;
use crate::{program, scratch};

/// Graphillion does not finish a network that has more links than this.
const MOST_LINKS_FOR_GRAPHILLION: usize = 800;

const GRAPHILLION: &str = r#"
import sys, time
from graphillion import GraphSet
edges = [tuple(map(int, line.split())) for line in open("edge.facts")]
start = time.perf_counter()
GraphSet.set_universe(edges)
chances = {edge: float(sys.argv[3]) for edge in GraphSet.universe()}
print("Probability", GraphSet.reliability(chances, [int(sys.argv[1]), int(sys.argv[2])]), sep="\t")
print("query_seconds", time.perf_counter() - start, sep="\t")
"#;

pub fn run(harness: &Harness) -> Vec<Row> {
    network::attempt_each(harness, "reliability", |name, network| {
        let (from, to) = network.ends;
        let source = scratch("networks")?.join("source.mg");
        fs::write(&source, format!("source({from}).\nreached({to})?\n"))?;
        let mut clauses = harness.eval(&program("reliability", "mg"), &network.folder, harness.threads);
        clauses.arg(source).args(["--format", "facts"]);
        let path_query = harness.ask(&network.script, &[&network.query("EXACT")], harness.threads);
        let mut entrants = vec![
            Entrant { read: read_result, ..Entrant::new("path query", path_query) },
            Entrant { read: read_fact, ..Entrant::new("clauses", clauses) },
        ];
        if harness.has(Engine::Graphillion) && network.edges.len() <= MOST_LINKS_FOR_GRAPHILLION {
            let mut command = python(GRAPHILLION);
            command.args([from.to_string(), to.to_string(), UP.to_string()]).current_dir(&network.folder);
            entrants.push(Entrant::new("Graphillion", command));
        }
        let all = harness.race(&entrants, &Expected::agreed(["Probability"]))?;
        let queries = all[2..].iter().flat_map(|series| &series.runs).map(|run| run.value("query_seconds"));
        let query = queries.reduce(f64::min);
        let slower = all[0].fastest().seconds.max(all[1].fastest().seconds);
        Ok(Row::new(name)
            .cell("links", network.edges.len())
            .run("path query", all[0].fastest())
            .run("clauses", all[1].fastest())
            .run("Graphillion process", all.get(2).map(Series::fastest))
            .number("Graphillion query s", query, 3)
            .ratio("query / `bgl`", query.map(|query| query / slower)))
    })
}

fn read_fact(printed: &str) -> Answer {
    let probability = printed.split_once("::").and_then(|(probability, _)| probability.parse().ok());
    probability.into_iter().map(|probability| ("Probability".to_owned(), probability)).collect()
}
