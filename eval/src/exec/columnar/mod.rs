//! Takes many rows through one step before going on to the next.
//!
//! Each step is then a tight loop, which spares a dispatch for each row and lets the processor wait for many
//! cache misses at once. A step that has no such loop, or in which a row fails, is left to the machine, which
//! takes the rows through the rest of the plan one at a time. So it alone decides what is an error.

mod emit;
mod evaluate;
mod frame;
mod scan;

use std::ops::ControlFlow::Continue;

pub(super) use frame::Frame;

use super::fused::gathered_table;
use super::held::{HeldSets, NO_SETS};
use super::machine::{Flow, Machine};
use super::op::{Op, Step, Tail};
use super::sources::Lookup;
use crate::storage::warm_sets;
use crate::value::Packed;

impl Machine<'_> {
    /// Runs some bytecode to its end.
    pub(super) fn run_in_frames(&mut self, steps: &[Step]) -> Flow {
        self.with_frame(|machine, frame| {
            frame.start();
            machine.run_frame(steps, frame)
        })
    }

    fn with_frame(&mut self, work: impl FnOnce(&mut Self, &mut Frame) -> Flow) -> Flow {
        let mut frame = self.registers.frames.pop().unwrap_or_else(|| Frame::new(&self.registers.ids));
        let flow = work(self, &mut frame);
        self.registers.frames.push(frame);
        flow
    }

    fn run_frame(&mut self, mut steps: &[Step], frame: &mut Frame) -> Flow {
        while let ([step, rest @ ..], 1..) = (steps, frame.len()) {
            let done = match &step.op {
                Op::Scan(scan) if matches!(scan.tail, Tail::Narrow { .. }) => None,
                Op::Scan(scan) if matches!(scan.tail, Tail::Each(into) if self.is_gathering(into, rest)) => {
                    None
                }
                Op::Scan(scan) => match self.tables[scan.access].lookup {
                    Lookup::WholeKey if !scan.is_shared => {
                        let rows = self.first_rows(scan, frame);
                        return self.go_on_with_rows(scan, rows, rest, frame);
                    }
                    _ => return self.scan_frame(scan, rest, frame),
                },
                Op::Expand { into, is_shared: false, .. } if self.is_gathering(*into, rest) => None,
                Op::Expand { slot, into, is_shared } => {
                    let (access, rows) = frame.held(*slot);
                    return self.expand_frame((access, rows), *into, *is_shared, rest, frame);
                }
                Op::Probe { scan, expected } => self.probe_frame(scan, *expected, frame),
                Op::Intern(register) => {
                    let values = *frame.values(*register);
                    self.intern_column(&values, *register, frame);
                    Some(())
                }
                Op::Test(expr) => {
                    self.column(expr, frame).map(|truths| frame.retain(|row| truths[row] == Packed::TRUE))
                }
                Op::Bind(register, expr) => {
                    self.column(expr, frame).map(|values| *frame.values_mut(*register) = values)
                }
                Op::End(end) => self.emit_frame(&end.finish, frame),
                Op::Subtract { .. }
                | Op::Exclude { .. }
                | Op::Each(..)
                | Op::Range(..)
                | Op::Window { .. }
                | Op::Stop => None,
            };
            if done.is_none() {
                return self.row_by_row(steps, frame);
            }
            steps = rest;
        }
        Continue(())
    }

    /// Whether a loop over a set is one that the machine has a faster way to run.
    fn is_gathering(&self, into: usize, rest: &[Step]) -> bool {
        gathered_table(into, rest, self.tables).is_some()
    }

    fn row_by_row(&mut self, steps: &[Step], frame: &Frame) -> Flow {
        if let Some(Op::Scan(scan) | Op::Subtract { scan, .. }) = steps.first().map(|step| &step.op)
            && self.tables[scan.access].is_large
        {
            warm_sets(&self.first_rows(scan, frame)[..frame.len()], self.tables[scan.access].sets);
        }
        (0..frame.len()).try_for_each(|row| {
            frame.load(row, self.registers);
            self.run_holding(steps, frame.sets_of(row), &NO_SETS)
        })
    }

    /// Runs the steps with these sets held, each given by its slot, its table and its row there.
    fn run_holding(
        &mut self,
        steps: &[Step],
        mut sets: impl Iterator<Item = (usize, usize, u32)>,
        held: &HeldSets<'_>,
    ) -> Flow {
        let Some((slot, access, row)) = sets.next() else { return self.run(steps, held) };
        let set = self.tables[access].sets[row as usize].as_ref();
        self.run_holding(steps, sets, &HeldSets { slot, set, outer: Some(held) })
    }
}
