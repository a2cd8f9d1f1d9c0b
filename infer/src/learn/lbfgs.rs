//! The limited-memory BFGS method, over the weights and the logarithms of the probabilities.
//!
//! A step can make a formula leave [0, 1], where the objective has no value. So steps are halved until one has, which the
//! line searches of general libraries do not allow for.

use std::collections::VecDeque;

use super::{LearningError, Objective, Point, Summit};

const MOST_ITERATIONS: u64 = 1_000;
/// How many steps the estimate of the curvature rests on.
const MEMORY: usize = 20;
/// A step must gain this share of what its slope promises (Armijo's condition).
const ENOUGH: f64 = 1e-4;
const MOST_HALVINGS: usize = 50;
/// No step changes the logarithm of a probability by more than this.
const LONGEST_STEP: f64 = 4.0;
/// It has converged once this many steps in a row each gain less than this share of the objective.
const STEPS_AT_REST: u32 = 3;
const LEAST_GAIN: f64 = 1e-11;

/// A step, and how much the gradient fell over it.
type Pair = [Vec<f64>; 2];

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(one, other)| one * other).sum()
}

pub(super) fn climb(objective: &Objective<'_>, mut point: Point) -> Result<Summit, LearningError> {
    let smoothing = objective.settings.smoothing;
    // This makes the steps the same whatever units the inputs are in.
    let information = objective.model.information(&point.parameters);
    let scales =
        Vec::from_iter(information.into_iter().map(|it| if it > 0.0 { 1.0 / (it + smoothing) } else { 1.0 }));
    let mut gradient = objective.free_gradient(&point, smoothing);
    let mut pairs = VecDeque::<Pair>::new();
    let mut at_rest = 0;
    for iterations in 1..=MOST_ITERATIONS {
        let direction = direction(&gradient, &pairs, &scales);
        let Some((next, step)) = line_search(objective, &point, &gradient, direction)? else {
            if pairs.is_empty() {
                return Ok((point, iterations - 1, true));
            }
            pairs.clear();
            continue;
        };
        let next_gradient = objective.free_gradient(&next, smoothing);
        let fall = Vec::from_iter(gradient.iter().zip(&next_gradient).map(|(old, new)| old - new));
        if dot(&step, &fall) > 0.0 {
            pairs.truncate(MEMORY - 1);
            pairs.push_front([step, fall]);
        } else {
            pairs.clear();
        }
        at_rest =
            if next.value - point.value <= LEAST_GAIN * (1.0 + next.value.abs()) { at_rest + 1 } else { 0 };
        point = next;
        gradient = next_gradient;
        objective.report(iterations, &point);
        if at_rest == STEPS_AT_REST {
            return Ok((point, iterations, true));
        }
    }
    Ok((point, MOST_ITERATIONS, false))
}

/// The two-loop recursion. The latest pair comes first.
fn direction(gradient: &[f64], pairs: &VecDeque<Pair>, scales: &[f64]) -> Vec<f64> {
    let add = |sum: &mut [f64], factor: f64, other: &[f64]| {
        sum.iter_mut().zip(other).for_each(|(sum, it)| *sum += factor * it)
    };
    let mut direction = gradient.to_vec();
    let mut shares = Vec::new();
    for [step, fall] in pairs {
        let share = *shares.push_mut(dot(step, &direction) / dot(step, fall));
        add(&mut direction, -share, fall);
    }
    let length = pairs.front().map_or(1.0, |[step, fall]| {
        dot(step, fall) / fall.iter().zip(scales).map(|(fall, scale)| fall * fall * scale).sum::<f64>()
    });
    direction.iter_mut().zip(scales).for_each(|(it, scale)| *it *= length * scale);
    for ([step, fall], share) in pairs.iter().zip(shares).rev() {
        let correction = share - dot(fall, &direction) / dot(step, fall);
        add(&mut direction, correction, step);
    }
    direction
}

/// A better point along the direction, and the step to it.
fn line_search(
    objective: &Objective<'_>,
    point: &Point,
    gradient: &[f64],
    mut step: Vec<f64>,
) -> Result<Option<(Point, Vec<f64>)>, LearningError> {
    let groups = &objective.model.group_of;
    let longest = step
        .iter()
        .zip(groups)
        .filter(|(_, group)| group.is_some())
        .fold(LONGEST_STEP, |it, (step, _)| step.abs().max(it));
    step.iter_mut().for_each(|it| *it *= LONGEST_STEP / longest);
    for _ in 0..MOST_HALVINGS {
        let promised = dot(gradient, &step);
        if promised.is_nan() || promised <= f64::EPSILON * (1.0 + point.value.abs()) {
            break;
        }
        let moved = |((value, step), group): ((&f64, &f64), &Option<usize>)| match group {
            Some(_) => value * step.exp(),
            None => value + step,
        };
        let parameters =
            objective.model.normalised(point.parameters.iter().zip(&step).zip(groups).map(moved).collect());
        if let Some(next) =
            objective.try_at(parameters)?.filter(|it| it.value >= point.value + ENOUGH * promised)
        {
            return Ok(Some((next, step)));
        }
        step.iter_mut().for_each(|it| *it /= 2.0);
    }
    Ok(None)
}
