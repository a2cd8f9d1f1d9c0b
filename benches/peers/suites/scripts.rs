//! How the time of a REPL script grows with the number of its inputs.

use std::fs::{self, File};
use std::process::Command;
use std::time::Instant;

use crate::harness::Harness;
use crate::table::Row;
use crate::{Result, scratch};

const LENGTHS: [usize; 2] = [2_000, 20_000];
const MODEL: &str = "schema S { node User { score: Real } }
belief_model M on S { node User { score ~ GaussianPosterior() } }";

struct Script {
    name: &'static str,
    opening: &'static str,
    /// The input with this number, counted from 1.
    line: fn(usize) -> String,
    /// It has a row for each input.
    query: &'static str,
}

const SCRIPTS: [Script; 5] = [
    Script {
        name: "script/observations",
        opening: MODEL,
        line: |n| format!("observe User[{n}].score = {}", n % 7),
        query: "bg:node(User, _, _)",
    },
    Script {
        name: "script/facts",
        opening: "",
        line: |n| format!("edge({n}, {}).", n + 1),
        query: "edge(X, Y)",
    },
    Script {
        name: "script/uncertain-facts",
        opening: "",
        line: |n| format!("0.5::up({n})."),
        query: "up(X)",
    },
    Script {
        name: "script/rules-for-one",
        opening: "n(1).",
        line: |n| format!("all(Y) :- n(X), Y = X + {n}."),
        query: "all(X)",
    },
    Script {
        name: "script/rules-in-a-chain",
        opening: "p0(1).",
        line: |n| format!("p{n}(X) :- p{}(X).\nall({n}) :- p{n}(_).", n - 1),
        query: "all(X)",
    },
];

pub fn run(harness: &Harness) -> Vec<Row> {
    let measure = |script: &Script| {
        let [short, long] = LENGTHS.map(|length| fastest(harness, script, length));
        let [short, long] = [short?, long?];
        Ok(Row::new(script.name)
            .number("2,000 s", short, 3)
            .number("20,000 s", long, 3)
            .ratio("growth", long / short))
    };
    SCRIPTS.iter().filter_map(|script| harness.attempt(script.name, || measure(script))).collect()
}

fn fastest(harness: &Harness, script: &Script, length: usize) -> Result<f64> {
    let path = scratch("scripts")?.join("script");
    let lines = Vec::from_iter((1..=length).map(script.line)).join("\n");
    fs::write(&path, format!("{}\n{lines}\n:count {}\n", script.opening, script.query))?;
    let mut least = f64::INFINITY;
    for _ in 0..harness.options.repeats {
        let start = Instant::now();
        let printed =
            Command::new(&harness.options.bgl).arg("repl").stdin(File::open(&path)?).output()?.stdout;
        least = least.min(start.elapsed().as_secs_f64());
        if printed != format!("{length}\n").as_bytes() {
            return Err(format!("the REPL counts {}", String::from_utf8_lossy(&printed)).into());
        }
    }
    Ok(least)
}
