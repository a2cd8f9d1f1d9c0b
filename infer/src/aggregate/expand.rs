//! Writes an aggregate out as rules. A sum is a row of binary adders, so only a few atoms carry it from row to row.

use std::collections::BTreeMap;

use super::{Aggregate, Operation};
use crate::fold::Field;
use crate::slice::Slicer;
use crate::{Ground, InferenceError, Literal, Problem, Settings};

/// A literal of a rule takes about as much time and memory as this many steps of the budget.
const STEPS_FOR_A_LITERAL: u64 = 2;

/// The same problem with no aggregates. It has the same atoms, and more after those.
pub(crate) fn expanded(problem: &Problem, settings: &Settings) -> Result<Problem, InferenceError> {
    let mut plain = problem.clone();
    let aggregates = std::mem::take(&mut plain.ground.aggregates);
    if !aggregates.is_empty() {
        let needed = Slicer::new(&problem.ground).slice(&problem.queries, &problem.evidence).originals;
        let needed = hashbrown::HashSet::<u32>::from_iter(needed);
        for aggregate in aggregates.iter().filter(|it| needed.contains(&it.first_outcome().atom())) {
            add_rules(aggregate, &mut plain.ground, settings)?;
        }
    }
    Ok(plain)
}

/// Adds the rules of its outcomes.
pub(super) fn add_rules(
    aggregate: &Aggregate,
    ground: &mut Ground,
    settings: &Settings,
) -> Result<(), InferenceError> {
    let size =
        (12 * aggregate.members.len() + aggregate.outcomes.len()) as u64 * u64::from(aggregate.fold.width);
    if size * STEPS_FOR_A_LITERAL > settings.budget {
        return Err(InferenceError::TOO_WIDE);
    }
    let mut bodies = vec![Vec::new(); aggregate.outcomes.len()];
    for &field in &aggregate.fold.fields {
        let rows = aggregate.members.iter().map(|&(state, member)| (field.of(state), member));
        let rows = rows.filter(|&(amount, _)| amount != 0);
        let values = aggregate.outcomes.iter().map(|&(state, _)| field.of(state)).zip(&mut bodies);
        match field.operation {
            Operation::Add => {
                let bits = sum(field, rows, ground);
                for (value, body) in values {
                    body.extend(
                        (0..).zip(&bits).map(|(bit, &it)| if value >> bit & 1 == 1 { it } else { !it }),
                    );
                }
            }
            Operation::Max => {
                let by_value = greatest(rows, ground);
                values.for_each(|(value, body)| body.push(by_value[&value]));
            }
        }
    }
    aggregate.outcomes.iter().zip(bodies).for_each(|(&(_, outcome), body)| ground.rule(outcome, body));
    Ok(())
}

/// The bits of the sum, the lowest first.
fn sum(
    field: Field,
    rows: impl Iterator<Item = (i128, Literal)> + Clone,
    ground: &mut Ground,
) -> Vec<Literal> {
    let has_negatives = rows.clone().any(|(amount, _)| amount < 0);
    let mut bits = Vec::new();
    let mut most = 0;
    for (amount, row) in rows {
        most += amount;
        bits.resize(if has_negatives { field.width } else { most.ilog2() + 1 } as usize, Literal::FALSE);
        let mut carry = Literal::FALSE;
        for (place, bit) in bits.iter_mut().enumerate() {
            let added = if amount >> place & 1 == 1 { row } else { Literal::FALSE };
            let differ = exclusive_or(*bit, added, ground);
            let carries = [and(*bit, added, ground), and(differ, carry, ground)];
            *bit = exclusive_or(differ, carry, ground);
            carry = !and(!carries[0], !carries[1], ground);
        }
    }
    bits
}

/// For each value, what holds if it is the greatest.
fn greatest(rows: impl Iterator<Item = (i128, Literal)>, ground: &mut Ground) -> BTreeMap<i128, Literal> {
    let mut by_amount = BTreeMap::<i128, Vec<Literal>>::new();
    rows.for_each(|(amount, row)| by_amount.entry(amount).or_default().push(row));
    let mut none_greater = Literal::TRUE;
    let mut found = BTreeMap::new();
    for (amount, rows) in by_amount.into_iter().rev() {
        let any = ground.any_of(rows);
        found.insert(amount, and(none_greater, any, ground));
        none_greater = and(none_greater, !any, ground);
    }
    found.insert(0, none_greater);
    found
}

fn and(one: Literal, other: Literal, ground: &mut Ground) -> Literal {
    match (one, other) {
        (Literal::FALSE, _) | (_, Literal::FALSE) => Literal::FALSE,
        (Literal::TRUE, only) | (only, Literal::TRUE) => only,
        _ => ground.all_of([one, other]),
    }
}

fn exclusive_or(one: Literal, other: Literal, ground: &mut Ground) -> Literal {
    match (one, other) {
        (Literal::FALSE, only) | (only, Literal::FALSE) => only,
        _ => {
            let head = ground.all_of([one, !other]);
            ground.rule(head, [!one, other]);
            head
        }
    }
}
