//! Evidence from a wide CSV file, against the time that DuckDB takes to group it.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use fastrand::Rng;

use crate::answer::Expected;
use crate::engine::{Engine, python};
use crate::generate::mostly_low;
use crate::harness::Harness;
use crate::measure::{Entrant, Series};
use crate::table::Row;
use crate::{Result, program, scratch};

const DATA: &str = "nycflights13";

/// Groups the flights by route, and then works out two metrics of `arrivals.bg` from the groups.
const DUCKDB: &str = r#"
import sys, time, duckdb
database = duckdb.connect(config={"threads": sys.argv[1]})
start = time.perf_counter()
groups = database.execute("""
    SELECT count(arr_delay), count_if(arr_delay < 15)
    FROM read_csv('flights.csv', nullstr = 'NA') GROUP BY origin, dest""").fetchall()
print("query_seconds", time.perf_counter() - start, sep="\t")
chances = [(on_time + 1) / (landed + 2) for landed, on_time in groups if landed]
print("routes", len(chances), sep="\t")
print("punctual", sum(chance >= 0.75 for chance in chances), sep="\t")
"#;

pub fn run(harness: &Harness) -> Option<Row> {
    let name = format!("arrivals/{}", input_name(harness));
    harness.attempt(&name, || {
        let folder = flights(harness)?;
        let mut entrants = vec![Entrant::new("bgl", harness.flow(&program("arrivals", "bg"), &folder))];
        if harness.has(Engine::Duckdb) {
            let mut command = python(DUCKDB);
            command.arg(harness.threads.to_string()).current_dir(&folder);
            entrants.push(Entrant::new("DuckDB", command));
        }
        let all = harness.race(&entrants, &Expected::agreed(["routes", "punctual"]))?;
        let bgl = all[0].fastest();
        let process = all.get(1).map(Series::fastest);
        let queries = all[1..].iter().flat_map(|series| &series.runs).map(|run| run.value("query_seconds"));
        let query = queries.reduce(f64::min);
        Ok(Row::new(&name)
            .run("bgl", bgl)
            .run("DuckDB process", process)
            .number("DuckDB query s", query, 3)
            .ratio("bgl / process", process.map(|process| bgl.seconds / process.seconds))
            .ratio("bgl / query", query.map(|query| bgl.seconds / query)))
    })
}

pub fn input_name(harness: &Harness) -> &'static str {
    harness.options.data.as_ref().map_or("timetable", |_| DATA)
}

/// The folder of `flights.csv`.
pub fn flights(harness: &Harness) -> Result<PathBuf> {
    match harness.options.data {
        Some(_) => harness.data_set(DATA),
        None => timetable(&mut harness.rng()),
    }
}

/// Writes flights among fourteen columns that nothing reads, and gives their folder. One in forty never lands.
fn timetable(rng: &mut Rng) -> Result<PathBuf> {
    let folder = scratch("inputs/timetable")?;
    let mut out = BufWriter::new(File::create(folder.join("flights.csv"))?);
    let unread: String = (0..14).map(|column| format!("other{column},")).collect();
    writeln!(out, "{unread}month,arr_delay,carrier,origin,dest")?;
    for _ in 0..300_000 {
        (0..14).try_for_each(|_| write!(out, "{},", rng.u32(..10_000)))?;
        let minutes = i64::from(mostly_low(rng, 80)) - 20;
        let delay = if rng.u32(..40) == 0 { "NA".to_owned() } else { minutes.to_string() };
        write!(out, "{},", rng.u32(1..=12))?;
        writeln!(out, "{delay},C{},A{},B{}", mostly_low(rng, 16), rng.u32(..3), mostly_low(rng, 100))?;
    }
    out.flush()?;
    Ok(folder)
}
