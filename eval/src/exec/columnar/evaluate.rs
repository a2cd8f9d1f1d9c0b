//! Evaluates an expression for all the rows of a frame.

use smallvec::SmallVec;

use super::frame::{Column, Frame, ROWS};
use super::scan::fetch;
use crate::exec::evaluate::compare;
use crate::exec::machine::Machine;
use crate::exec::op::{Expr, Operand, Register};
use crate::storage::NO_ROW;
use crate::value::Packed;

impl Machine<'_> {
    /// The values, unless the expression has a body in it or some part fails. Every part is evaluated for every
    /// row, so that need not be an error.
    pub(super) fn column(&self, expr: &Expr, frame: &mut Frame) -> Option<Column<Packed>> {
        let len = frame.len();
        let mut out = [Packed::NULL; ROWS];
        let is_true = |value: Packed| value == Packed::TRUE;
        match expr {
            Expr::Operand(operand) => return Some(self.operands(*operand, frame)),
            Expr::Constant(value) => out[..len].fill(*value),
            Expr::Call { function, arguments, .. } => {
                let columns = self.columns(arguments, frame)?;
                function.call_each(&slices(&columns, len), &mut out[..len], self.interner).ok()?;
            }
            Expr::SameId { left, right, expected } => {
                let left = frame.ids(*left);
                let right = frame.ids(*right);
                (0..len).for_each(|row| out[row] = Packed::truth((left[row] == right[row]) == *expected));
            }
            Expr::Compare { comparison, operands, .. } => {
                let left = self.column(&operands[0], frame)?;
                let right = self.column(&operands[1], frame)?;
                for row in 0..len {
                    out[row] = Packed::truth(compare(left[row], *comparison, right[row], self.interner)?);
                }
            }
            Expr::And(parts) => {
                return self.combine(parts, Packed::TRUE, frame, |all, next| {
                    Packed::truth(is_true(all) & is_true(next))
                });
            }
            Expr::Or(parts) => {
                return self.combine(parts, Packed::FALSE, frame, |any, next| {
                    Packed::truth(is_true(any) | is_true(next))
                });
            }
            Expr::Coalesce(parts) => {
                return self.combine(parts, Packed::NULL, frame, |first, next| {
                    if first == Packed::NULL { next } else { first }
                });
            }
            Expr::Not(part) => {
                let part = self.column(part, frame)?;
                (0..len).for_each(|row| out[row] = Packed::truth(!is_true(part[row])));
            }
            // If it does fail for a row, the machine finds out for which.
            Expr::Fails(part) => self.column(part, frame).map(|_| out[..len].fill(Packed::FALSE))?,
            Expr::If(parts) => {
                let parts = self.columns(&parts[..], frame)?;
                (0..len).for_each(|row| out[row] = parts[if is_true(parts[0][row]) { 1 } else { 2 }][row]);
            }
            Expr::Cell { access, computed, key, value } => {
                for (register, part) in computed {
                    self.intern_column(&self.column(part, frame)?, *register, frame);
                }
                let cells = self.tables[*access].cells?;
                let mut rows = [NO_ROW; ROWS];
                cells.keys().find_each(&frame.key(key), &mut rows[..len]);
                fetch(&mut out, &rows[..len], |row| cells.value(row, *value));
            }
            Expr::Among(_) | Expr::Exists(_) | Expr::Aggregate { .. } | Expr::Remembered { .. } => {
                return None;
            }
        }
        Some(out)
    }

    pub(super) fn columns(&self, exprs: &[Expr], frame: &mut Frame) -> Option<Vec<Column<Packed>>> {
        let mut columns = Vec::with_capacity(exprs.len());
        for expr in exprs {
            columns.push(self.column(expr, frame)?);
        }
        Some(columns)
    }

    pub(super) fn operands(&self, operand: Operand, frame: &Frame) -> Column<Packed> {
        match operand {
            Operand::Value(register) => *frame.values(register),
            Operand::Id(register) => {
                let ids = frame.ids(register);
                let mut values = [Packed::NULL; ROWS];
                self.interner.prefetch_values(&ids[..frame.len()]);
                (0..frame.len()).for_each(|row| values[row] = Packed::of_id(ids[row], self.interner));
                values
            }
        }
    }

    pub(super) fn intern_column(&self, values: &Column<Packed>, register: Register, frame: &mut Frame) {
        let len = frame.len();
        if len > 1 && !values[0].holds_id(self.interner) {
            self.interner.prefetch_numbers(values[..len].iter().map(|value| value.value(self.interner)));
        }
        let ids = frame.ids_mut(register);
        (0..len).for_each(|row| ids[row] = values[row].id(self.interner));
    }

    fn combine(
        &self,
        parts: &[Expr],
        start: Packed,
        frame: &mut Frame,
        step: impl Fn(Packed, Packed) -> Packed,
    ) -> Option<Column<Packed>> {
        let mut out = [start; ROWS];
        for part in parts {
            let part = self.column(part, frame)?;
            (0..frame.len()).for_each(|row| out[row] = step(out[row], part[row]));
        }
        Some(out)
    }
}

/// The first `len` rows of each column.
pub(super) fn slices(columns: &[Column<Packed>], len: usize) -> SmallVec<[&[Packed]; 4]> {
    columns.iter().map(|column| &column[..len]).collect()
}
