//! Results as the workbench shows them: the command line's tables, cell by cell.

use serde_json::{Value as Json, json};

use crate::output::{self, Cut, readable};
use crate::server::reply::without_nulls;
use crate::{Answer, Outcome, Path, PathResult, Value};

const MOST_ROWS: usize = 200;
/// Naming the facts of an answer sorts all of them.
const MOST_SORTED: usize = 100_000;

pub(super) fn of_outcome(outcome: &Outcome) -> Json {
    let flagged = outcome
        .flagged()
        .iter()
        .map(|it| json!({"tables": [table(Cut::of(output::of_matches(it), MOST_ROWS))]}));
    let paths = outcome.results().map(|(query, result)| of_paths(query, result));
    flagged.chain(outcome.answers().iter().map(of_answer)).chain(paths).collect()
}

pub(super) fn of_answer(answer: &Answer) -> Json {
    let cuts = output::first_rows(answer, MOST_ROWS);
    let is_plain =
        answer.predicate() != "answer" && !answer.is_temporal() && answer.columns() == answer.variables();
    let has_fact_for_each_row =
        cuts[0].rows.len() + cuts[0].rest == answer.count() && answer.count() <= MOST_SORTED;
    let fact = |arguments: Vec<Value>| {
        format!(
            "{}({})",
            answer.predicate(),
            arguments.iter().map(Value::to_string).collect::<Vec<_>>().join(", ")
        )
    };
    let facts =
        (is_plain && has_fact_for_each_row).then(|| Vec::from_iter(answer.facts().take(MOST_ROWS).map(fact)));
    without_nulls(json!({"tables": cuts.into_iter().map(table).collect::<Json>(), "facts": facts}))
}

pub(super) fn of_value(expression: &str, value: Value) -> Json {
    let title = expression.trim().to_owned();
    let columns = vec!["value".to_owned()];
    json!({"tables": [table(Cut { title, columns, rows: vec![vec![value]], rest: 0 })]})
}

pub(super) fn of_paths(query: &str, result: &PathResult) -> Json {
    let tables =
        output::path_sheets(query, "", result).into_iter().map(|sheet| table(Cut::of(sheet, MOST_ROWS)));
    let paths = paths(result)
        .into_iter()
        .take(MOST_ROWS)
        .map(|it| json!({"nodes": it.nodes, "probability": it.probability}));
    json!({"tables": tables.collect::<Json>(), "paths": paths.collect::<Json>()})
}

fn paths(result: &PathResult) -> Vec<&Path> {
    match result {
        PathResult::Path(path) => path.iter().collect(),
        PathResult::Paths(all) => all.iter().collect(),
        PathResult::Multi(results) => results.iter().flat_map(paths).collect(),
        PathResult::Interval { answer, .. } | PathResult::Advice { answer, .. } => paths(answer),
        _ => Vec::new(),
    }
}

fn table(Cut { title, columns, rows, rest }: Cut) -> Json {
    let cell = |value: &Value| match value {
        Value::Int(_) | Value::Float(_) => json!({"text": readable(value), "is_number": true}),
        Value::Node(node) => json!({"text": readable(value), "node": node.to_string()}),
        _ => json!({"text": readable(value)}),
    };
    let rows: Json = rows.iter().map(|row| row.iter().map(cell).collect::<Json>()).collect();
    json!({"title": title, "columns": columns, "rows": rows, "omitted": rest})
}
