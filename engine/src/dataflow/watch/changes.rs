//! What a batch does to the results.

use std::fmt::{self, Debug, Formatter};

use bgl_cluster::Role;
use bgl_eval::Interner;
use bgl_flow::warning_of;

use crate::dataflow::DataflowProgram;
use crate::{Diagnostic, Value};

/// What a batch does to the results of a [`Watch`](crate::Watch).
#[derive(Debug, Default)]
pub struct Changes {
    answers: Vec<RowChanges>,
    flagged: Vec<RowChanges>,
    metrics: Vec<(String, Value)>,
    exported_metrics: Vec<(String, Value)>,
    pub(super) warnings: Vec<Diagnostic>,
}

/// The rows that a query or a rule has gained and lost. They are sorted and turned into [`Value`]s as they are read.
pub struct RowChanges {
    name: String,
    columns: Vec<String>,
    rows: bgl_cluster::Changes,
}

impl Changes {
    /// A metric that has no row is null, which only the first changes have to say.
    pub(super) fn new(
        outputs: Vec<bgl_cluster::Changes>,
        dataflow_program: &DataflowProgram,
        warnings: Vec<Diagnostic>,
        is_first: bool,
    ) -> Self {
        let mut changes = Changes { warnings, ..Changes::default() };
        let interner = Interner::default();
        let mut of_evidence = Vec::new();
        for (output, rows) in dataflow_program.dataflow_plan.outputs.iter().zip(outputs) {
            let added = || {
                rows.iter()
                    .filter(|(_, count)| *count > 0)
                    .map(|(row, _)| Vec::from_iter(row.values(&interner)))
            };
            let metric = |name: &String| {
                let value = added().next().map_or(Value::Null, |row| Value::copy_of(row[0], &interner));
                (is_first || !rows.is_empty()).then(|| (name.clone(), value))
            };
            match &output.role {
                &Role::Answer(place) => {
                    let query = &dataflow_program.plan.queries[place];
                    changes.answers.push(RowChanges {
                        name: query.text.clone(),
                        columns: query.columns.clone(),
                        rows,
                    });
                }
                Role::Flagged(rule, variables) => {
                    changes.flagged.push(RowChanges { name: rule.clone(), columns: variables.clone(), rows });
                }
                Role::Metric(name) => changes.metrics.extend(metric(name)),
                Role::ExportedMetric(name) => changes.exported_metrics.extend(metric(name)),
                &Role::Warnings(lint) => of_evidence.extend(added().map(|row| (lint, row))),
                Role::Slot(..) | Role::Fits(..) | Role::Inference(..) => {}
            }
        }
        of_evidence.sort_by(|one, other| interner.order_rows(&one.1, &other.1));
        of_evidence.dedup();
        let of_evidence = of_evidence.iter().filter_map(|(lint, row)| warning_of(*lint, row, &interner));
        changes.warnings.extend(dataflow_program.build.sources.locate_all(of_evidence.collect()));
        changes
    }

    /// One for each query, in the order asked, whether or not it has changed.
    pub fn answers(&self) -> &[RowChanges] {
        &self.answers
    }

    /// One for each applied rule that has no action.
    pub fn flagged(&self) -> &[RowChanges] {
        &self.flagged
    }

    /// The metrics that have changed, with their new values.
    pub fn metrics(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.metrics.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// The same for those that are exported, by their new names.
    pub fn exported_metrics(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.exported_metrics.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// What has come to deserve a look.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

impl RowChanges {
    /// The query, such as `path(1, Y)`, or the name of the rule.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its variables.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The rows that are new. A query without variables gains one empty row when it comes to hold.
    pub fn added(&self) -> impl Iterator<Item = Vec<Value>> {
        self.sorted(1)
    }

    /// The rows that are gone.
    pub fn removed(&self) -> impl Iterator<Item = Vec<Value>> {
        self.sorted(-1)
    }

    /// How many more rows there are than before. This neither sorts nor copies them.
    pub fn growth(&self) -> i64 {
        self.rows.iter().map(|(_, count)| count).sum()
    }

    fn sorted(&self, sign: i64) -> impl Iterator<Item = Vec<Value>> {
        let interner = Interner::default();
        let width = self.columns.len();
        let rows = || self.rows.iter().filter(|(_, count)| count.signum() == sign).map(|(row, _)| row);
        let values = Vec::from_iter(rows().flat_map(|row| row.values(&interner)));
        let mut starts = Vec::from_iter((0..rows().count()).map(|row| row * width));
        starts.sort_unstable_by(|&one, &other| {
            interner.order_rows(&values[one..][..width], &values[other..][..width])
        });
        starts.into_iter().map(move |start| Value::copies_of(&values[start..][..width], &interner))
    }
}

impl Debug for RowChanges {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.debug_struct("RowChanges").field("name", &self.name).field("growth", &self.growth()).finish()
    }
}
