//! Predicates whose facts the host looks up elsewhere.

use std::sync::{Arc, Mutex, PoisonError};

use bgl_base::Interrupt;
use bgl_ir::{Filter, RelationId};
use hashbrown::HashMap;

use crate::answers::Answers;
use crate::context::Context;
use crate::{CallError, Id, Interner, Relation, RunError, Value};

/// Answers for one external predicate.
pub trait Source: Send + Sync {
    /// Gives every fact that agrees with one of the inputs, as whole rows. It may give others, which are ignored.
    /// The error's message must name the source; the evaluator adds the predicate and its place.
    fn fetch(&self, batch: &Batch<'_>, interner: &Interner) -> Result<Vec<Vec<Value>>, CallError>;
}

/// Inputs that a [`Source`] has not been asked for yet.
#[derive(Debug)]
pub struct Batch<'a> {
    /// The columns whose values are known, in ascending order. With none, there is one empty input.
    pub columns: &'a [usize],
    /// A value for each of those columns. They are sorted, and there is at least one.
    pub inputs: &'a [Vec<Value>],
    /// Rows that fail one of these are of no use. The evaluator tests them again.
    pub filters: &'a [Filter],
    /// Tells when the host wants the run to end.
    pub interrupt: &'a Interrupt,
}

/// The sources of a run, and what they have answered.
#[derive(Default)]
pub(crate) struct Externals {
    /// By the name of the predicate.
    pub(crate) sources: HashMap<String, Arc<dyn Source>>,
    /// By predicate and the columns asked by.
    answers: Mutex<HashMap<(RelationId, Vec<usize>), Answers>>,
}

impl Externals {
    /// Visits the rows for each input in `asked`. Only the inputs that are new go to the source.
    pub(crate) fn look_up(
        &self,
        context: &Context,
        predicate: RelationId,
        columns: &[usize],
        filters: &[Filter],
        asked: &Relation,
        visit: impl FnMut(&[u32]),
    ) -> Result<(), RunError> {
        let interner = &*context.interner;
        let width = context.program[predicate].columns.len();
        let mut all = self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        let answers =
            all.entry((predicate, columns.to_vec())).or_insert_with(|| Answers::new(columns, width));
        let missing = answers.missing(asked);
        if !missing.is_empty() {
            let values = |input: &Vec<u32>| input.iter().map(|&id| interner.value(Id(id))).collect();
            let mut inputs: Vec<Vec<Value>> = missing.iter().map(values).collect();
            inputs.sort_unstable_by(|left, right| interner.order_rows(left, right));
            inputs.dedup();
            let batch = Batch { columns, inputs: &inputs, filters, interrupt: &context.settings.interrupt };
            let rows = self.fetch(context, predicate, &batch)?;
            answers.begin(&missing);
            for row in rows {
                answers.add(&row.iter().map(|&value| interner.id(value).0).collect::<Vec<_>>());
            }
        }
        answers.each_row(asked, visit);
        Ok(())
    }

    fn fetch(
        &self,
        context: &Context,
        predicate: RelationId,
        batch: &Batch<'_>,
    ) -> Result<Vec<Vec<Value>>, RunError> {
        let declared = &context.program[predicate];
        let label = format!("the external predicate `{}`", declared.name);
        context.announce(|| label.clone());
        let mut meter = context.meter(declared.span, || label.clone());
        let start = meter.start();
        let fetched = match self.sources.get(&declared.name) {
            Some(source) => source.fetch(batch, &context.interner),
            None => Err(CallError::new("no source is connected")),
        };
        context.check_interrupt(&label, declared.span)?;
        let has_shape = |row: &Vec<Value>| row.len() == declared.columns.len();
        let rows = match fetched {
            Ok(rows) if !rows.iter().all(has_shape) => {
                Err(CallError::new("a row has the wrong number of columns"))
            }
            other => other,
        };
        let fault = |error: CallError| error.at(declared.span).into_diagnostic(&format!("in {label}"));
        let rows = rows.map_err(|error| RunError::fault(fault(error)))?;
        meter.stop(start, 1, rows.len() as u64);
        Ok(rows)
    }
}
