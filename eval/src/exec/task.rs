//! One run of some bytecode, as its caller sees it.

use smallvec::SmallVec;

use super::failure::Failure;
use super::held::NO_SETS;
use super::machine::Machine;
use super::op::{Bytecode, Step};
use super::sources::{Sources, Table};
use super::{Registers, Share};
use crate::Interner;
use crate::context::Context;
use crate::sink::Sink;
use crate::storage::Cells;

/// Why a run was given up.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Halt {
    Interrupted,
    TooManyFacts,
}

/// How one thread's part of a run went.
#[derive(Default)]
pub(crate) struct Outcome {
    /// How many loop passes it took.
    pub(crate) work: u64,
    /// How many rows it derived. The members of sets are counted only for a profile or a limit.
    pub(crate) derived: u64,
    /// The least row that failed.
    pub(crate) failure: Option<Box<Failure>>,
    pub(crate) halt: Option<Halt>,
}

impl Outcome {
    /// How two threads' parts went together.
    pub(crate) fn and(mut self, other: Outcome, interner: &Interner) -> Outcome {
        if let Some(failure) = other.failure {
            failure.keep_least(&mut self.failure, interner);
        }
        Outcome {
            work: self.work + other.work,
            derived: self.derived + other.derived,
            failure: self.failure,
            halt: self.halt.or(other.halt),
        }
    }
}

/// Some bytecode with its relations opened, ready for any number of threads to run.
pub(crate) struct Task<'a> {
    pub(super) context: &'a Context,
    steps: &'a [Step],
    pub(super) tables: SmallVec<[Table<'a>; 4]>,
    /// The cells that a lattice has so far. A value that would not raise its cell is dropped at once.
    pub(crate) known: Option<&'a Cells>,
    /// The most rows that a sink may take.
    pub(crate) row_limit: Option<usize>,
    /// Whether there are enough rows to take them through each step together.
    pub(crate) is_columnar: bool,
    /// Whether the caller will [unite](Self::unite_postponed) what the run puts off.
    pub(crate) may_postpone: bool,
}

impl<'a> Task<'a> {
    #[inline]
    pub(crate) fn new(context: &'a Context, bytecode: &'a Bytecode, sources: Sources<'a>) -> Self {
        let tables = bytecode.accesses.iter().map(|access| sources.open(access, &context.interner)).collect();
        Task {
            context,
            steps: &bytecode.steps,
            tables,
            known: None,
            row_limit: None,
            is_columnar: false,
            may_postpone: false,
        }
    }

    pub(crate) fn run(&self, registers: &mut Registers, sink: &mut Sink, share: Share<'_>) -> Outcome {
        let mut machine = Machine::new(self, registers, sink, share);
        let _ = if self.is_columnar {
            machine.run_in_frames(self.steps)
        } else {
            machine.run(self.steps, &NO_SETS)
        };
        machine.outcome
    }
}
