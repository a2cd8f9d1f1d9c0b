//! The warnings that depend on data, for the host to ask for once it has read that.

use std::collections::BTreeMap;

use bgl_base::{Diagnostic, Lint, Span};
use bgl_ir::{Predicate, Sorts};
use hashbrown::HashSet;
use serde::{Deserialize, Serialize};

use super::nodes::WrittenNode;
use super::types::Constraints;
use crate::clauses::Counting;

/// What the rows that a predicate was given are like.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TableSummary {
    /// What each column holds.
    pub sorts: Vec<Sorts>,
    /// How many rows there are.
    pub rows: usize,
    /// How many of them repeat an earlier one. It need only be known where [`DataLints::counts_rows`].
    pub repeats: usize,
}

/// What is left to check when the data is known.
#[derive(Clone, Debug, Default)]
pub struct DataLints {
    types: Constraints,
    /// The predicates whose repeated rows would change a result, each with the first rule that counts them.
    counted: BTreeMap<String, Counting>,
    nodes: Vec<WrittenNode>,
    /// The places that the text alone gave a warning for.
    reported: HashSet<Span>,
}

impl DataLints {
    pub(super) fn new(
        types: Constraints,
        counted: BTreeMap<String, Counting>,
        mut nodes: Vec<WrittenNode>,
        warnings: &[Diagnostic],
    ) -> Self {
        let is_of_data =
            |it: &&Diagnostic| matches!(it.severity.lint(), Some(Lint::TypeMismatch | Lint::UnknownNode));
        let reported: HashSet<Span> = warnings.iter().filter(is_of_data).filter_map(|it| it.span).collect();
        nodes.retain(|node| !reported.contains(&node.span));
        DataLints { types, counted, nodes, reported }
    }

    /// Whether it matters how many of the predicate's rows are repeats.
    pub fn counts_rows(&self, predicate: &str) -> bool {
        self.counted.contains_key(predicate)
    }

    /// The nodes that the active graph is expected to have.
    pub fn written_nodes(&self) -> &[WrittenNode] {
        &self.nodes
    }

    /// The warnings about these tables, by the name of their predicates. Any other predicate may hold anything.
    pub fn warnings(
        &self,
        tables: &BTreeMap<String, TableSummary>,
        predicates: &[Predicate],
    ) -> Vec<Diagnostic> {
        let mut warnings = self.types.mismatches(tables);
        warnings.retain(|warning| warning.span.is_none_or(|span| !self.reported.contains(&span)));
        for (name, &rule) in &self.counted {
            let table = tables.get(name).filter(|table| table.repeats > 0);
            let place = predicates.binary_search_by(|predicate| predicate.name.cmp(name)).ok();
            warnings
                .extend(table.zip(place).map(|(table, place)| lost_rows(&predicates[place], table, rule)));
        }
        warnings
    }
}

fn lost_rows(predicate: &Predicate, table: &TableSummary, counting: Counting) -> Diagnostic {
    let Counting { rule, is_direct } = counting;
    let TableSummary { rows, repeats, .. } = table;
    let verb = if *repeats == 1 { "repeats an earlier row and is" } else { "repeat an earlier row and are" };
    let message = format!("{repeats} of the {rows} rows of `{}` {verb} not counted", predicate.name);
    let place = if predicate.is_declared { "its `descr`" } else { "the `descr` of a `Decl` for it" };
    let hint = if is_direct {
        format!("to count every row, put `repeats(/true)` in {place}; if the set is meant, `repeats(/false)`")
    } else {
        format!(
            "a derived predicate is a set, so to count every row, add an argument `Row`, put `rownumber(Row)` in \
             {place} and pass `Row` on; if the set is meant, put `repeats(/false)` there"
        )
    };
    let warning = Diagnostic::warning(Lint::RepeatedRows, predicate.span, message).with_hint(hint);
    if rule == predicate.span {
        warning
    } else {
        warning.with_related(rule, "this result can depend on them")
    }
}
