//! Runs folds: the actions of a rule, match after match, once or until nothing moves.
//!
//! With a `cache`, a fold whose inputs have changed is not run again in full. `propagation` mends its `trace`.

mod actions;
mod agenda;
mod cache;
mod fixpoint;
mod groups;
mod journal;
mod propagation;
mod suspects;
mod trace;

use std::sync::Arc;

use bgl_ir::Fold;
use bgl_planner::plan::{action_accesses, ownership};

use crate::schedule::RunState;
use crate::storage::{Contents, sorted_ids};
use crate::store::Store;
use crate::{Relation, RunError};
use actions::Actions;
pub(crate) use cache::FoldCache;
use trace::Trace;

/// The matches of a fold in the order of their visit, laid end to end.
struct Matches {
    width: usize,
    count: usize,
    ids: Vec<u32>,
}

impl Matches {
    /// With `grouped_by`, the order holds only among those that agree in that column.
    fn new(context: &RunState, fold: &Fold, relation: &Relation, grouped_by: Option<usize>) -> Self {
        let ids = sorted_ids(relation, grouped_by, &fold.order, &context.interner);
        Matches { width: relation.arity(), count: relation.len(), ids }
    }

    fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.count).map(|row| &self.ids[row * self.width..][..self.width])
    }
}

/// Its writes are recorded in the trace, if there is one.
pub(crate) fn run(
    context: &RunState,
    store: &mut Store,
    fold: &Fold,
    trace: Option<&mut Trace>,
) -> Result<(), RunError> {
    let program = &*context.program;
    let relation = store.evaluate(context, fold.matches)?;
    if relation.is_empty() {
        return Ok(());
    }
    context.announce(|| fold.label.clone());
    let _span = crate::trace::stratum(&fold.label);
    let mut meter = context.meter(fold.span, || format!("the actions of {}", fold.label));
    let start = meter.start();
    for access in action_accesses(program, fold) {
        store.evaluate(context, access.relation)?;
    }
    // While these are held, the first write to a relation copies it, and so a failure can put them back.
    let written = fold.written();
    let originals: Vec<_> = written.iter().map(|relation| store.contents[relation.index()].clone()).collect();
    let result = if fold.until_fixpoint {
        let matches = Matches::new(context, fold, &relation, None);
        drop(relation);
        meter.stop(start, 0, 0);
        fixpoint::run(context, store, fold, &written, &matches, meter, trace)
    } else {
        let result = run_once(context, &mut store.contents, fold, &relation, trace);
        meter.stop(start, 1, relation.len() as u64);
        result
    };
    for (&relation, original) in written.iter().zip(originals) {
        let slot = &mut store.contents[relation.index()];
        let is_changed = slot.as_ref().map(Arc::as_ptr) != original.as_ref().map(Arc::as_ptr);
        if result.is_err() {
            *slot = original;
        }
        if is_changed {
            store.discard_dependents(program, relation);
        }
    }
    result
}

fn run_once(
    context: &RunState,
    contents: &mut Contents,
    fold: &Fold,
    matches: &Relation,
    trace: Option<&mut Trace>,
) -> Result<(), RunError> {
    if matches.len() > groups::SHARE
        && context.watch.is_none()
        && trace.is_none()
        && let Some(ownership) = ownership(&context.program, fold)
    {
        let grouped = Matches::new(context, fold, matches, Some(ownership.column));
        match groups::run(context, contents, fold, &ownership, &grouped) {
            // Which group fails first depends on timing, so the first fault is found by going in order.
            Err(RunError::Fault(_)) => {}
            result => return result,
        }
    }
    let matches = Matches::new(context, fold, matches, None);
    Actions::new(context, contents, fold, &fold.written())?
        .apply_all(contents, matches.iter(), trace)
        .map(drop)
}
