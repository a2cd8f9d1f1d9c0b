//! Applies the actions of a fold to one match.

use std::sync::Arc;

use bgl_planner::ir::{Action, Fold, RelationId, Var};
use smallvec::SmallVec;

use crate::context::Context;
use crate::exec::{Compiler, Outlook, Registers, Routine, Share, Sources, Task};
use crate::schedule::Contents;
use crate::sink::{CellMerge, CellSink, Sink};
use crate::storage::{Cells, key_of};
use crate::store::Store;
use crate::value::Packed;
use crate::{CallError, Interner, RunError};

/// Actions run for every match, which is taken to make any index worth building.
const EXPECTED_RUNS: f64 = 1e6;

/// A write that made a difference.
pub(super) struct Change<'a> {
    pub(super) relation: RelationId,
    pub(super) row: u32,
    pub(super) key: &'a [u32],
    /// What the cell held, unless the write created it.
    pub(super) old: Option<&'a [Packed]>,
}

pub(super) struct Actions<'c> {
    context: &'c Context,
    fold: &'c Fold,
    steps: Vec<Step>,
    registers: Registers,
}

struct Step {
    routine: Routine,
    /// Whether it runs only the first time that a match does.
    is_once: bool,
    /// The relation that it writes, unless it is a `let`.
    target: Option<RelationId>,
    sink: Sink,
}

impl<'c> Actions<'c> {
    pub(super) fn new(
        context: &'c Context,
        store: &Store,
        fold: &'c Fold,
        changing: &[RelationId],
    ) -> Result<Self, RunError> {
        let outlook = Outlook { sources: Sources::new(&store.contents), changing, runs: EXPECTED_RUNS };
        let matched: Vec<Var> =
            fold.variables.iter().take(context.program[fold.matches].columns.len()).collect();
        let mut compiler = Compiler::new(context, outlook, &fold.variables, matched.len());
        let mut steps = Vec::new();
        compile(&mut compiler, &fold.actions, &matched, false, &mut steps)
            .map_err(|error| error.at(fold.span).into_run_error(&format!("in {}", fold.label)))?;
        Ok(Actions { context, fold, steps, registers: Registers::new(&compiler.finish()) })
    }

    pub(super) fn apply(
        &mut self,
        contents: &mut Contents,
        ids: &[u32],
        is_first_time: bool,
        on_change: &mut impl FnMut(Change<'_>),
    ) -> Result<(), RunError> {
        let (context, Fold { label, span, variables, .. }) = (self.context, self.fold);
        self.registers.load(ids);
        for step in self.steps.iter_mut().filter(|step| is_first_time || !step.is_once) {
            let task = Task::new(context, &step.routine, Sources::new(contents));
            let outcome = task.run(&mut self.registers, &mut step.sink, Share::whole());
            drop(task);
            context.check_interrupt(label, *span)?;
            if let Some(failure) = outcome.failure {
                return Err(failure.report(label, *span, variables, &context.interner));
            }
            if let (Some(relation), Sink::Cells(CellSink { cells: writes, .. })) =
                (step.target, &mut step.sink)
            {
                if store(writes, relation, contents, on_change, &context.interner) {
                    self.registers.forget(|other| other == relation);
                }
                writes.clear();
            }
        }
        Ok(())
    }

    /// Takes note that a relation was changed by something other than these actions.
    pub(super) fn forget(&mut self, relation: RelationId) {
        self.registers.forget(|other| other == relation);
    }
}

fn compile(
    compiler: &mut Compiler<'_>,
    actions: &[Action],
    shown: &[Var],
    is_once: bool,
    steps: &mut Vec<Step>,
) -> Result<(), CallError> {
    let sink = |keys, values| Sink::Cells(CellSink::new(keys, values, CellMerge::Append));
    for action in actions {
        match action {
            Action::Once(actions) => compile(compiler, actions, shown, true, steps)?,
            Action::Let(var, expr) => {
                steps.push(Step {
                    routine: compiler.binding(*var, expr, shown)?,
                    is_once,
                    target: None,
                    sink: sink(0, 0),
                });
            }
            Action::Write(write) => {
                let (target, sink) = (Some(write.relation), sink(write.keys.len(), write.values.len()));
                steps.push(Step { routine: compiler.write(write, shown)?, is_once, target, sink });
            }
        }
    }
    Ok(())
}

/// Stores the writes of one action, and tells whether any made a difference.
fn store(
    writes: &Cells,
    relation: RelationId,
    contents: &mut Contents,
    on_change: &mut impl FnMut(Change<'_>),
    interner: &Interner,
) -> bool {
    let Some(target) = &mut contents[relation.index()] else { return false };
    // Solutions come in no fixed order, so of two writes to one cell the greater is made to come last.
    let values =
        |row| writes.values(row).iter().map(|value| value.value(interner)).collect::<SmallVec<[_; 2]>>();
    let mut order: SmallVec<[u32; 8]> = (0..writes.keys().len()).collect();
    order.sort_unstable_by(|&left, &right| interner.order_rows(&values(left), &values(right)));
    let mut is_changed = false;
    for write in order {
        let (key, new) = (writes.keys().get(write), writes.values(write));
        let found = target.cells().and_then(|cells| Some((cells, cells.keys().find(key_of(key))?)));
        if found.is_some_and(|(cells, row)| cells.values(row) == new) {
            continue;
        }
        let row = found.map(|(_, row)| row);
        let cells = Arc::make_mut(target).cells_mut().expect("a fold writes only keyed relations");
        match row {
            Some(row) => {
                on_change(Change { relation, row, key, old: Some(cells.values(row)) });
                cells.values_mut(row).copy_from_slice(new);
            }
            None => on_change(Change { relation, row: cells.push(key_of(key), new), key, old: None }),
        }
        is_changed = true;
    }
    is_changed
}
