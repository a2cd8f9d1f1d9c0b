//! The results that are rows: answers to queries, and flagged matches.

use std::fmt::{self, Debug, Formatter};
use std::sync::Arc;

use bgl_eval::{Relation, SortedRows};
use bgl_ir::{Query, QueryArgument, SortKey};

use super::chances::{self, Estimates};
use super::selection::{self, Selection};
use crate::store::Store;
use crate::{Advice, Chance, Diagnostic, Error, FromRow, Influence, Value};

/// The facts that match a query.
pub struct Answer {
    query: Arc<Query>,
    relation: Arc<Relation>,
    /// Only if it rests on uncertain facts.
    estimates: Option<Box<Estimates>>,
    /// Its facts and its rows, if only some are wanted or in another order.
    selected: Option<[Arc<SortedRows>; 2]>,
    /// It is more than the relation has if other processes hold the rest.
    pub(crate) count: usize,
    store: Store,
}

impl Answer {
    /// Whether columns such as a probability follow those of its variables.
    pub(crate) fn has_estimates(&self) -> bool {
        self.columns().len() > self.variables().len()
    }

    /// Takes the contents of the query's [relations](Query::relations).
    pub(crate) fn new(
        query: Arc<Query>,
        contents: impl IntoIterator<Item = Arc<Relation>>,
        store: Store,
    ) -> Self {
        let mut contents = contents.into_iter();
        let relation = contents.next().expect("a query has a relation");
        let estimates = query.is_uncertain.then(|| {
            let rows =
                query.projection.and_then(|_| contents.next()).unwrap_or_else(|| Arc::clone(&relation));
            Box::new(Estimates::new(&query.columns, rows, &store))
        });
        Answer { query, count: relation.len(), relation, estimates, selected: None, store }
    }

    /// The contents of its query's relation.
    pub(crate) fn relation(&self) -> &Arc<Relation> {
        &self.relation
    }

    /// Leaves it only the selected rows, with their facts.
    pub(super) fn select(&mut self, selection: &Selection) {
        let key = |(name, descending): &(String, bool)| {
            let shown = selection::find_column(self.columns(), name)?;
            let column = self.estimates.as_ref().map_or(shown, |estimates| estimates.stored_column(shown));
            Some(SortKey { column, descending: *descending })
        };
        let keys = Vec::from_iter(selection.order.iter().filter_map(key));
        let interner = &self.store.interner;
        let width = self.variables().len();
        let rows = self.sorted_rows(usize::MAX);
        let places = selection::first(&rows, width, &keys, selection.limit, interner);
        let kept_rows = Arc::new(rows.select(&places));
        let mut kept_facts = Arc::clone(&kept_rows);
        if self.has_wildcards() {
            let facts = self.sorted_facts();
            let of_row = |&row: &usize| selection::facts_of(row, &rows, &facts, width, interner);
            kept_facts = Arc::new(facts.select(&Vec::from_iter(places.iter().flat_map(of_row))));
        }
        self.count = kept_facts.len();
        self.selected = Some([kept_facts, kept_rows]);
    }

    /// The query, such as `path(1, Y)`.
    pub fn query(&self) -> &str {
        &self.query.text
    }

    /// The name of its predicate, or `answer` if it has several premises.
    pub fn predicate(&self) -> &str {
        &self.query.predicate
    }

    /// Whether its predicate is temporal. Each of its [`facts`](Self::facts) then ends with the start and the end
    /// of an interval.
    pub fn is_temporal(&self) -> bool {
        self.query.is_temporal
    }

    /// Its variables, in the order that they first appear. If it is temporal, `Start` and `End` follow, unless
    /// variables stand for them.
    ///
    /// If it is uncertain, `probability` follows or, if that is sampled, `estimate`, `ci95_low`, `ci95_high` and
    /// `samples`. A credible interval adds `credible_low` and `credible_high`.
    pub fn columns(&self) -> &[String] {
        self.estimates.as_ref().map_or(&self.query.columns, |estimates| &estimates.columns)
    }

    /// The first of its [`columns`](Self::columns), which are not about probabilities.
    pub fn variables(&self) -> &[String] {
        &self.query.columns
    }

    /// How likely each of its [`facts`](Self::facts) is. There are none unless it rests on uncertain facts.
    pub fn chances(&self) -> impl Iterator<Item = Chance> {
        let rows = self.estimates.as_ref().map(|_| self.sorted_facts());
        rows.into_iter().flat_map(|rows| (0..rows.len()).map(move |row| Chance::of(rows.row(row).collect())))
    }

    /// The edges to observe next for each row, the best first, each after the values of the row's variables. There are
    /// none without [`Options::advise`](crate::Options::advise).
    pub fn advice(&self) -> impl Iterator<Item = (Vec<Value>, Advice)> {
        self.for_each_row(chances::advice)
    }

    /// The choices that move each row, the greatest first, likewise. There are none without
    /// [`Options::sensitivity`](crate::Options::sensitivity).
    pub fn sensitivity(&self) -> impl Iterator<Item = (Vec<Value>, Influence)> {
        self.for_each_row(chances::influences)
    }

