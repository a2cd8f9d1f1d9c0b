//! The loops of a join.

use std::ops::ControlFlow::{self, Break, Continue};

use super::failure::{Failure, Taint};
use super::held::HeldSets;
use super::op::{End, Expr, Finish, Op, Register, Role, Scan, Step, Tail};
use super::sources::{Lookup, Table};
use super::{Halt, Outcome, Registers, Share, Task};
use crate::Interner;
use crate::context::Context;
use crate::set::{Block, SetBuffer, SetRef};
use crate::sink::Sink;
use crate::storage::Cells;

/// How many loop passes go by between looks at the limits. Few, if rows are limited, since each can add a large set.
fn check_interval(context: &Context, row_limit: Option<usize>) -> u64 {
    match row_limit {
        _ if context.registry.may_be_slow => 1 << 4,
        Some(_) => 1 << 8,
        None => 1 << 14,
    }
}

static STOP: [Step; 1] = [Step {
    op: Op::Stop,
    role: Role { reads: Vec::new(), writes: Vec::new(), premise: None, ordered: false },
}];

pub(super) type Flow = ControlFlow<Stop>;

/// Why a loop ends early.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stop {
    Found,
    Halted,
}

pub(super) struct Machine<'a> {
    context: &'a Context,
    pub(super) interner: &'a Interner,
    pub(super) known: Option<&'a Cells>,
    row_limit: Option<usize>,
    /// How many rows it can derive, repeats included, before it has to count those in the sink.
    next_count: u64,
    pub(super) tables: &'a [Table<'a>],
    pub(super) counts_members: bool,
    pub(super) may_postpone: bool,
    pub(super) registers: &'a mut Registers,
    pub(super) sink: &'a mut Sink,
    /// The amount of work at which to look at the limits next.
    next_check: u64,
    pub(super) share: Share<'a>,
    /// Set while the rest of a body decides whether a failure counts.
    pub(super) taint: Option<Box<Taint>>,
    /// The registers that the failure left without a value.
    pub(super) poisoned: Vec<Register>,
    pub(super) outcome: Outcome,
}

impl<'a> Machine<'a> {
    #[inline]
    pub(super) fn new(
        task: &'a Task<'_>,
        registers: &'a mut Registers,
        sink: &'a mut Sink,
        share: Share<'a>,
    ) -> Self {
        Machine {
            context: task.context,
            interner: &task.context.interner,
            known: task.known,
            row_limit: task.row_limit,
            next_count: task.row_limit.unwrap_or(0) as u64,
            tables: &task.tables,
            registers,
            sink,
            next_check: check_interval(task.context, task.row_limit),
            counts_members: task.context.profile.is_some() || task.row_limit.is_some(),
            may_postpone: task.may_postpone,
            share,
            taint: None,
            poisoned: Vec::new(),
            outcome: Outcome::default(),
        }
    }

    /// Runs the first step, which runs the rest for each of its results. Inlining this gives every loop its
    /// own branch on the kind of step, which the processor then predicts.
    #[inline(always)]
    pub(super) fn run(&mut self, steps: &[Step], held: &HeldSets<'_>) -> Flow {
        let [step, rest @ ..] = steps else { return Continue(()) };
        if self.taint.is_some() && self.must_skip(step) {
            return self.skip(step, rest, held);
        }
        match &step.op {
            Op::Scan(scan) => self.scan(scan, rest, held),
            Op::Expand { slot, into, is_shared } => {
                self.each_member(held.get(*slot), *into, *is_shared, rest, held)
            }
            Op::End(end) => self.end(end, held),
            Op::Stop => Break(Stop::Found),
            _ => self.filter(step, rest, held),
        }
    }

