//! Evaluates expressions over the registers.

use std::cmp::Ordering;
use std::ops::ControlFlow::Break;

use bgl_base::Span;
use bgl_ir::Comparison;

use super::Registers;
use super::failure::Failure;
use super::held::NO_SETS;
use super::machine::{Machine, Stop};
use super::op::{Expr, Operand, Register, Step};
use crate::registry::Function;
use crate::value::Packed;
use crate::{CallError, Interner, Value};

type Evaluated<T> = Result<T, Box<Failure>>;

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn read(&self, operand: Operand) -> Packed {
        match operand {
            Operand::Id(register) => Packed::of_id(self.registers.ids[register], self.interner),
            Operand::Value(register) => self.registers.values[register],
        }
    }

    /// Most operands are plain, and need no call.
    #[inline(always)]
    pub(super) fn evaluate(&mut self, expr: &Expr) -> Evaluated<Packed> {
        match expr {
            Expr::Operand(operand) => Ok(self.read(*operand)),
            Expr::Constant(value) => Ok(*value),
            _ => self.compute(expr),
        }
    }

    pub(super) fn truth(&mut self, expr: &Expr) -> Evaluated<bool> {
        Ok(match expr {
            Expr::SameId { left, right, expected } => {
                (self.registers.ids[*left] == self.registers.ids[*right]) == *expected
            }
            Expr::Compare { comparison, operands, span } => {
                let left = self.evaluate(&operands[0])?;
                let right = self.evaluate(&operands[1])?;
                match compare(left, *comparison, right, self.interner) {
                    Some(truth) => truth,
                    None => return Err(self.unlike(left, right, *span)),
                }
            }
            Expr::Among(operands) => {
                let item = self.evaluate(&operands[0])?;
                let list = self.evaluate(&operands[1])?;
                self.interner.has_item(list.value(self.interner), item.value(self.interner))
            }
            Expr::And(conditions) => !self.any_is(false, conditions)?,
            Expr::Or(conditions) => self.any_is(true, conditions)?,
            Expr::Not(condition) => !self.truth(condition)?,
            Expr::Fails(operand) => self.evaluate(operand).is_err(),
            Expr::Exists(steps) => match self.solve(steps) {
                (false, Some(failure)) => return Err(failure),
                (is_found, _) => is_found,
            },
            _ => self.evaluate(expr)? == Packed::TRUE,
        })
    }

    /// Evaluates the expressions onto the stack, and tells where they start.
    #[inline(always)]
    pub(super) fn push_all(&mut self, exprs: &[Expr]) -> Evaluated<usize> {
        let start = self.registers.stack.len();
        for expr in exprs {
            let value = self.evaluate(expr).inspect_err(|_| self.registers.stack.truncate(start))?;
            self.registers.stack.push(value);
        }
        Ok(start)
    }

    fn compute(&mut self, expr: &Expr) -> Evaluated<Packed> {
        match expr {
            Expr::Operand(_) | Expr::Constant(_) => self.evaluate(expr),
            Expr::Call { function, arguments, span } => self.call(function, arguments, *span),
            Expr::If(parts) => {
                let branch = if self.truth(&parts[0])? { 1 } else { 2 };
                self.evaluate(&parts[branch])
            }
            Expr::Coalesce(options) => {
                let mut values = options.iter().map(|option| self.evaluate(option));
                values.find(|value| !matches!(value, Ok(Packed::NULL))).unwrap_or(Ok(Packed::NULL))
            }
            Expr::Cell { access, computed, key, value } => {
                for (register, expr) in computed {
                    let part = self.evaluate(expr)?;
                    self.registers.ids[*register] = part.id(self.interner);
                }
                let ids = &self.registers.ids;
                let cell = self.tables[*access].cells.and_then(|cells| cells.get(|column| ids[key[column]]));
                Ok(cell.map_or(Packed::NULL, |values| values[*value]))
            }
            Expr::Aggregate { aggregate, steps, span } => self.aggregate(*aggregate, steps, *span),
            Expr::Remembered { memo, key, least_work, expr } => self.cache(*memo, key, *least_work, expr),
            Expr::SameId { .. }
            | Expr::Compare { .. }
            | Expr::Among(_)
            | Expr::And(_)
            | Expr::Or(_)
            | Expr::Not(_)
            | Expr::Fails(_)
            | Expr::Exists(_) => self.truth(expr).map(Packed::truth),
        }
    }

    #[inline(always)]
    fn call(&mut self, function: &Function, arguments: &[Expr], span: Span) -> Evaluated<Packed> {
        let interner = self.interner;
        let result = match arguments {
            [left, right] => function.call_binary(self.evaluate(left)?, self.evaluate(right)?, interner),
            _ => {
                let start = self.push_all(arguments)?;
                let result = function.call(&self.registers.stack[start..], interner);
                self.registers.stack.truncate(start);
                result
            }
        };
        result.map_err(|error| error.at(span).into())
    }

    fn any_is(&mut self, wanted: bool, conditions: &[Expr]) -> Evaluated<bool> {
        for condition in conditions {
            if self.truth(condition)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Runs a nested body. Tells whether it stopped at a solution, and its least failure.
    #[inline(never)]
    fn solve(&mut self, steps: &[Step]) -> (bool, Option<Box<Failure>>) {
        let taint = self.taint.take();
        let failure = self.outcome.failure.take();
        let is_found = self.run(steps, &NO_SETS) == Break(Stop::Found);
        self.taint = taint;
        (is_found, std::mem::replace(&mut self.outcome.failure, failure))
    }

    #[inline(never)]
    fn aggregate(&mut self, place: usize, steps: &[Step], span: Span) -> Evaluated<Packed> {
        let (_, failure) = self.solve(steps);
        let mut outputs = Vec::new();
        // Finishing also resets the state, so it comes before any return.
        let finished = self.registers.aggregates[place].finish(0, &mut outputs, self.interner);
        failure.map_or(Ok(()), Err)?;
        let answer =
            finished.and_then(|()| Packed::of_result(outputs.pop().unwrap_or(Value::Null), self.interner));
        answer.map_err(|error| error.at(span).into())
    }

    #[inline(never)]
    fn cache(&mut self, memo: usize, key: &[Register], least_work: u64, expr: &Expr) -> Evaluated<Packed> {
        if let Some(answer) = self.registers.memos[memo].get(|column| self.registers.ids[key[column]]) {
            return Ok(answer);
        }
        let start = self.outcome.work;
        let answer = self.evaluate(expr)?;
        if self.outcome.work - start >= least_work {
            let Registers { ids, memos, .. } = &mut *self.registers;
            memos[memo].insert(|column| ids[key[column]], answer);
        }
        Ok(answer)
    }

    #[cold]
    fn unlike(&self, left: Packed, right: Packed, span: Option<Span>) -> Box<Failure> {
        let error = unlike(left.value(self.interner), right.value(self.interner), self.interner);
        span.into_iter().fold(error, CallError::at).into()
    }
}

pub(crate) fn unlike(left: Value, right: Value, interner: &Interner) -> CallError {
    let describe = |value: Value| format!("{} ({})", interner.abridge(value), value.type_name());
    CallError::new(format!("cannot compare {} with {}", describe(left), describe(right)))
}

/// The result of a comparison, or none if it asks for the order of unlike types.
#[inline(always)]
pub(crate) fn compare(
    left: Packed,
    comparison: Comparison,
    right: Packed,
    interner: &Interner,
) -> Option<bool> {
    let is_equal = || left == right || left.compare(right, interner) == Some(Ordering::Equal);
    let in_order = |test: fn(Ordering) -> bool| match left.compare(right, interner) {
        Some(order) => Some(test(order)),
        None => (left == Packed::NULL || right == Packed::NULL).then_some(false),
    };
    match comparison {
        Comparison::Same => Some(left == right),
        Comparison::Different => Some(left != right),
        Comparison::Equal => Some(is_equal()),
        Comparison::Unequal => Some(!is_equal()),
        Comparison::Less => in_order(Ordering::is_lt),
        Comparison::LessOrEqual => in_order(Ordering::is_le),
        Comparison::Greater => in_order(Ordering::is_gt),
        Comparison::GreaterOrEqual => in_order(Ordering::is_ge),
    }
}
