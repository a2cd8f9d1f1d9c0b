//! The first rows of an answer, in an order of the caller's.

use std::cmp::Ordering;
use std::ops::Range;

use bgl_eval::{Interner, SortedRows};
use bgl_ir::SortKey;

/// Which rows of each answer are wanted.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// The names of columns, each with whether its greatest value comes first. An answer passes over those that it lacks.
    pub order: Vec<(String, bool)>,
    /// How many rows, if not all.
    pub limit: Option<usize>,
}

/// The place of a column. Letter case matters only if that makes a difference.
pub(super) fn find_column(columns: &[String], name: &str) -> Option<usize> {
    let exact = columns.iter().position(|column| column == name);
    exact.or_else(|| columns.iter().position(|column| column.eq_ignore_ascii_case(name)))
}

/// The places of the first rows in the order of `keys`. Rows that agree in their first `width` columns count as one.
pub(super) fn first(
    rows: &SortedRows,
    width: usize,
    keys: &[SortKey],
    limit: Option<usize>,
    interner: &Interner,
) -> Vec<usize> {
    let is_new = |&row: &usize| row == 0 || rows.row(row).take(width).ne(rows.row(row - 1).take(width));
    let mut places = Vec::from_iter((0..rows.len()).filter(is_new));
    let order = |&left: &usize, &right: &usize| {
        let by_key = |key: &SortKey| {
            interner.order_by(key.descending, rows.value(left, key.column), rows.value(right, key.column))
        };
        keys.iter().map(by_key).find(|order| order.is_ne()).unwrap_or(left.cmp(&right))
    };
    if let Some(limit) = limit.filter(|&limit| limit < places.len()) {
        places.select_nth_unstable_by(limit, order);
        places.truncate(limit);
    }
    places.sort_unstable_by(order);
    places
}

/// The places of the `facts` that agree with one of the `rows` in their first `width` columns.
pub(super) fn facts_of(
    row: usize,
    rows: &SortedRows,
    facts: &SortedRows,
    width: usize,
    interner: &Interner,
) -> Range<usize> {
    let order = |fact: usize| {
        let mut orders =
            (0..width).map(|column| interner.total_order(facts.value(fact, column), rows.value(row, column)));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    };
    let mut before = 0..facts.len();
    while !before.is_empty() {
        let middle = before.start.midpoint(before.end);
        before = if order(middle).is_lt() { middle + 1..before.end } else { before.start..middle };
    }
    let start = before.start;
    start..(start..facts.len()).find(|&fact| order(fact).is_ne()).unwrap_or(facts.len())
}