    /// The steps that go on at most once, and the rarer loops.
    #[inline(never)]
    fn filter(&mut self, step: &Step, rest: &[Step], held: &HeldSets<'_>) -> Flow {
        let goes_on = match &step.op {
            Op::Probe { scan, expected } => match self.scan(scan, &STOP, held) {
                Break(Stop::Halted) => return Break(Stop::Halted),
                flow => flow.is_break() == *expected,
            },
            Op::Subtract { scan, slot, buffer } => {
                let table = &self.tables[scan.access];
                match self.first_row(scan, table) {
                    Some(row) => {
                        return self.refine(
                            SetBuffer::difference,
                            table.sets[row as usize].as_ref(),
                            (*slot, *buffer),
                            rest,
                            held,
                        );
                    }
                    None => true,
                }
            }
            Op::Exclude { id, slot, buffer } if held.get(*slot).contains(self.registers.ids[*id]) => {
                let only = [Block::of(self.registers.ids[*id])];
                return self.refine(
                    SetBuffer::difference,
                    SetRef::Blocks(&only),
                    (*slot, *buffer),
                    rest,
                    held,
                );
            }
            Op::Each(register, list) => match self.evaluate(list) {
                Ok(list) => return self.each_item(list, *register, rest, held),
                Err(failure) => return self.fail(failure, step, rest, held),
            },
            Op::Range(register, ends, span) => match self.range(ends, *span) {
                Ok(range) => return self.each_integer(range, *register, rest, held),
                Err(failure) => return self.fail(failure, step, rest, held),
            },
            Op::Window { scan, ends } => return self.scan_window(scan, ends, rest, held),
            Op::Intern(register) => {
                self.registers.ids[*register] = self.registers.values[*register].id(self.interner);
                true
            }
            Op::Test(expr) => match self.truth(expr) {
                Ok(truth) => truth,
                Err(failure) => return self.fail(failure, step, rest, held),
            },
            Op::Bind(register, expr) => match self.evaluate(expr) {
                Ok(value) => {
                    self.registers.values[*register] = value;
                    true
                }
                Err(failure) => return self.fail(failure, step, rest, held),
            },
            _ => true,
        };
        if goes_on { self.run(rest, held) } else { Continue(()) }
    }

    #[inline(never)]
    fn scan(&mut self, scan: &Scan, rest: &[Step], held: &HeldSets<'_>) -> Flow {
        let table = &self.tables[scan.access];
        let mut next = self.first_row(scan, table);
        while let Some(mut row) = next {
            let mut is_own = true;
            if scan.is_shared {
                let available = if let Lookup::EveryRow = table.lookup { table.keys.len() - row } else { 1 };
                let skipped = self.share.skip(available as usize) as u32;
                row += skipped.min(available - 1);
                is_own = skipped < available;
            }
            next = match table.lookup {
                Lookup::EveryRow => Some(row + 1).filter(|&row| row < table.keys.len()),
                Lookup::WholeKey => None,
                Lookup::Run(runs) => {
                    Some(row + 1).filter(|&next| next < runs.rows(table.keys.id(row, 0)).end)
                }
                Lookup::Chain(chain) => chain.next(row),
            };
            self.count_passes(1)?;
            if is_own && self.bind_key(scan, table, row) {
                self.use_tail(&scan.tail, table, row, rest, held)?;
            }
        }
        Continue(())
    }

    #[inline(always)]
    fn first_row(&self, scan: &Scan, table: &Table<'_>) -> Option<u32> {
        let ids = &self.registers.ids[..];
        let registers = &scan.key[..];
        let key = |column: usize| ids[registers[column]];
        match table.lookup {
            Lookup::EveryRow => (table.keys.len() > 0).then_some(0),
            Lookup::WholeKey => table.keys.find(key),
            Lookup::Run(runs) => runs.rows(key(0)).next(),
            Lookup::Chain(chain) => chain.first(key),
        }
    }

    #[inline(always)]
    pub(super) fn bind_key(&mut self, scan: &Scan, table: &Table<'_>, row: u32) -> bool {
        if scan.binds.is_empty() && scan.repeats.is_empty() {
            return true;
        }
        let key = table.keys.get(row);
        let ids = &mut self.registers.ids[..];
        scan.binds.iter().for_each(|&(column, register)| ids[register] = key[column]);
        scan.repeats.iter().all(|&(column, register)| ids[register] == key[column])
    }

    #[inline(always)]
    pub(super) fn use_tail(
        &mut self,
        tail: &Tail,
        table: &Table<'_>,
        row: u32,
        rest: &[Step],
        held: &HeldSets<'_>,
    ) -> Flow {
        let set = || table.sets[row as usize].as_ref();
        let goes_on = match tail {
            Tail::Ignore => true,
            Tail::Hold(slot) => return self.hold(set(), *slot, rest, held),
            Tail::Each(register) => return self.each_member(&set(), *register, false, rest, held),
            Tail::Narrow { slot, buffer } => {
                return self.refine(SetBuffer::intersection, set(), (*slot, *buffer), rest, held);
            }
            Tail::Contains(register) => set().contains(self.registers.ids[*register]),
            Tail::Values { binds, matches } => {
                let values = table.cells.map_or(&[][..], |cells| cells.values(row));
                for &(column, register) in binds {
                    self.registers.values[register] = values[column];
                }
                matches.iter().all(|&(column, operand)| values[column] == self.read(operand))
            }
        };
        if goes_on { self.run(rest, held) } else { Continue(()) }
    }

    #[inline(always)]
    fn hold(&mut self, set: SetRef<'_>, slot: usize, rest: &[Step], held: &HeldSets<'_>) -> Flow {
        self.run(rest, &HeldSets { slot, set, outer: Some(held) })
    }

