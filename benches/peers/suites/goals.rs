//! What a query with a constant costs, next to the same query without it.

use std::fs;
use std::path::Path;

use crate::answer::Expected;
use crate::harness::Harness;
use crate::measure::{self, Entrant};
use crate::table::Row;
use crate::workload::{WORKLOADS, Workload};
use crate::{Result, scratch};

/// For each program, the relation that is asked and its columns.
const GOALS: [(&str, &str, &[&str]); 8] = [
    ("closure", "path", &["A", "B"]),
    ("generation", "same", &["A", "B"]),
    ("aliases", "value_alias", &["A", "B"]),
    ("ontology", "classified", &["A", "B"]),
    ("liveness", "initialized", &["A", "B"]),
    ("cliques", "clique", &["A", "B", "C", "D"]),
    ("editor", "adjacent", &["A", "B", "C", "D"]),
    ("distances", "hops", &["A", "B", "C"]),
];

pub fn run(harness: &Harness) -> Vec<Row> {
    harness.attempt_each(WORKLOADS, |name, workload, facts, _| {
        let goal = GOALS.iter().find(|goal| goal.0 == workload.program);
        let &(_, relation, columns) = goal.ok_or("this program has no goal")?;
        let atom = |terms: &[&str]| format!("{relation}({})", terms.join(", "));
        let entrant = |query: String| {
            let mut command = harness.count(&workload.source("mg"), facts, harness.threads);
            command.args(["--query", &query]);
            Entrant::new(query, command)
        };
        let mut entrants = vec![entrant(atom(columns))];
        let mut answers = vec![Expected::agreed([relation])];
        for (place, column) in columns.iter().enumerate() {
            let (value, count) = commonest(harness, workload, facts, &atom(columns), column)?;
            entrants.push(entrant(atom(&[&columns[..place], &[&value], &columns[place + 1..]].concat())));
            answers.push(Expected::known([(relation, count)]));
        }
        let all = measure::race(&entrants, harness.options.repeats.into())?;
        answers.iter().zip(all.chunks(1)).try_for_each(|(answer, series)| answer.check(series))?;
        let whole = all[0].fastest().seconds;
        let ratios = (1..=4).map(|column| (column, all.get(column).map(|it| it.fastest().seconds / whole)));
        let row = Row::new(name).cell("asked", relation).number("whole s", whole, 3);
        Ok(ratios.fold(row, |row, (column, ratio)| row.ratio(&format!("column {column}"), ratio)))
    })
}

/// The value that most facts have in a column, and how many do. A run of the whole relation finds it.
fn commonest(
    harness: &Harness,
    workload: &Workload,
    facts: &Path,
    atom: &str,
    column: &str,
) -> Result<(String, f64)> {
    let rules = scratch("goals")?.join("commonest.mg");
    fs::write(
        &rules,
        format!(
            "tally({column}, N) :- {atom} |> do fn:group_by({column}), let N = fn:count().
            most(M) :- tally(_, N) |> let M = fn:max(N).
            commonest(V, M) :- most(M), tally(Each, M) |> do fn:group_by(M), let V = fn:pick_any(Each).
            commonest(V, M)?"
        ),
    )?;
    let mut command = harness.eval(&workload.source("mg"), facts, harness.threads);
    let printed = String::from_utf8(command.arg(rules).args(["--format", "facts"]).output()?.stdout)?;
    let arguments = printed.trim_end().strip_prefix("commonest(").and_then(|rest| rest.strip_suffix(")."));
    let (value, count) =
        arguments.and_then(|both| both.rsplit_once(", ")).ok_or("the whole run found no fact")?;
    Ok((value.to_owned(), count.parse()?))
}
