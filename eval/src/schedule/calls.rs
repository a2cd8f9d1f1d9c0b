//! Fills a relation with the answers to what was asked of it.

use bgl_ir::{Callee, RelationId};

use super::{StratumRun, routine};
use crate::sink::Collector;
use crate::storage::Contents;
use crate::value::Packed;
use crate::{Relation, RunError};

/// Gives the collector the rows of a called relation for the inputs in `asked`.
pub(super) fn answer(
    run: &StratumRun<'_>,
    relation: RelationId,
    asked: &Relation,
    contents: &Contents,
    collector: &mut Collector<'_>,
) -> Result<(), RunError> {
    let context = run.context;
    let program = &*run.context.program;
    let Some(call) = program[relation].call.as_ref().filter(|_| !asked.is_empty()) else { return Ok(()) };
    let mut added = Ok(());
    let keys = if program[relation].gathers_rows() { usize::MAX } else { program[relation].key_count() };
    let add = |row: &[u32]| {
        let (key, values) = row.split_at(keys.min(row.len()));
        let values = Vec::from_iter(values.iter().map(|&id| Packed::of_id(id, &context.interner)));
        added = added.clone().and_then(|()| collector.add_row(key, &values));
    };
    match &call.callee {
        Callee::Source { predicate, filters } => {
            context.externals.look_up(context, *predicate, &call.columns, filters, asked, add)?;
        }
        Callee::Routine(number) => routine::answer(run, *number, &call.columns, asked, contents, add)?,
    }
    added
}