    #[inline(never)]
    fn each_member(
        &mut self,
        set: &SetRef<'_>,
        into: Register,
        is_shared: bool,
        rest: &[Step],
        held: &HeldSets<'_>,
    ) -> Flow {
        if !is_shared && let Some(passes) = self.run_fused(set, into, rest, held) {
            return self.count_passes(passes);
        }
        set.try_each(
            #[inline(always)]
            |id| {
                if is_shared && self.share.skip(1) == 1 {
                    return Continue(());
                }
                self.count_passes(1)?;
                self.registers.ids[into] = id;
                self.run(rest, held)
            },
        )
    }

    /// Goes on with what `operation` leaves of a held set, if anything. The buffer is lent out meanwhile, so that
    /// later steps can read the set in it while they change the machine.
    #[inline(never)]
    fn refine(
        &mut self,
        operation: impl for<'b> FnOnce(&'b mut SetBuffer, SetRef<'_>, SetRef<'_>) -> Option<SetRef<'b>>,
        set: SetRef<'_>,
        (slot, place): (usize, usize),
        rest: &[Step],
        held: &HeldSets<'_>,
    ) -> Flow {
        let mut buffer = std::mem::take(&mut self.registers.buffers[place]);
        let flow = match operation(&mut buffer, *held.get(slot), set) {
            Some(left) => self.hold(left, slot, rest, held),
            None => Continue(()),
        };
        self.registers.buffers[place] = buffer;
        flow
    }

    #[inline(never)]
    fn end(&mut self, end: &End, held: &HeldSets<'_>) -> Flow {
        if let Some(taint) = &self.taint
            && !end.is_tolerant
        {
            self.record(taint.failure(), end, held);
            return Continue(());
        }
        if self.counts_members {
            self.count_derived(&end.finish, held);
        }
        let ids = &self.registers.ids[..];
        match (&end.finish, &mut *self.sink) {
            (Finish::EmitSet { key, slot }, Sink::Rows(rows)) => {
                rows.add(|column| ids[key[column]], *held.get(*slot))
            }
            (Finish::EmitMember { key, member }, Sink::Rows(rows)) => {
                rows.insert(|column| ids[key[column]], ids[*member]);
            }
            (Finish::Found, _) => return Break(Stop::Found),
            _ => {
                if let Err(failure) = self.hand_over_values(&end.finish) {
                    self.record(failure, end, held);
                }
            }
        }
        Continue(())
    }

    #[inline(never)]
    fn count_derived(&mut self, finish: &Finish, held: &HeldSets<'_>) {
        self.outcome.derived += match finish {
            Finish::EmitSet { slot, .. } => held.get(*slot).len() as u64,
            Finish::EmitMember { .. } | Finish::EmitCell { .. } => 1,
            Finish::Nothing | Finish::Found | Finish::Accumulate { .. } => 0,
        };
    }

    #[inline(never)]
    fn hand_over_values(&mut self, finish: &Finish) -> Result<(), Box<Failure>> {
        let interner = self.interner;
        let known = self.known;
        let exprs: &[Expr] = match finish {
            Finish::EmitCell { values: exprs, .. } | Finish::Accumulate { inputs: exprs, .. } => exprs,
            _ => &[],
        };
        let start = self.push_all(exprs)?;
        let Registers { ids, stack, aggregates, .. } = &mut *self.registers;
        let result = match finish {
            Finish::EmitCell { key, .. } => {
                self.sink.add_cell(|column| ids[key[column]], &stack[start..], known, interner)
            }
            Finish::Accumulate { aggregate, span, .. } => {
                aggregates[*aggregate].add(0, &stack[start..], interner).map_err(|error| error.at(*span))
            }
            _ => Ok(()),
        };
        stack.truncate(start);
        Ok(result?)
    }

    #[inline(always)]
    pub(super) fn count_passes(&mut self, passes: u64) -> Flow {
        self.outcome.work += passes;
        if self.outcome.work >= self.next_check { self.check_limits() } else { Continue(()) }
    }

    #[cold]
    fn check_limits(&mut self) -> Flow {
        if self.context.is_interrupted() || self.context.budget.is_spent() {
            self.outcome.halt = Some(Halt::Interrupted);
        } else if self.has_too_many_rows() {
            self.outcome.halt = Some(Halt::TooManyFacts);
        } else {
            self.next_check = self.outcome.work + check_interval(self.context, self.row_limit);
            return Continue(());
        }
        // An expression cannot pass the halt on, but the loop around it will check again at its next pass.
        Break(Stop::Halted)
    }

    fn has_too_many_rows(&mut self) -> bool {
        let Some(limit) = self.row_limit.filter(|_| self.outcome.derived > self.next_count) else {
            return false;
        };
        let count = self.sink.row_count();
        let room = limit.saturating_sub(count).max(limit / 4);
        self.next_count = self.outcome.derived.saturating_add(room as u64);
        count > limit
    }
}
