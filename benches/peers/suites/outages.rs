//! Two questions about a real network whose links fail: which links to harden, and how many sites are cut off.

use std::fs;

use crate::answer::Answer;
use crate::harness::Harness;
use crate::measure::{self, Entrant};
use crate::table::Row;
use crate::{Result, program, scratch};

struct Question {
    program: &'static str,
    network: &'static str,
    source: u64,
    options: &'static [&'static str],
    /// Gives the `expected` number of sites, unless the answer is not whole.
    read: fn(&str) -> Answer,
}

const QUESTIONS: [Question; 2] = [
    Question {
        program: "hardening",
        network: "Geant2012",
        source: 11,
        options: &["--maximize", "payoff(_, V)", "--such-that", "affordable()", "--query", "harden(U, V)"],
        read: proved_payoff,
    },
    Question { program: "outage", network: "germany50", source: 7, options: &[], read: mean },
];

pub fn run(harness: &Harness) -> Vec<Row> {
    let attempt = |question: &Question| {
        let name = format!("{}/{}", question.program, question.network);
        harness.attempt(&name, || answer(harness, &name, question))
    };
    QUESTIONS.iter().filter(|_| harness.options.data.is_some()).filter_map(attempt).collect()
}

fn answer(harness: &Harness, name: &str, question: &Question) -> Result<Row> {
    let source = scratch("networks")?.join("source.mg");
    fs::write(&source, format!("source({}).\n", question.source))?;
    let facts = harness.data_set(question.network)?;
    let mut command = harness.eval(&program("reliability", "mg"), &facts, harness.threads);
    command.args([program(question.program, "mg"), source]).args(question.options).args(["--format", "json"]);
    let entrant = Entrant { read: question.read, ..Entrant::new("bgl", command) };
    let all = measure::race(&[entrant], harness.options.repeats.into())?;
    let run = all[0].fastest();
    if run.value("expected") == 0.0 {
        return Err("the answer is not proved best, or its probabilities do not add up to 1".into());
    }
    Ok(Row::new(name).run("`bgl`", run).number("expected sites", run.value("expected"), 6))
}

fn expected(number: Option<f64>) -> Answer {
    number.map(|it| ("expected".to_owned(), it)).into_iter().collect()
}

fn proved_payoff(printed: &str) -> Answer {
    let json: serde_json::Value = serde_json::from_str(printed).unwrap_or_default();
    expected(json["decision"]["value"].as_f64().filter(|_| json["decision"]["optimal"] == true))
}

fn mean(printed: &str) -> Answer {
    let json: serde_json::Value = serde_json::from_str(printed).unwrap_or_default();
    let rows = json["queries"][0]["rows"].as_array().map_or(&[][..], Vec::as_slice);
    let terms = rows.iter().filter_map(|row| row[0].as_f64().zip(row[1].as_f64()));
    let total: f64 = terms.clone().map(|(_, probability)| probability).sum();
    expected(
        ((total - 1.0).abs() < 1e-9).then(|| terms.map(|(count, probability)| count * probability).sum()),
    )
}
