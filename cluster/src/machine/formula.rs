//! Evaluates formulas over the row at hand.

use bgl_eval::{CallError, Value, compare};
use smallvec::SmallVec;

use super::Machine;
use crate::fault::Fault;
use crate::plan::{Formula, Otherwise};
use crate::row::items::{self, FAULT, MISSING};

pub(super) enum Failure {
    Call(CallError),
    /// That of a nested body, which has its message already.
    Found(Box<Fault>),
}

impl From<CallError> for Failure {
    fn from(error: CallError) -> Self {
        Failure::Call(error)
    }
}

impl Machine {
    pub(super) fn evaluate(&self, formula: &Formula) -> Result<Value, Failure> {
        let interner = &self.interner;
        Ok(match formula {
            Formula::Var(var) => items::read(self.item(*var), interner),
            Formula::Constant(row) => items::read(row.bytes(), interner),
            Formula::Call(callee, arguments, span) => {
                callee.call(&self.evaluate_all(arguments)?, interner).map_err(|error| error.at(*span))?
            }
            Formula::Compare(comparison, sides, span) => {
                let left = self.evaluate(&sides[0])?;
                let right = self.evaluate(&sides[1])?;
                Value::Bool(compare(left, *comparison, right, interner).map_err(|error| error.at(*span))?)
            }
            Formula::And(all) => Value::Bool(!self.any_is(false, all)?),
            Formula::Or(all) => Value::Bool(self.any_is(true, all)?),
            Formula::Not(operand) => Value::Bool(!self.truth(operand)?),
            Formula::Fails(operand) => Value::Bool(self.evaluate(operand).is_err()),
            Formula::If(parts) => self.evaluate(&parts[if self.truth(&parts[0])? { 1 } else { 2 }])?,
            Formula::Coalesce(all) => {
                let mut values = all.iter().map(|operand| self.evaluate(operand));
                values.find(|value| !matches!(value, Ok(Value::Null))).unwrap_or(Ok(Value::Null))?
            }
            Formula::Found { var, keys, otherwise } => {
                let mut computed = keys.iter().filter(|key| !matches!(key, Formula::Var(_)));
                computed.try_for_each(|key| self.evaluate(key).map(drop))?;
                self.found(self.item(*var), otherwise)?
            }
        })
    }

    fn found(&self, item: &[u8], otherwise: &Otherwise) -> Result<Value, Failure> {
        Ok(match (item[0], otherwise) {
            (MISSING, Otherwise::Null) => Value::Null,
            (MISSING, Otherwise::False) => Value::Bool(false),
            (MISSING, Otherwise::Empty(reduction, span)) => {
                let outputs =
                    self.registry.tally(reduction, &self.interner).and_then(|it| it.finish(&self.interner));
                outputs.map_err(|error| error.at(*span))?.pop().unwrap_or(Value::Null)
            }
            (FAULT, _) if let Some(fault) = Fault::read(item) => return Err(Failure::Found(Box::new(fault))),
            _ => items::read(item, &self.interner),
        })
    }

    pub(super) fn evaluate_all(&self, formulas: &[Formula]) -> Result<SmallVec<[Value; 4]>, Failure> {
        formulas.iter().map(|formula| self.evaluate(formula)).collect()
    }

    pub(super) fn truth(&self, formula: &Formula) -> Result<bool, Failure> {
        Ok(self.evaluate(formula)? == Value::Bool(true))
    }

    /// Any value but a list has none.
    pub(super) fn items_of(&self, list: &Formula) -> Result<&[Value], Failure> {
        Ok(if let Value::List(list) = self.evaluate(list)? { self.interner.items(list) } else { &[] })
    }

    fn any_is(&self, wanted: bool, conditions: &[Formula]) -> Result<bool, Failure> {
        let mut truths = conditions.iter().map(|condition| self.truth(condition));
        truths
            .find(|truth| !matches!(truth, Ok(it) if *it != wanted))
            .transpose()
            .map(|found| found.is_some())
    }
}
