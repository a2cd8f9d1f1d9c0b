//! Runs folds: the actions of a rule, match after match, once or until nothing moves.

mod actions;
mod agenda;
mod fixpoint;
mod journal;

use std::sync::Arc;

use bgl_planner::ir::Fold;
use bgl_planner::plan::action_accesses;

use crate::RunError;
use crate::context::Context;
use crate::storage::sorted_ids;
use crate::store::Store;
use actions::Actions;

/// The matches of a fold in the order of their visit, laid end to end.
struct Matches {
    width: usize,
    count: usize,
    ids: Vec<u32>,
}

impl Matches {
    fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.count).map(|row| &self.ids[row * self.width..][..self.width])
    }
}

pub(crate) fn run(context: &Context, store: &mut Store, fold: &Fold) -> Result<(), RunError> {
    let program = &*context.program;
    let relation = store.evaluate(context, fold.matches)?;
    if relation.is_empty() {
        return Ok(());
    }
    context.announce(|| fold.label.clone());
    let mut meter = context.meter(fold.span, || format!("the actions of {}", fold.label));
    let start = meter.start();
    let ids = sorted_ids(&relation, &fold.order, &context.interner);
    let matches = Matches { width: relation.arity(), count: relation.len(), ids };
    drop(relation);
    for access in action_accesses(program, fold) {
        store.evaluate(context, access.relation)?;
    }
    // While these are held, the first write to a relation copies it, and so a failure can put them back.
    let written = fold.written();
    let originals: Vec<_> = written.iter().map(|relation| store.contents[relation.index()].clone()).collect();
    let result = if fold.until_fixpoint {
        meter.stop(start, 0, 0);
        fixpoint::run(context, store, fold, &written, &matches, meter)
    } else {
        let result = Actions::new(context, store, fold, &written).and_then(|mut actions| {
            matches.iter().try_for_each(|ids| actions.apply(&mut store.contents, ids, true, &mut |_| {}))
        });
        meter.stop(start, 1, matches.count as u64);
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
