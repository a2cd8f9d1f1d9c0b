//! Calls a source for the evaluator, and checks all that comes back.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use bgl_base::panic_message;
use bgl_eval::{Batch, CallError, Interner, Source, Value as Interned};
use bgl_ir::{Constant, Predicate, Time};

use super::origin::Origin;
use super::request::Deadline;
use super::{External, Request};
use crate::Value;
use crate::value::well_formed;

/// How much of a row a message shows.
const SHOWN_CHARACTERS: usize = 200;

pub(super) struct Adapter {
    /// The database lives on in the outcome, which must not keep a file or a socket open.
    source: Weak<dyn External>,
    label: String,
    timeout: Option<Duration>,
    predicate: Predicate,
}

impl Adapter {
    pub fn new(origin: &Origin, predicate: &Predicate) -> Self {
        Adapter {
            source: Arc::downgrade(&origin.source),
            label: origin.label.clone(),
            timeout: origin.timeout,
            predicate: predicate.clone(),
        }
    }

    fn call(&self, request: &Request) -> Result<Vec<Vec<Value>>, CallError> {
        let source = self.source.upgrade().ok_or_else(|| self.error("was closed when the run ended"))?;
        let answer = panic::catch_unwind(AssertUnwindSafe(|| source.fetch(request)))
            .map_err(|payload| self.error(&format!("panicked ({})", panic_message(&*payload))))?;
        // A source that was told to stop may have given only some of its rows.
        if request.limit.is_interrupted() {
            return Err(self.error("was interrupted"));
        }
        if let Some(timeout) = self.timeout.filter(|_| request.is_cancelled()) {
            let reason = answer.err().map(|error| format!(" ({error})")).unwrap_or_default();
            let error = self.error(&format!("did not answer within {timeout:?}{reason}"));
            return Err(error.with_hint("`timeout(SECONDS)` in the `descr` sets how long to wait"));
        }
        answer.map_err(|error| self.error(&format!("failed ({error})")).caused_by(error))
    }

    fn intern(&self, row: &[Value], interner: &Interner) -> Result<Vec<Interned>, CallError> {
        let columns = &self.predicate.columns;
        let refuse = |fault: &str| self.error(&format!("gave the row ({}), {fault},", show(row)));
        if row.len() != columns.len() {
            return Err(refuse(&format!("which does not have the columns ({})", columns.join(", "))));
        }
        let cells: Result<Vec<_>, _> = row.iter().map(well_formed::constant).collect();
        let mut cells = cells.map_err(|fault| refuse(&format!("in which {fault}")))?;
        if let [start, end] = &mut cells[self.predicate.arity()..] {
            for (cell, open) in [(&mut *start, Time::BEGINNING), (&mut *end, Time::END)] {
                if *cell == Constant::Null {
                    *cell = Constant::Time(open.0);
                }
            }
            if !matches!((&*start, &*end), (Constant::Time(start), Constant::Time(end)) if start <= end) {
                return Err(refuse("which does not end with an interval"));
            }
        }
        if !self.predicate.admits(&cells) {
            return Err(refuse("which fits no `bound`"));
        }
        Ok(cells.iter().map(|cell| interner.constant(cell)).collect())
    }

    fn error(&self, what_happened: &str) -> CallError {
        CallError::new(format!("{} {what_happened}", self.label))
    }
}

impl Source for Adapter {
    fn fetch(&self, batch: &Batch<'_>, interner: &Interner) -> Result<Vec<Vec<Interned>>, CallError> {
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let limit = Deadline { interrupt: batch.interrupt.clone(), deadline };
        let rows = self.call(&Request::new(batch, interner, limit))?;
        rows.into_iter().map(|row| self.intern(&row, interner)).collect()
    }
}

fn show(row: &[Value]) -> String {
    let mut shown = row.iter().map(Value::to_string).collect::<Vec<_>>().join(", ");
    if let Some((end, _)) = shown.char_indices().nth(SHOWN_CHARACTERS) {
        shown.replace_range(end.., "…");
    }
    shown
}
