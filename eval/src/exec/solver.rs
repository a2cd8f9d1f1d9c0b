//! A body that is compiled to be solved again and again, for given values of some of its variables.

use bgl_ir::{Body, Var, Variables};

use super::{Bytecode, Compiler, Estimates, Outcome, Registers, Share, Sources, Task};
use crate::context::Context;
use crate::sink::{CellMerge, CellSink, Sink};
use crate::storage::Cells;
use crate::{CallError, Id};

pub(crate) struct Solver {
    bytecode: Bytecode,
    registers: Registers,
    width: usize,
}

pub(crate) struct Solved {
    /// They have no keys, and the wanted variables as their values.
    pub rows: Cells,
    /// How many more there are.
    pub omitted: usize,
    pub outcome: Outcome,
}

impl Solver {
    pub fn new(
        context: &Context,
        estimates: Estimates<'_>,
        variables: &Variables,
        body: &Body,
        given: &[Var],
        wanted: &[Var],
    ) -> Result<Self, CallError> {
        let mut compiler = Compiler::new(context, estimates, variables, 0);
        let bytecode = context.budget.invest(|| compiler.solutions(body, given, wanted))?;
        Ok(Solver { bytecode, registers: Registers::new(&compiler.finish()), width: wanted.len() })
    }

    /// All the solutions in no fixed order, or the `most` least. A row that fails is none.
    pub fn solve(
        &mut self,
        context: &Context,
        sources: Sources<'_>,
        given: impl IntoIterator<Item = (Var, Id)>,
        most: Option<usize>,
    ) -> Solved {
        given.into_iter().for_each(|(var, id)| self.registers.give(var, id));
        let mut sink =
            Sink::Cells(CellSink::new(0, self.width, most.map_or(CellMerge::Append, CellMerge::Least)));
        let task = context.budget.invest(|| Task::new(context, &self.bytecode, sources));
        let outcome = task.run(&mut self.registers, &mut sink, Share::whole());
        let Sink::Cells(CellSink { cells, omitted, .. }) = sink else { unreachable!("it was made so above") };
        Solved { rows: cells, omitted, outcome }
    }

    /// Forgets the results of aggregates and subgoals, for relations that have changed.
    pub fn forget(&mut self) {
        self.registers.forget(|_| true);
    }
}
