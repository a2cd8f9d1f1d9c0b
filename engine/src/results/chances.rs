//! Reads the [`ESTIMATES`] that end each row of an uncertain query.

use std::sync::Arc;

use bgl_eval::{Relation, Value};
use bgl_ir::ESTIMATES;

use crate::store::Store;
use crate::{Advice, Influence};

/// How likely a fact is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Chance {
    /// It is exact unless it has a `confidence` interval.
    pub probability: f64,
    /// If it was sampled, the ends of its 95% confidence interval.
    pub confidence: Option<[f64; 2]>,
    /// With [`Options::interval`](crate::Options::interval), the ends of its credible interval.
    pub credible: Option<[f64; 2]>,
}

impl Chance {
    pub(super) fn of(row: Vec<Value>) -> Self {
        let [probability, low, high, _, least, most, ..] = estimates(&row).map(Value::as_f64);
        let [confidence, credible] = [low.zip(high), least.zip(most)].map(|ends| ends.map(Into::into));
        Chance { probability: probability.unwrap_or_default(), confidence, credible }
    }
}

/// The rows of an uncertain query, and which of their columns the run has filled.
pub(super) struct Estimates {
    pub rows: Arc<Relation>,
    pub columns: Vec<String>,
    is_shown: Vec<bool>,
}

impl Estimates {
    pub fn new(variables: &[String], rows: Arc<Relation>, store: &Store) -> Self {
        let first = rows.first_rows(1, &store.interner);
        let is_filled = match first.is_empty() {
            true => std::array::from_fn(|place| place == 0),
            false => estimates(&first.row(0).collect::<Vec<_>>()).map(|value| value.as_f64().is_some()),
        };
        let mut names = ESTIMATES;
        if let [_, true, ..] = is_filled {
            names[0] = "estimate";
        }
        let filled = names.into_iter().zip(is_filled).filter(|&(_, is_filled)| is_filled);
        let columns = variables.iter().cloned().chain(filled.map(|(name, _)| name.to_owned())).collect();
        Estimates { rows, columns, is_shown: variables.iter().map(|_| true).chain(is_filled).collect() }
    }

    /// Where its rows have one of its columns.
    pub fn stored_column(&self, shown: usize) -> usize {
        (0..self.is_shown.len()).filter(|&column| self.is_shown[column]).nth(shown).unwrap_or(shown)
    }

    /// A value for each of its columns.
    pub fn shown(&self, row: impl Iterator<Item = Value>) -> impl Iterator<Item = Value> {
        row.zip(&self.is_shown).filter_map(|(value, &is_shown)| is_shown.then_some(value))
    }
}

pub(super) fn advice(row: &[Value], store: &Store) -> Vec<Advice> {
    let items = |list: Value| if let Value::List(list) = list { store.interner.items(list) } else { &[] };
    let advice = |&item: &Value| match *items(item) {
        [
            Value::String(edge),
            Value::Float(probability),
            Value::Float(derivative),
            Value::Float(reduction),
        ] => Some(Advice::new(store.interner.text(edge).to_owned(), probability, derivative, reduction)),
        _ => None,
    };
    let [.., list, _] = estimates(row);
    items(list).iter().filter_map(advice).collect()
}

pub(super) fn influences(row: &[Value], store: &Store) -> Vec<Influence> {
    let [.., Value::List(list)] = estimates(row) else { return Vec::new() };
    store.interner.items(list).iter().filter_map(|&item| Influence::of_value(item, &store.interner)).collect()
}

fn estimates(row: &[Value]) -> [Value; ESTIMATES.len()] {
    *row.last_chunk().expect("the rows of an uncertain query end with estimates")
}
