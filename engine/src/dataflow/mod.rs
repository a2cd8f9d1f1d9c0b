//! Runs a program on the second back end, `spread` over several processes.

pub(crate) mod spread;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bgl_base::Interrupt;
use bgl_cluster::{Dataflow, DataflowPlan, Goal, Row, Stop};
use bgl_eval::Interner;
use bgl_ir::{Predicate, RelationId};
use bgl_lower::TableSummary;

use crate::options::{failure, why_interrupted};
use crate::run::load::Reading;
use crate::run::review::{Summaries, united};
use crate::run::{Build, RunPlan};
use crate::{Cancellation, Diagnostic, Error, Options};

const NUMBERED_PARTS: &str = "`rownumber` over several files";

/// A compiled program, with what it takes to start its dataflow.
struct DataflowProgram {
    build: Build,
    plan: RunPlan,
    dataflow_plan: Arc<DataflowPlan>,
    /// The predicates that the plan reads and the host can give rows to, by their places in the program's list.
    fed: Vec<usize>,
    warnings: Vec<Diagnostic>,
}

struct FileRead<Rows> {
    rows: Rows,
    summary: TableSummary,
    warnings: Vec<Diagnostic>,
}

impl DataflowProgram {
    /// Refuses, by name, whatever this back end lacks.
    fn new(build: Build, options: &Options, wants_graphs: bool) -> Result<Self, Error> {
        let lacking = [
            (build.has_path_work(), "a path query or a graph file"),
            (!options.given.is_empty(), "`--given`"),
            (!options.parameters.is_empty(), "a parameter"),
            (options.settings.max_facts.is_some(), "`--max-facts`"),
            (options.settings.profile, "`--profile`"),
        ];
        refuse_any(&lacking)?;
        let is_numbered_in_parts =
            |it: &Predicate| it.row_number.is_some() && build.files.files_for(it, &build.sources).len() > 1;
        refuse_any(&[(build.compiled.predicates.iter().any(is_numbered_in_parts), NUMBERED_PARTS)])?;
        let compiled = &build.compiled;
        let plan = build.plan(options)?;
        let is_fed = |&place: &usize| {
            let predicate = &compiled.predicates[place];
            let is_fixed = predicate.has_facts && build.files.files_for(predicate, &build.sources).is_empty();
            plan.dependencies.includes(predicate) && predicate.takes_rows() && !is_fixed
        };
        let fed: Vec<usize> = (0..compiled.predicates.len()).filter(is_fed).collect();
        let supplied = fed.iter().flat_map(|&place| compiled.predicates[place].supplied_relations());
        let goal = Goal {
            flows: &plan.flows,
            evidence: plan.evidence_for_queries,
            queries: &plan.queries,
            wants_graphs,
            supplied: &Vec::from_iter(supplied),
        };
        let dataflow_plan = DataflowPlan::new(compiled, &goal, &build.registry).map_err(|error| {
            let error = failure(error, &build.sources, &[], options, None, &Interrupt::default());
            Error::Program(error.diagnostics().to_vec())
        })?;
        let warnings =
            [build.warnings.clone(), build.sources.locate_all(dataflow_plan.warnings.clone())].concat();
        Ok(DataflowProgram { build, plan, dataflow_plan: Arc::new(dataflow_plan), fed, warnings })
    }

    fn fed(&self) -> impl Iterator<Item = &Predicate> {
        self.fed.iter().map(|&place| &self.build.compiled.predicates[place])
    }

    fn files_of(&self, predicate: &Predicate) -> Vec<PathBuf> {
        self.build.files.files_for(predicate, &self.build.sources)
    }

    /// Reads a data file. It has an interner to itself, so that no value outlasts its reading.
    fn read(
        &self,
        predicate: &Predicate,
        path: &Path,
    ) -> Result<FileRead<impl Iterator<Item = Row> + use<>>, Vec<Diagnostic>> {
        let interner = Interner::default();
        let reading = Reading {
            interner: &interner,
            is_first_use: true,
            numbers_lines: false,
            filled_once: Default::default(),
        };
        let (mut tables, warnings) =
            reading.read_all(&[(predicate, path.to_owned())], Vec::new(), &self.build)?;
        let ids = Arc::new(tables.swap_remove(0).rows);
        let summary = self.build.summarise(predicate, std::slice::from_ref(&ids), &interner);
        let length = ids.len();
        let width = predicate.columns.len();
        let row =
            move |start| Row::of(ids[start..start + width].iter().map(|&id| interner.value(id)), &interner);
        Ok(FileRead { rows: (0..length).step_by(width).map(row), summary, warnings })
    }

    /// The warnings that the program earns with these files. Each was read apart, so a row that is in two of them is not
    /// seen to repeat.
    fn review(&self, files: impl IntoIterator<Item = (String, TableSummary)>) -> Vec<Diagnostic> {
        let mut summaries = Summaries::new();
        for (predicate, file) in files {
            let all = summaries.entry(predicate).or_default();
            all.sorts = united(std::mem::take(&mut all.sorts), file.sorts);
            all.rows += file.rows;
            all.repeats += file.repeats;
        }
        self.build.review(&summaries)
    }

    /// Adds rows to a relation, unless the dataflow plan does not read it.
    fn feed(&self, dataflow: &Dataflow, relation: RelationId, changes: impl IntoIterator<Item = (Row, i64)>) {
        if let Ok(input) = self.dataflow_plan.inputs.binary_search(&relation) {
            dataflow.feed(input, changes);
        }
    }

    fn failure(
        &self,
        stop: Stop,
        options: &Options,
        cancellation: Option<&Cancellation>,
        interrupt: &Interrupt,
    ) -> Error {
        match stop {
            Stop::Fault(error) => failure(error, &self.build.sources, &[], options, cancellation, interrupt),
            Stop::Interrupted => {
                let (kind, reason) = why_interrupted(options, cancellation, interrupt);
                Error::Cancelled(vec![Diagnostic::error(reason).with_kind(kind)])
            }
            Stop::Broken(message) => Error::Run(vec![Diagnostic::error(message)]),
        }
    }
}

/// Refuses the first of these that is used.
#[doc(hidden)]
pub fn refuse_any(lacking: &[(bool, &str)]) -> Result<(), Error> {
    lacking.iter().find(|(is_used, _)| *is_used).map_or(Ok(()), |(_, what)| Err(unsupported(what)))
}

#[doc(hidden)]
pub fn unsupported(what: &str) -> Error {
    Error::Program(vec![crate::source::Sources::default().locate(bgl_cluster::unsupported(None, what))])
}
