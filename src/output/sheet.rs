//! Lays every kind of result out as rows and columns.

use std::iter;

use crate::{
    Advice, Answer, Belief, Decision, Edge, Flagged, Graph, Influence, MostLikely, Node, Outcome, Value,
};

use super::{paths, table};

pub type Rows<'a> = Box<dyn Iterator<Item = Vec<Value>> + 'a>;

/// One result as a table.
pub struct Sheet<'a> {
    pub title: String,
    /// What to call its file.
    pub name: String,
    /// Gives the names of the columns, and the rows. It is put off so that one result is sorted at a time.
    pub open: Box<dyn FnOnce() -> (Vec<String>, Rows<'a>) + 'a>,
}

/// How an uncertain attribute is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Beliefs {
    /// In one column, as `mean ± standard deviation`.
    Summarised,
    /// In two columns, the mean and the variance.
    Exact,
}

/// Every result: graphs, flagged matches, answers, paths, and last the metrics, so that they stay on the screen.
pub fn sheets(outcome: &Outcome, beliefs: Beliefs) -> Vec<Sheet<'_>> {
    let mut sheets: Vec<_> = outcome.graphs().flat_map(|graph| of_graph(graph, beliefs)).collect();
    sheets.extend(outcome.flagged().iter().map(of_matches));
    sheets.extend(outcome.answers().iter().flat_map(|one| iter::once(answer(one)).chain(beside(one))));
    sheets.extend(outcome.decision().into_iter().flat_map(of_decision));
    sheets.extend(outcome.most_likely().map(of_world));
    let results = (1..).zip(outcome.results());
    sheets.extend(
        results
            .flat_map(|(number, (query, result))| paths::sheets(query, &format!("result.{number}"), result)),
    );
    sheets.extend(metrics("Metrics", "metrics", outcome.metrics()));
    sheets.extend(metrics("Exported metrics", "exported_metrics", outcome.exported_metrics()));
    sheets
}

pub fn of_graph(graph: Graph<'_>, beliefs: Beliefs) -> impl Iterator<Item = Sheet<'_>> {
    let of_nodes = graph.labels().map(move |label| nodes(graph, label, beliefs));
    of_nodes.chain(graph.edge_types().map(move |edge_type| edges(graph, edge_type, beliefs)))
}

fn metrics<'a>(
    title: &str,
    name: &str,
    metrics: impl ExactSizeIterator<Item = (&'a str, &'a Value)> + 'a,
) -> Option<Sheet<'a>> {
    let rows = metrics.map(|(name, value)| vec![text(name), value.clone()]);
    (rows.len() > 0).then(|| Sheet {
        title: title.to_owned(),
        name: name.to_owned(),
        open: Box::new(|| (vec!["metric".to_owned(), "value".to_owned()], Box::new(rows))),
    })
}

pub fn of_matches(flagged: &Flagged) -> Sheet<'_> {
    Sheet {
        title: format!("Flagged by {}", flagged.rule()),
        name: format!("flagged.{}", flagged.rule()),
        open: Box::new(|| (flagged.columns().to_vec(), Box::new(flagged.rows()))),
    }
}

pub fn answer(answer: &Answer) -> Sheet<'_> {
    let open = || -> (Vec<String>, Rows) {
        if answer.columns().is_empty() {
            (vec!["holds".to_owned()], Box::new(iter::once(vec![Value::Bool(answer.count() > 0)])))
        } else {
            (answer.columns().to_vec(), Box::new(answer.rows()))
        }
    };
    Sheet { title: answer.query().to_owned(), name: answer.predicate().to_owned(), open: Box::new(open) }
}

/// The advice and the sensitivity of an answer, if it has those.
pub fn beside(answer: &Answer) -> impl Iterator<Item = Sheet<'_>> {
    advice(answer).into_iter().chain(sensitivity(answer))
}

/// None, if there is no edge to observe.
pub fn advice(answer: &Answer) -> Option<Sheet<'_>> {
    let mut rows = answer.advice().map(|(values, advice)| [values, advice_row(&advice)].concat()).peekable();
    rows.peek()?;
    let columns = answer.variables().iter().cloned().chain(ADVICE_COLUMNS.map(String::from)).collect();
    Some(Sheet {
        title: format!("Edges to observe for {}", answer.query()),
        name: format!("advice.{}", answer.predicate()),
        open: Box::new(|| (columns, Box::new(rows))),
    })
}

/// None, if no choice moves the answer.
pub fn sensitivity(answer: &Answer) -> Option<Sheet<'_>> {
    let row =
        |(values, Influence { choice, place, probability, derivative, .. }): (Vec<Value>, Influence)| {
            let place = place.map_or(Value::Null, |(file, line)| Value::String(format!("{file}:{line}")));
            [values, vec![Value::String(choice), place, Value::Float(probability), Value::Float(derivative)]]
                .concat()
        };
    let mut rows = answer.sensitivity().map(row).peekable();
    rows.peek()?;
    let own = ["choice", "clause", "probability", "derivative"].map(String::from);
    let columns = answer.variables().iter().cloned().chain(own).collect();
    Some(Sheet {
        title: format!("Choices that move {}", answer.query()),
        name: format!("sensitivity.{}", answer.predicate()),
        open: Box::new(|| (columns, Box::new(rows))),
    })
}

