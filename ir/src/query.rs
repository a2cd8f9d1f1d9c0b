//! What the host is told about a query.

use bgl_base::Span;

use crate::{Constant, Predicate, RelationId};

/// What is found of each uncertain fact. What a run does not ask for is null, or for the last two an empty list.
pub const ESTIMATES: [&str; 8] = [
    "probability",
    "ci95_low",
    "ci95_high",
    "samples",
    "credible_low",
    "credible_high",
    "advice",
    "sensitivity",
];

/// An atom to answer.
#[derive(Clone, Debug)]
pub struct Query {
    /// The atom, such as `path(1, Y)`.
    pub text: String,
    /// Where it is written.
    pub span: Span,
    /// The name of its predicate.
    pub predicate: String,
    /// Its variables, in the order that they first appear.
    pub columns: Vec<String>,
    /// Has one row for each fact that matches: first `columns`, then a column for each wildcard or call.
    /// So rows that agree on `columns` are neighbours when sorted.
    pub relation: RelationId,
    /// How to rebuild the whole fact from a row of `relation`.
    pub arguments: Vec<QueryArgument>,
    /// Whether `arguments` ends with the start and the end of the fact's interval. They are among `columns`.
    pub is_temporal: bool,
    /// Whether it rests on uncertain facts. Each row of `relation` then ends with the [`ESTIMATES`].
    pub is_uncertain: bool,
    /// If it is uncertain and has wildcards, the same for each row of `columns` alone.
    pub projection: Option<RelationId>,
}

/// One argument of the facts that answer a query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum QueryArgument {
    /// The value in this column of the row.
    Column(usize),
    /// The same value in every answer.
    Constant(Constant),
}

impl Query {
    /// Asks for every fact of a predicate.
    pub fn all_of(predicate: &Predicate) -> Self {
        Query {
            text: format!("{}({})", predicate.name, predicate.columns[..predicate.arity()].join(", ")),
            span: predicate.span,
            predicate: predicate.name.clone(),
            columns: predicate.columns.clone(),
            relation: predicate.chances.unwrap_or(predicate.relation),
            arguments: (0..predicate.columns.len()).map(QueryArgument::Column).collect(),
            is_temporal: predicate.is_temporal,
            is_uncertain: predicate.chances.is_some(),
            projection: None,
        }
    }

    /// Its relation, and any projection.
    pub fn relations(&self) -> impl Iterator<Item = RelationId> + use<> {
        [self.relation].into_iter().chain(self.projection)
    }
}
