//! Lays the answers to path queries out as tables.

use super::sheet::{ADVICE_COLUMNS, Sheet, advice_row};
use crate::report::harmless;
use crate::{Impact, Path, PathResult, Value};

/// A `MULTI` has a table for each operand, and advice has one of its own. `name` is what to call the first one's file.
pub fn sheets<'a>(query: &str, name: &str, result: &PathResult) -> Vec<Sheet<'a>> {
    let sheet = |title: &str, name: &str, (columns, rows): Table| Sheet {
        title: harmless(&title.replace('\t', " ")),
        name: name.to_owned(),
        open: Box::new(move || (columns.into_iter().map(String::from).collect(), Box::new(rows.into_iter()))),
    };
    match result {
        PathResult::Multi(results) => {
            let part = |(number, result)| {
                sheets(&format!("{number} of {}", shortened(query)), &format!("{name}.{number}"), result)
            };
            (1..).zip(results).flat_map(part).collect()
        }
        PathResult::Advice { answer, edges, .. } => {
            let advice = (ADVICE_COLUMNS.to_vec(), edges.iter().map(advice_row).collect());
            vec![
                sheet(query, name, table(answer)),
                sheet("Edges to observe", &format!("{name}.advice"), advice),
            ]
        }
        _ => vec![sheet(query, name, table(result))],
    }
}

type Table = (Vec<&'static str>, Vec<Vec<Value>>);

fn table(result: &PathResult) -> Table {
    let only_row = |cells: &[(&'static str, Value)]| {
        let (columns, row) = cells.iter().cloned().unzip();
        (columns, vec![row])
    };
    match result {
        PathResult::Path(path) => paths(path.as_slice()),
        PathResult::Paths(all) => paths(all),
        PathResult::Probability(probability) => only_row(&[("probability", Value::Float(*probability))]),
        PathResult::Estimate(estimate) => only_row(&[("estimate", Value::Float(*estimate))]),
        PathResult::Boolean(truth) => only_row(&[("holds", Value::Bool(*truth))]),
        PathResult::Sample(sample) => only_row(&[
            ("estimate", Value::Float(sample.estimate)),
            ("ci95_low", Value::Float(sample.low)),
            ("ci95_high", Value::Float(sample.high)),
            ("samples", Value::Int(sample.samples as i64)),
        ]),
        PathResult::Sensitivity { baseline, impacts, is_estimate, .. } => {
            let row = |Impact { edge, from, to, probability, without, delta, .. }: &Impact| {
                let figures = [probability, baseline, without, delta].map(|&figure| Value::Float(figure));
                [edge, from, to].map(|name| Value::String(name.clone())).into_iter().chain(figures).collect()
            };
            let with = if *is_estimate { "estimate" } else { "baseline" };
            (
                vec!["edge", "from", "to", "probability", with, "without", "delta"],
                impacts.iter().map(row).collect(),
            )
        }
        PathResult::Interval { answer, low, high, .. } => {
            let (mut columns, mut rows) = table(answer);
            columns.extend(["credible_low", "credible_high"]);
            rows.iter_mut().for_each(|row| row.extend([*low, *high].map(Value::Float)));
            (columns, rows)
        }
        other => only_row(&[("result", Value::String(format!("{other:?}")))]),
    }
}

fn paths(paths: &[Path]) -> Table {
    let row = |path: &Path| vec![Value::Float(path.probability), Value::String(path.nodes.join(" -> "))];
    (vec!["probability", "path"], paths.iter().map(row).collect())
}

/// Every operand's title repeats the query, which may be very long.
fn shortened(query: &str) -> String {
    const LONGEST: usize = 80;
    if query.len() <= LONGEST {
        query.to_owned()
    } else {
        format!("{}…", &query[..query.floor_char_boundary(LONGEST)])
    }
}
