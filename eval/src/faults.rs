//! The errors that any back end must word as this one does.

use std::ops::Range;

use bgl_base::{Diagnostic, Span};
use bgl_ir::{Program, Relation, RelationId, Routine, Rule, Time};

use crate::{CallError, Interner, RunError, Value};

/// Ends the run at one cell of a relation.
pub fn in_cell(
    error: CallError,
    relation: &Relation,
    key: impl Iterator<Item = Value>,
    interner: &Interner,
) -> RunError {
    error.at(relation.span).into_run_error(&format!("for {}", describe_cell(relation, key, interner)))
}

pub(crate) fn describe_cell(
    relation: &Relation,
    key: impl Iterator<Item = Value>,
    interner: &Interner,
) -> String {
    let name = &relation.name;
    let key = key.take(relation.key_count() - usize::from(relation.is_window()));
    let key = Vec::from_iter(key.map(|value| interner.abridge(value)));
    if key.is_empty() { format!("`{name}`") } else { format!("`{name}` of {}", key.join(", ")) }
}

/// For a cell that can have only one value.
pub fn two_values() -> CallError {
    CallError::new("there are two different values")
}

/// For a start and an end that make no interval.
pub fn no_interval(ends: &[Value], interner: &Interner) -> CallError {
    CallError::new(match *ends {
        [Value::Time(start), Value::Time(end)] => {
            format!("the interval from {} to {} ends before it starts", Time(start), Time(end))
        }
        [Value::Time(_), other] | [other, _] => {
            format!("an interval has {} in place of a time", interner.show(other))
        }
        _ => unreachable!("an interval has two ends"),
    })
}

/// The integers of `:range`. With a null end there are none.
pub fn integer_range(low: Value, high: Value, interner: &Interner) -> Result<Range<i64>, CallError> {
    match (low, high) {
        (Value::Int(low), Value::Int(high)) => Ok(low..high),
        (Value::Null, _) | (_, Value::Null) => Ok(0..0),
        (Value::Int(_), other) | (other, _) => {
            let shown = interner.abridge(other);
            Err(CallError::new(format!("`:range` takes integers, but {shown} is {}", other.type_name())))
        }
    }
}

/// For a recursion that has met the limit on rounds.
pub fn too_many_rounds(rule: &Rule, limit: u64) -> RunError {
    let message = format!("{} was still making new values after {limit} rounds", rule.label);
    limit_error(
        rule.span,
        message,
        "bound the values with a comparison, or raise the limit with `--max-rounds`",
    )
}

/// For two values of a relation that its merge predicate does not join.
pub fn no_join(
    pair: [Value; 2],
    routine: &Routine,
    relation: RelationId,
    program: &Program,
    interner: &Interner,
) -> RunError {
    let [left, right] = pair.map(|value| interner.show(value));
    let answers = &program[routine.answers];
    let error = CallError::new(format!("`{}` gives no result for {left} and {right}", answers.name))
        .at(answers.span)
        .with_hint("a merge predicate must join any two values");
    error.into_run_error(&format!("in the merge of `{}`", program[relation].name))
}

pub(crate) fn limit_error(span: Span, message: String, hint: &str) -> RunError {
    RunError::fault(Diagnostic::error(span, message).with_hint(hint))
}