    /// What `read` finds in the estimates of each row, after the values of the row's variables.
    fn for_each_row<T>(
        &self,
        read: fn(&[bgl_eval::Value], &Store) -> Vec<T>,
    ) -> impl Iterator<Item = (Vec<Value>, T)> {
        let rows = self.estimates.as_ref().map(|_| self.sorted_rows(usize::MAX));
        let rows = rows
            .into_iter()
            .flat_map(|rows| (0..rows.len()).map(move |row| rows.row(row).collect::<Vec<_>>()));
        rows.flat_map(move |row| {
            let values = Value::copies_of(&row[..self.variables().len()], &self.store.interner);
            read(&row, &self.store).into_iter().map(move |found| (values.clone(), found))
        })
    }

    /// How many facts match. This neither sorts nor copies them.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The values of its variables, sorted and without repeats. A query that has no variables gives one empty
    /// row if it holds.
    pub fn rows(&self) -> impl Iterator<Item = Vec<Value>> {
        self.distinct(usize::MAX)
    }

    /// Its [`rows`](Self::rows) as tuples. It fails if one does not convert.
    pub fn rows_as<Row: FromRow>(&self) -> Result<Vec<Row>, Error> {
        let misfit = |row: Vec<Value>| {
            let row: Vec<String> = row.iter().map(Value::to_string).collect();
            let query = self.query();
            let wanted = std::any::type_name::<Row>();
            Error::Data(vec![Diagnostic::error(format!(
                "the row ({}) of `{query}` is not a `{wanted}`",
                row.join(", ")
            ))])
        };
        self.rows().map(|row| Row::from_row(&row).ok_or_else(|| misfit(row))).collect()
    }

    /// The first `count` of its [`rows`](Self::rows), and how many more there are. This sorts as few as it can.
    pub fn first_rows(&self, count: usize) -> (Vec<Vec<Value>>, usize) {
        let mut rows = self.distinct(if self.has_wildcards() { usize::MAX } else { count });
        let first: Vec<_> = rows.by_ref().take(count).collect();
        let rest = if self.has_wildcards() { rows.count() } else { self.count() - first.len() };
        (first, rest)
    }

    fn has_wildcards(&self) -> bool {
        self.query.arguments.contains(&QueryArgument::Column(self.variables().len()))
    }

    /// At least the first `count` of its rows.
    fn distinct(&self, count: usize) -> impl Iterator<Item = Vec<Value>> {
        let rows = self.sorted_rows(count);
        let width = self.variables().len();
        let has_wildcards = self.has_wildcards();
        (0..rows.len()).filter_map(move |row| {
            let values = |row| rows.row(row).take(width);
            let is_repeat = has_wildcards && row > 0 && values(row).eq(values(row - 1));
            let copy = |value| self.store.value(value);
            (!is_repeat).then(|| match &self.estimates {
                None => values(row).map(copy).collect(),
                Some(estimates) => estimates.shown(rows.row(row)).map(copy).collect(),
            })
        })
    }

    /// All the arguments of each matching fact, in the order of [`rows`](Self::rows).
    pub fn facts(&self) -> impl Iterator<Item = Vec<Value>> {
        let rows = self.sorted_facts();
        let mut values = Vec::new();
        (0..rows.len()).map(move |row| {
            values.clear();
            values.extend(rows.row(row));
            let argument = |argument: &QueryArgument| match argument {
                QueryArgument::Column(column) => values[*column],
                QueryArgument::Constant(constant) => self.store.interner.constant(constant),
            };
            self.query.arguments.iter().map(argument).map(|value| self.store.value(value)).collect()
        })
    }

    pub(crate) fn interner(&self) -> &bgl_eval::Interner {
        &self.store.interner
    }

    pub(crate) fn sorted_facts(&self) -> Arc<SortedRows> {
        match &self.selected {
            Some([facts, _]) => Arc::clone(facts),
            None => self.sorted(&self.relation, usize::MAX).into(),
        }
    }

    /// At least the first `count` rows.
    fn sorted_rows(&self, count: usize) -> Arc<SortedRows> {
        match &self.selected {
            Some([_, rows]) => Arc::clone(rows),
            None => self.sorted(self.estimates.as_ref().map_or(&self.relation, |it| &it.rows), count).into(),
        }
    }

    fn sorted(&self, relation: &Relation, count: usize) -> SortedRows {
        let sort = || relation.first_rows(count, &self.store.interner);
        if relation.sorts_alone() { sort() } else { self.store.threads.install(sort) }
    }
}

impl Debug for Answer {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.debug_struct("Answer").field("query", &self.query()).field("count", &self.count()).finish()
    }
}

/// What a rule with no action matched.
#[derive(Debug)]
pub struct Flagged {
    rule: String,
    found: bgl_flow::Flagged,
    store: Store,
}

impl Flagged {
    pub(super) fn new(rule: String, found: bgl_flow::Flagged, store: Store) -> Self {
        Flagged { rule, found, store }
    }

    /// The rule's name.
    pub fn rule(&self) -> &str {
        &self.rule
    }

    /// The node variables of its pattern.
    pub fn columns(&self) -> &[String] {
        &self.found.variables
    }

    /// A node for each variable, sorted and without repeats.
    pub fn rows(&self) -> impl Iterator<Item = Vec<Value>> {
        self.found.matches.iter().map(|nodes| nodes.iter().map(|&node| self.store.value(node)).collect())
    }
}
