//! Fixed-point iteration: rounds that replace values until they settle.

use std::sync::Arc;

use bgl_ir::{Iterated, Iteration};

use super::StratumRun;
use super::routine::Answered;
use crate::context::Context;
use crate::faults::limit_error;
use crate::storage::{Cells, Contents, key_of};
use crate::value::Packed;
use crate::{Id, Interner, Relation, RunError};

/// A cell that a round has changed by more than its tolerance.
struct Move {
    /// It is infinite if the cell is new, or is no number.
    distance: f64,
    key: Vec<u32>,
    /// The old value, if there was one, and the new.
    values: (Option<Packed>, Packed),
}

/// `contents` has the values at the start, and what the first round derives from those.
pub(super) fn run(
    run: &StratumRun<'_>,
    iteration: &Iteration,
    contents: &mut Contents,
) -> Result<(), RunError> {
    let context = run.context;
    let mut own = contents.to_vec();
    for round in 1_u64.. {
        let moves = iteration
            .parts
            .iter()
            .filter_map(|part| Some((part, update(part, &mut own, &context.interner)?)));
        let Some((part, largest)) = moves.max_by(|left, right| left.1.distance.total_cmp(&right.1.distance))
        else {
            break;
        };
        if round >= context.settings.max_changes.into() {
            return Err(unsettled(context, part, &largest));
        }
        let declared = &context.program[part.result];
        context.check_interrupt(&format!("the iteration of `{}`", declared.name), declared.span)?;
        // What a routine has answered may rest on the values of the last round.
        let answered = Answered::default();
        for &stratum in &iteration.strata {
            StratumRun { stratum: &context.program.strata[stratum], answered: &answered, ..*run }
                .run(&mut own)?;
        }
    }
    for part in &iteration.parts {
        contents[part.result.index()] = own[part.last.index()].take();
    }
    Ok(())
}

/// Writes the next values over the last, and gives the largest move beyond the tolerance.
fn update(part: &Iterated, contents: &mut Contents, interner: &Interner) -> Option<Move> {
    let next = contents[part.next.index()].clone()?;
    let next: &Cells = next.cells()?;
    let last: &mut Relation = Arc::make_mut(contents[part.last.index()].as_mut()?);
    let cells = last.cells_mut()?;
    let mut largest: Option<Move> = None;
    for row in 0..next.keys().len() {
        let key = next.keys().get(row);
        let new = next.values(row);
        let found = cells.keys().find(key_of(key));
        for (column, &value) in new.iter().enumerate() {
            let old = found.map(|found| cells.value(found, column));
            let distance = distance(old, value, interner);
            let is_larger = |other: &Move| {
                distance > other.distance || distance == other.distance && is_less(key, &other.key, interner)
            };
            if distance > part.tolerance && largest.as_ref().is_none_or(is_larger) {
                largest = Some(Move { distance, key: key.to_vec(), values: (old, value) });
            }
        }
        match found {
            Some(found) => cells.values_mut(found).copy_from_slice(new),
            None => _ = cells.push(key_of(key), new),
        }
    }
    last.refresh_counts();
    largest
}

fn distance(old: Option<Packed>, new: Packed, interner: &Interner) -> f64 {
    use crate::Value::Int;
    match (old.map(|old| old.value(interner)), new.value(interner)) {
        _ if old == Some(new) => 0.0,
        (Some(Int(old)), Int(new)) => old.abs_diff(new) as f64,
        (old, new) => {
            old.and_then(|old| Some((old.as_f64()? - new.as_f64()?).abs())).unwrap_or(f64::INFINITY)
        }
    }
}

/// The order of rows depends on timing, so of equal moves the one with the least key is reported.
fn is_less(key: &[u32], other: &[u32], interner: &Interner) -> bool {
    let order = |(&own, &other): (&u32, &u32)| {
        interner.total_order(interner.value(Id(own)), interner.value(Id(other)))
    };
    key.iter().zip(other).map(order).find(|order| order.is_ne()).is_some_and(|order| order.is_lt())
}

fn unsettled(context: &Context, part: &Iterated, largest: &Move) -> RunError {
    let declared = &context.program[part.result];
    let show = |value: Packed| context.interner.abridge(value.value(&context.interner));
    let cell = context.describe_cell(part.result, &largest.key);
    let change = match largest.values {
        (Some(old), new) if largest.distance.is_finite() => {
            format!("moved by {:?}, from {} to {}", largest.distance, show(old), show(new))
        }
        (Some(old), new) => format!("changed from {} to {}", show(old), show(new)),
        (None, _) => "was new".to_owned(),
    };
    let rounds = context.settings.max_changes;
    let message =
        format!("`{}` has not converged after {rounds} rounds: in the last, {cell} {change}", declared.name);
    limit_error(
        declared.span,
        message,
        "widen the tolerance of `converge`, or allow more rounds with `--max-changes`",
    )
}
