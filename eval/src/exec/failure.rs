//! Decides whether a failing expression is an error.
//!
//! It is one only for a row that passes every premise that does not depend on it. So the row goes on through
//! the rest of the plan, *tainted*, skipping the steps that need the missing result. Of the tainted rows that
//! reach the end the least is reported, whichever thread found it and whenever.

use std::cmp::Ordering;

use bgl_base::Span;
use bgl_ir::{Var, Variables};

use super::held::HeldSets;
use super::machine::{Flow, Machine};
use super::op::{End, Shown, Step};
use crate::{CallError, Id, Interner, RunError, Value};

/// A failed expression, with the row that it failed for.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    error: CallError,
    row: Vec<(Var, Value)>,
}

pub(super) struct Taint {
    failure: Box<Failure>,
    premise: usize,
}

impl Taint {
    pub(super) fn failure(&self) -> Box<Failure> {
        self.failure.clone()
    }
}

impl From<CallError> for Box<Failure> {
    #[cold]
    fn from(error: CallError) -> Self {
        Box::new(Failure { error, row: Vec::new() })
    }
}

impl Failure {
    /// Puts it in `least`, unless that has a lesser one.
    pub(crate) fn keep_least(self: Box<Self>, least: &mut Option<Box<Failure>>, interner: &Interner) {
        if least.as_ref().is_none_or(|other| self.compare(other, interner).is_lt()) {
            *least = Some(self);
        }
    }

    /// The error of the rule or fold that has this label, place and variables.
    pub(crate) fn report(
        self,
        label: &str,
        span: Span,
        variables: &Variables,
        interner: &Interner,
    ) -> RunError {
        let show =
            |&(var, value): &(Var, Value)| format!("{} = {}", variables.name(var), interner.abridge(value));
        let row: Vec<String> = self.row.iter().map(show).collect();
        let context = if row.is_empty() { String::new() } else { format!(", with {}", row.join(", ")) };
        self.error.at(span).into_run_error(&format!("in {label}{context}"))
    }

    fn compare(&self, other: &Failure, interner: &Interner) -> Ordering {
        let order = |(left, right): (&(Var, Value), &(Var, Value))| {
            left.0.cmp(&right.0).then_with(|| interner.total_order(left.1, right.1))
        };
        let rows = self.row.iter().zip(&other.row).map(order).find(|order| order.is_ne());
        rows.unwrap_or_else(|| {
            self.row.len().cmp(&other.row.len()).then_with(|| self.error.cmp(&other.error))
        })
    }
}

impl Machine<'_> {
    /// Goes on with a row whose `step` has failed. Of two failures in one row, the one written first stands.
    #[cold]
    pub(super) fn fail(
        &mut self,
        failure: Box<Failure>,
        step: &Step,
        rest: &[Step],
        held: &HeldSets<'_>,
    ) -> Flow {
        let premise = step.role.premise.unwrap_or(usize::MAX);
        if self.taint.as_ref().is_some_and(|taint| taint.premise <= premise) {
            return self.skip(step, rest, held);
        }
        let outer = self.taint.replace(Box::new(Taint { failure, premise }));
        let flow = self.skip(step, rest, held);
        self.taint = outer;
        flow
    }

    #[cold]
    pub(super) fn must_skip(&self, step: &Step) -> bool {
        let is_cut_off =
            step.role.ordered && step.role.premise > self.taint.as_ref().map(|taint| taint.premise);
        is_cut_off || step.role.reads.iter().any(|register| self.poisoned.contains(register))
    }

    #[cold]
    pub(super) fn skip(&mut self, step: &Step, rest: &[Step], held: &HeldSets<'_>) -> Flow {
        let count = self.poisoned.len();
        self.poisoned.extend(&step.role.writes);
        let flow = self.run(rest, held);
        self.poisoned.truncate(count);
        flow
    }

    /// Notes a failure that nothing excused.
    #[cold]
    pub(super) fn record(&mut self, mut failure: Box<Failure>, end: &End, held: &HeldSets<'_>) {
        let interner = self.interner;
        let least_member = |slot: usize| {
            let mut least = Value::Null;
            held.get(slot).each(|id| {
                least = std::cmp::min_by(least, interner.value(Id(id)), |&a, &b| interner.total_order(a, b));
            });
            least
        };
        let shown = end.shown.iter().filter(|(var, _)| !self.poisoned.contains(&var.index()));
        let row = shown.map(|&(var, shown)| match shown {
            Shown::Single(operand) => (var, self.read(operand).value(interner)),
            Shown::Held(slot) => (var, least_member(slot)),
        });
        failure.row.splice(..0, row);
        failure.keep_least(&mut self.outcome.failure, interner);
    }
}