fn small<'a>(title: &str, name: &str, columns: &[&str], rows: Vec<Vec<Value>>) -> Sheet<'a> {
    let columns = columns.iter().map(|&column| column.to_owned()).collect();
    Sheet {
        title: title.to_owned(),
        name: name.to_owned(),
        open: Box::new(|| (columns, Box::new(rows.into_iter()))),
    }
}

fn of_decision<'a>(decision: &Decision) -> [Sheet<'a>; 2] {
    let figures = vec![Value::Float(decision.value), Value::Bool(decision.optimal)];
    [
        small(
            "Decisions taken",
            "decision.taken",
            &["decision"],
            decision.taken.iter().map(|it| vec![text(it)]).collect(),
        ),
        small("Expected payoff", "decision.value", &["value", "optimal"], vec![figures]),
    ]
}

fn of_world<'a>(world: MostLikely) -> Sheet<'a> {
    let figures = [world.probability, world.log_probability].map(Value::Float).into();
    small("The likeliest world", "world.likeliest", &["probability", "log_probability"], vec![figures])
}

pub const ADVICE_COLUMNS: [&str; 4] = ["edge", "probability", "derivative", "reduction"];

pub fn advice_row(advice: &Advice) -> Vec<Value> {
    let figures = [advice.probability, advice.derivative, advice.reduction];
    iter::once(text(&advice.edge)).chain(figures.map(Value::Float)).collect()
}

fn nodes<'a>(graph: Graph<'a>, label: &'a str, beliefs: Beliefs) -> Sheet<'a> {
    let open = move || -> (Vec<String>, Rows) {
        let row = move |node: Node| beliefs.row(vec![node.name.id], node.attributes);
        (beliefs.columns(&["id"], graph.node_attributes(label)), Box::new(graph.nodes(label).map(row)))
    };
    Sheet {
        title: format!("Graph {}: {label} nodes", table::readable_text(graph.name())),
        name: format!("{}.nodes.{label}", graph.name()),
        open: Box::new(open),
    }
}

fn edges<'a>(graph: Graph<'a>, edge_type: &'a str, beliefs: Beliefs) -> Sheet<'a> {
    let leading: &[&str] = match beliefs {
        Beliefs::Summarised => &["src", "dst", "prob"],
        Beliefs::Exact => &["src_label", "src", "dst_label", "dst", "prob"],
    };
    let row = move |edge: Edge| {
        let probability = Value::Float(edge.probability());
        let from = edge.source;
        let to = edge.destination;
        let leading = match beliefs {
            Beliefs::Summarised => vec![Value::Node(from.into()), Value::Node(to.into()), probability],
            Beliefs::Exact => {
                vec![Value::String(from.label), from.id, Value::String(to.label), to.id, probability]
            }
        };
        beliefs.row(leading, edge.attributes)
    };
    let open = move || -> (Vec<String>, Rows) {
        (
            beliefs.columns(leading, graph.edge_attributes(edge_type)),
            Box::new(graph.edges(edge_type).map(row)),
        )
    };
    Sheet {
        title: format!("Graph {}: {edge_type} edges", table::readable_text(graph.name())),
        name: format!("{}.edges.{edge_type}", graph.name()),
        open: Box::new(open),
    }
}

impl Beliefs {
    fn columns<'a>(
        self,
        leading: &[&str],
        attributes: impl Iterator<Item = crate::Attribute<'a>>,
    ) -> Vec<String> {
        let mut columns: Vec<String> = leading.iter().map(|&name| name.to_owned()).collect();
        for attribute in attributes {
            columns.push(attribute.name.to_owned());
            if attribute.is_uncertain && self == Beliefs::Exact {
                columns.push(format!("{}_variance", attribute.name));
            }
        }
        columns
    }

    fn row(self, mut row: Vec<Value>, attributes: Vec<(&str, Belief)>) -> Vec<Value> {
        for (_, belief) in attributes {
            match (belief.mean_and_variance(), belief) {
                (Some((mean, variance)), _) if self == Beliefs::Exact => {
                    row.extend([mean, variance].map(Value::Float));
                }
                (Some((mean, variance)), _) => {
                    row.push(Value::String(table::estimate(mean, variance.sqrt())))
                }
                (None, Belief::Plain(value)) => row.push(value),
                (None, _) => row.push(Value::Null),
            }
        }
        row
    }
}

fn text(text: &str) -> Value {
    Value::String(text.to_owned())
}
