//! Applies the actions of a fold to one match.

use std::sync::Arc;

use bgl_ir::{Action, Fold, RelationId, Var};
use bgl_planner::plan::action_accesses;
use smallvec::SmallVec;

use super::trace::Trace;
use crate::exec::{Bytecode, Compiler, Estimates, Registers, Reuse, Share, Sources, Task};
use crate::schedule::RunState;
use crate::sink::{CellMerge, CellSink, Sink};
use crate::storage::{Cells, Contents, NO_ROW, ROWS_AT_ONCE, is_large, key_of};
use crate::watch::Change;
use crate::{CallError, Interner, Relation, RunError};

/// Actions run for every match, which is taken to make any index worth building.
const EXPECTED_RUNS: f64 = 1e6;

pub(super) struct Actions<'c> {
    context: &'c RunState,
    fold: &'c Fold,
    pub code: Code,
}

/// The actions of a fold, compiled.
pub(super) struct Code {
    steps: Vec<Step>,
    registers: Registers,
    /// The relations that are reached by a whole key, with the column of a match that gives each part of it.
    named_cells: Vec<(RelationId, Vec<usize>)>,
}

struct Step {
    bytecode: Bytecode,
    /// Whether it runs only the first time that a match does.
    is_once: bool,
    /// The relation that it writes, unless it is a `let`.
    target: Option<RelationId>,
    sink: Sink,
}

impl Code {
    pub(super) fn new(context: &RunState, fold: &Fold, estimates: Estimates<'_>) -> Result<Self, RunError> {
        let program = &context.program;
        let matched: Vec<Var> = fold.variables.iter().take(program[fold.matches].columns.len()).collect();
        let mut compiler = Compiler::new(context, estimates, &fold.variables, matched.len());
        let mut steps = Vec::new();
        compile(&mut compiler, &fold.actions, &matched, false, &mut steps)
            .map_err(|error| error.at(fold.span).into_run_error(&format!("in {}", fold.label)))?;
        let accesses = action_accesses(program, fold).into_iter();
        let named_cells = accesses.filter_map(|it| Some((it.relation, it.whole_key(program)?))).collect();
        Ok(Code { steps, registers: Registers::new(&compiler.finish()), named_cells })
    }

    /// Forgets the results of aggregates and subgoals.
    pub(super) fn forget(&mut self) {
        self.registers.forget(|_| true);
    }
}

impl<'c> Actions<'c> {
    pub(super) fn new(
        context: &'c RunState,
        contents: &Contents,
        fold: &'c Fold,
        changing: &[RelationId],
    ) -> Result<Self, RunError> {
        let estimates = Estimates {
            sources: Sources::new(contents),
            interner: &context.interner,
            changing,
            runs: EXPECTED_RUNS,
            reuse: Reuse::ThisRun,
        };
        Ok(Actions::of(context, fold, Code::new(context, fold, estimates)?))
    }

    pub(super) fn of(context: &'c RunState, fold: &'c Fold, code: Code) -> Self {
        Actions { context, fold, code }
    }

    /// Runs each match once, and tells which relations that changed.
    pub(super) fn apply_all<'m>(
        &mut self,
        contents: &mut Contents,
        mut matches: impl Iterator<Item = &'m [u32]>,
        mut trace: Option<&mut Trace>,
    ) -> Result<Vec<RelationId>, RunError> {
        let mut changed = Vec::new();
        let mut batch = Vec::new();
        let mut note = |ids: &[u32], change: Change<'_>| {
            trace.iter_mut().for_each(|trace| trace.record(0, ids, &change));
            if !changed.contains(&change.relation) {
                changed.push(change.relation);
            }
        };
        loop {
            batch.clear();
            batch.extend(matches.by_ref().take(ROWS_AT_ONCE));
            if batch.is_empty() {
                return Ok(changed);
            }
            self.warm(contents, &batch);
            batch
                .iter()
                .try_for_each(|ids| self.apply(contents, ids, true, &mut |change| note(ids, change)))?;
        }
    }

    /// Brings into the cache the cells that these matches name.
    fn warm(&self, contents: &Contents, matches: &[&[u32]]) {
        for (relation, columns) in &self.code.named_cells {
            let cells = contents[relation.index()].as_deref().and_then(Relation::cells);
            if let Some(cells) = cells.filter(|cells| is_large(cells.keys()) && !cells.keys().is_list()) {
                let rows = &mut [NO_ROW; ROWS_AT_ONCE][..matches.len()];
                for (row, ids) in rows.iter_mut().zip(matches) {
                    *row = cells.keys().find(|place| ids[columns[place]]).unwrap_or(NO_ROW);
                }
                cells.warm(rows);
            }
        }
    }

    pub(super) fn apply(
        &mut self,
        contents: &mut Contents,
        ids: &[u32],
        is_first_time: bool,
        on_change: &mut impl FnMut(Change<'_>),
    ) -> Result<(), RunError> {
        let context = self.context;
        let Fold { label, span, variables, .. } = self.fold;
        let Code { steps, registers, .. } = &mut self.code;
        registers.load(ids);
        for step in steps.iter_mut().filter(|step| is_first_time || !step.is_once) {
            let task = Task::new(context, &step.bytecode, Sources::new(contents));
            let outcome = task.run(registers, &mut step.sink, Share::whole());
            drop(task);
            context.check_interrupt(label, *span)?;
            if let Some(failure) = outcome.failure {
                return Err(failure.report(label, *span, variables, &context.interner));
            }
            if let (Some(relation), Sink::Cells(CellSink { cells: writes, .. })) =
                (step.target, &mut step.sink)
            {
                let on_change = &mut |change: Change<'_>| {
                    context.watch.iter().for_each(|watch| watch.note(ids, &change, &context.interner));
                    on_change(change);
                };
                if store(writes, relation, contents, on_change, &context.interner) {
                    registers.forget(|other| other == relation);
                }
                writes.clear();
            }
        }
        Ok(())
    }

    /// Takes note that a relation was changed by something other than these actions.
    pub(super) fn forget(&mut self, relation: RelationId) {
        self.code.registers.forget(|other| other == relation);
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
                    bytecode: compiler.binding(*var, expr, shown)?,
                    is_once,
                    target: None,
                    sink: sink(0, 0),
                });
            }
            Action::Write(write) => {
                let target = Some(write.relation);
                let sink = sink(write.keys.len(), write.values.len());
                steps.push(Step { bytecode: compiler.write(write, shown)?, is_once, target, sink });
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
        let key = writes.keys().get(write);
        let new = writes.values(write);
        let found = target.cells().and_then(|cells| Some((cells, cells.keys().find(key_of(key))?)));
        if found.is_some_and(|(cells, row)| cells.values(row) == new) {
            continue;
        }
        let row = found.map(|(_, row)| row);
        let cells = Arc::make_mut(target).cells_mut().expect("a fold writes only keyed relations");
        match row {
            Some(row) => {
                on_change(Change { relation, row, key, old: Some(cells.values(row)), new });
                cells.values_mut(row).copy_from_slice(new);
            }
            None => on_change(Change { relation, row: cells.push(key_of(key), new), key, old: None, new }),
        }
        is_changed = true;
    }
    is_changed
}
