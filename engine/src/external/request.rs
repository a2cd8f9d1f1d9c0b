//! What a source is asked.

use std::time::Instant;

use bgl_eval::{Batch, Interner};
use bgl_ir as ir;

use crate::Value;

/// A batch of look-ups for an [`External`](crate::External). No input is asked for twice in one run.
#[derive(Clone, Debug)]
pub struct Request {
    columns: Vec<usize>,
    inputs: Vec<Vec<Value>>,
    filters: Vec<Filter>,
    pub(super) limit: Deadline,
}

/// A comparison of a column with a constant. A source may leave out the rows that fail it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Filter {
    /// The left side: a column, counted from 0.
    pub column: usize,
    /// How the two are compared.
    pub comparison: Comparison,
    /// The right side.
    pub value: Value,
}

/// How a [`Filter`] compares. The four orderings take integers and floats by size and strings by bytes, and
/// are false of [`Value::Null`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Comparison {
    /// `=`: the same type and value, so `1` is not `1.0`.
    Same,
    /// `!=`: not [`Same`](Self::Same).
    Different,
    /// `==`: the same, or numbers of the same size.
    Equal,
    /// Not [`Equal`](Self::Equal).
    Unequal,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
}

/// How long an answer is wanted.
#[derive(Clone, Debug)]
pub(super) struct Deadline {
    pub interrupt: bgl_base::Interrupt,
    pub deadline: Option<Instant>,
}

impl Request {
    pub(super) fn new(batch: &Batch<'_>, interner: &Interner, limit: Deadline) -> Self {
        let copy = |&value| Value::copy_of(value, interner);
        let filter = |filter: &ir::Filter| Filter {
            column: filter.column,
            comparison: Comparison::copy_of(filter.comparison),
            value: Value::copy_of(interner.constant(&filter.value), interner),
        };
        Request {
            columns: batch.columns.to_vec(),
            inputs: batch.inputs.iter().map(|input| input.iter().map(copy).collect()).collect(),
            filters: batch.filters.iter().map(filter).collect(),
            limit,
        }
    }

    /// The columns whose values are known, counted from 0 and in ascending order. They include the `+` columns
    /// of one `mode`, if any is declared, and may differ from one request to the next.
    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    /// At least one input, each with a value for each of the [`columns`](Self::columns). With no columns there
    /// is one empty input, which asks for every fact.
    pub fn inputs(&self) -> &[Vec<Value>] {
        &self.inputs
    }

    /// Comparisons that a row must pass to be of use. They are made again on whatever the source gives.
    pub fn filters(&self) -> &[Filter] {
        &self.filters
    }

    /// Whether the run is cancelled or the predicate's `timeout` has passed. A slow source should look often,
    /// and return when it is: the run then fails, whatever is returned.
    pub fn is_cancelled(&self) -> bool {
        self.limit.is_over()
    }
}

impl Comparison {
    fn copy_of(comparison: ir::Comparison) -> Self {
        match comparison {
            ir::Comparison::Same => Comparison::Same,
            ir::Comparison::Different => Comparison::Different,
            ir::Comparison::Equal => Comparison::Equal,
            ir::Comparison::Unequal => Comparison::Unequal,
            ir::Comparison::Less => Comparison::Less,
            ir::Comparison::LessOrEqual => Comparison::LessOrEqual,
            ir::Comparison::Greater => Comparison::Greater,
            ir::Comparison::GreaterOrEqual => Comparison::GreaterOrEqual,
        }
    }

    /// The operator in SQL and in Cypher. The negative ones have none: a database calls more values equal than
    /// we do, so it would drop rows that we keep.
    #[cfg(any(feature = "neo4j", feature = "sqlite"))]
    pub(super) fn operator(self) -> Option<&'static str> {
        match self {
            Comparison::Same | Comparison::Equal => Some("="),
            Comparison::Different | Comparison::Unequal => None,
            Comparison::Less => Some("<"),
            Comparison::LessOrEqual => Some("<="),
            Comparison::Greater => Some(">"),
            Comparison::GreaterOrEqual => Some(">="),
        }
    }
}

impl Deadline {
    pub fn is_interrupted(&self) -> bool {
        self.interrupt.is_due()
    }

    pub fn is_over(&self) -> bool {
        self.is_interrupted() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
