//! The instructions of the machine.

use bgl_base::Span;
use bgl_ir::{Comparison, Var};
use bgl_planner::plan::{Extent, Source};

use crate::registry::Function;
use crate::value::Packed;

/// Numbers a pair of registers, one for an id and one for a value. The first ones are the rule's variables.
pub(super) type Register = usize;

/// A compiled pipeline.
pub(crate) struct Bytecode {
    /// The last is an [`Op::End`].
    pub(super) steps: Vec<Step>,
    pub(super) accesses: Vec<Access>,
    /// The planner's estimate of its work.
    pub(crate) cost: f64,
    /// About how many passes the loop has that threads divide among them, if there is one.
    pub(crate) shared_passes: Option<f64>,
    /// The key width of the stage that it fills, unless it derives the head.
    pub(crate) stage_width: Option<usize>,
}

/// A way into a relation, which is looked up afresh before each run.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Access {
    pub(super) source: Source,
    pub(super) set_column: Option<usize>,
    /// The key columns that it is looked up by.
    pub(super) columns: Vec<usize>,
    /// What makes a row an interval, if it is looked up by a window as well.
    pub(super) window: Option<Extent>,
}

pub(super) struct Step {
    pub(super) op: Op,
    pub(super) role: Role,
}

/// What a step depends on and provides. It matters only for a row in which an expression has failed.
#[derive(Default)]
pub(super) struct Role {
    pub(super) reads: Vec<Register>,
    pub(super) writes: Vec<Register>,
    /// The place of its premise, unless that is an atom.
    pub(super) premise: Option<usize>,
    /// Whether its body short-circuits as written.
    pub(super) ordered: bool,
}

#[repr(u8)]
pub(super) enum Op {
    Scan(Scan),
    /// Goes on once if whether a row matches is as `expected`.
    Probe {
        scan: Scan,
        expected: bool,
    },
    Subtract {
        scan: Scan,
        slot: usize,
        buffer: usize,
    },
    Exclude {
        id: Register,
        slot: usize,
        buffer: usize,
    },
    Expand {
        slot: usize,
        into: Register,
        is_shared: bool,
    },
    /// Gives the register's value an id.
    Intern(Register),
    Test(Expr),
    Bind(Register, Expr),
    /// Goes on for each different item of a list.
    Each(Register, Expr),
    /// Goes on for each integer from the first up to the second.
    Range(Register, Box<[Expr; 2]>, Span),
    /// A scan of the rows that meet a window, which may have a least and a greatest value.
    Window {
        scan: Scan,
        ends: Box<[Option<WindowEnd>; 2]>,
    },
    /// Ends a probe.
    Stop,
    End(End),
}

pub(super) struct WindowEnd {
    pub(super) value: Expr,
    pub(super) is_strict: bool,
}

pub(super) struct Scan {
    pub(super) access: usize,
    pub(super) key: Box<[Register]>,
    /// Key columns to copy into registers.
    pub(super) binds: Box<[(usize, Register)]>,
    /// Key columns that must equal a register, but that the lookup does not go by.
    pub(super) repeats: Box<[(usize, Register)]>,
    pub(super) tail: Tail,
    /// Whether threads divide its rows among them.
    pub(super) is_shared: bool,
}

#[repr(u8)]
pub(super) enum Tail {
    Ignore,
    Values { binds: Box<[(usize, Register)]>, matches: Box<[(usize, Operand)]> },
    Contains(Register),
    Each(Register),
    Hold(usize),
    Narrow { slot: usize, buffer: usize },
}

/// Where a variable's or a constant's value is.
#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Id(Register),
    Value(Register),
}

/// What becomes of a solution.
pub(super) struct End {
    pub(super) finish: Finish,
    /// Whether a row goes through although an expression has failed for it.
    pub(super) is_tolerant: bool,
    /// The variables that the user named, for the message of a failure.
    pub(super) shown: Vec<(Var, Shown)>,
}

#[derive(Clone, Copy)]
pub(super) enum Shown {
    Single(Operand),
    Held(usize),
}

#[repr(u8)]
pub(super) enum Finish {
    /// Only the registers that were bound matter.
    Nothing,
    /// The subgoal holds.
    Found,
    Accumulate {
        aggregate: usize,
        inputs: Box<[Expr]>,
        span: Span,
    },
    EmitMember {
        key: Box<[Register]>,
        member: Register,
    },
    EmitSet {
        key: Box<[Register]>,
        slot: usize,
    },
    EmitCell {
        key: Box<[Register]>,
        values: Box<[Expr]>,
    },
}

#[repr(u8)]
pub(super) enum Expr {
    Operand(Operand),
    Constant(Packed),
    Call {
        function: Function,
        arguments: Box<[Expr]>,
        span: Span,
    },
    /// Sameness, which needs no more than the ids.
    SameId {
        left: Register,
        right: Register,
        expected: bool,
    },
    Compare {
        comparison: Comparison,
        operands: Box<[Expr; 2]>,
        span: Option<Span>,
    },
    /// The first is an item of the second.
    Among(Box<[Expr; 2]>),
    And(Box<[Expr]>),
    Or(Box<[Expr]>),
    Not(Box<Expr>),
    Fails(Box<Expr>),
    If(Box<[Expr; 3]>),
    Coalesce(Box<[Expr]>),
    /// `computed` first fills those registers of the key that no variable has.
    Cell {
        access: usize,
        computed: Box<[(Register, Expr)]>,
        key: Box<[Register]>,
        value: usize,
    },
    Exists(Vec<Step>),
    Aggregate {
        aggregate: usize,
        steps: Vec<Step>,
        span: Span,
    },
    /// Each result of `expr` that took `least_work` loop passes is kept, under the ids in the `key` registers.
    Remembered {
        memo: usize,
        key: Box<[Register]>,
        least_work: u64,
        expr: Box<Expr>,
    },
}

impl Bytecode {
    /// Whether it reads the view of `source` that has `column` in its sets.
    pub(crate) fn reads_view(&self, source: Source, column: usize) -> bool {
        self.accesses.iter().any(|access| access.source == source && access.set_column == Some(column))
    }
}
