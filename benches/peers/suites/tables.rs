//! Everyday queries on a CSV file of a million orders, against DuckDB. Both have one thread.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use fastrand::Rng;

use crate::answer::Expected;
use crate::engine::{Engine, python};
use crate::harness::Harness;
use crate::measure::Entrant;
use crate::table::Row;
use crate::{Result, scratch};

const ROWS: u32 = 1_000_000;

/// One query in both languages. Each gives pairs of a key and a value, which are then counted and summed.
struct Query {
    name: &'static str,
    columns: &'static str,
    clauses: &'static str,
    sql: &'static str,
}

const QUERIES: [Query; 6] = [
    Query {
        name: "sum-of-floats",
        columns: "Id, Depot, Cost, Rate",
        clauses: "pair(D, V) :- order(_, D, C, R) |> do fn:group_by(D), let V = fn:sum(C * R).",
        sql: "SELECT depot, sum(cost * rate) AS v FROM orders GROUP BY depot",
    },
    Query {
        name: "group-by-text",
        columns: "Id, Payer, Cost",
        clauses: "pair(P, V) :- order(_, P, C) |> do fn:group_by(P), let V = fn:avg(C).",
        sql: "SELECT payer, avg(cost) AS v FROM orders GROUP BY payer",
    },
    Query {
        name: "distinct-text",
        columns: "Id, Depot, Payer",
        clauses: "pair(D, V) :- order(_, D, P) |> do fn:group_by(D), let V = fn:count_distinct(P).",
        sql: "SELECT depot, count(DISTINCT payer) AS v FROM orders GROUP BY depot",
    },
    Query {
        name: "string-functions",
        columns: "Id, Payer",
        clauses: r#"pair(I, fn:string:len(fn:string:uppercase(P))) :- order(I, P), :string:matches(P, "-[2-5].*3$")."#,
        sql: "SELECT id, length(upper(payer)) AS v FROM orders WHERE regexp_matches(payer, '-[2-5].*3$')",
    },
    Query {
        name: "join-on-text",
        columns: "Id, Payer, Payee",
        clauses: "paid(P) :- order(_, _, P). pair(I, 1) :- order(I, P, _), paid(P).",
        sql: "SELECT id, 1 AS v FROM orders WHERE payer IN (SELECT payee FROM orders)",
    },
    Query {
        name: "costliest-of-each",
        columns: "Id, Payer, Cost",
        clauses: "pair(I, C) :- order(I, P, C), C = fn:max(Other) { order(_, P, Other) }.",
        sql: "SELECT id, cost AS v FROM orders QUALIFY cost = max(cost) OVER (PARTITION BY payer)",
    },
];

const TOTALS: &str = r#"
    total("pairs", fn:count() { pair(_, _) }).
    total("sum", fn:sum(V) { pair(_, V) }).
    total(Name, Value)?"#;

const DUCKDB: &str = r#"
import sys, time, duckdb
database = duckdb.connect(config={"threads": 1})
start = time.perf_counter()
query = f"WITH orders AS NOT MATERIALIZED (FROM 'order.csv') SELECT count(*), sum(v) FROM ({sys.argv[1]})"
pairs, total = database.execute(query).fetchone()
print(f"query_seconds\t{time.perf_counter() - start}\npairs\t{pairs}\nsum\t{total}")
"#;

pub fn run(harness: &Harness) -> Vec<Row> {
    let mut written = None;
    let attempt = |query: &Query| {
        let name = format!("tables/{}", query.name);
        harness.attempt(&name, || {
            let folder = match written.take() {
                Some(folder) => folder,
                None => orders(&mut harness.rng())?,
            };
            measure(harness, &name, query, written.insert(folder))
        })
    };
    QUERIES.iter().filter_map(attempt).collect()
}

fn measure(harness: &Harness, name: &str, query: &Query, folder: &Path) -> Result<Row> {
    let source = folder.join("query.mg");
    fs::write(&source, format!("Decl order({}). {} {TOTALS}", query.columns, query.clauses))?;
    let mut command = harness.eval(&source, folder, 1);
    command.args(["--format", "csv"]);
    let mut entrants = vec![Entrant::new("bgl", command)];
    if harness.has(Engine::Duckdb) {
        let mut command = python(DUCKDB);
        command.arg(query.sql).current_dir(folder);
        entrants.push(Entrant::new("DuckDB", command));
    }
    let all = harness.race(&entrants, &Expected::agreed(["pairs", "sum"]))?;
    let bgl = all[0].fastest();
    let queries = all[1..].iter().flat_map(|series| &series.runs).map(|run| run.value("query_seconds"));
    let peer = queries.reduce(f64::min);
    let row = Row::new(name).run("bgl", bgl).number("DuckDB query s", peer, 3);
    Ok(row.ratio("bgl / query", peer.map(|peer| bgl.seconds / peer)))
}

/// Writes the file, and gives its folder.
fn orders(rng: &mut Rng) -> Result<PathBuf> {
    let folder = scratch("inputs/orders")?;
    let mut out = BufWriter::new(File::create(folder.join("order.csv"))?);
    writeln!(out, "id,depot,payer,payee,cost,rate")?;
    for id in 0..ROWS {
        let [payer, payee] = [(); 2].map(|()| rng.u32(..ROWS / 2));
        let cost = f64::from(rng.u32(..ROWS)) / 1e3;
        writeln!(out, "{id},{},acct-{payer},acct-{payee},{cost:?},{:?}", rng.u32(..10), rng.f64())?;
    }
    out.flush()?;
    Ok(folder)
}
