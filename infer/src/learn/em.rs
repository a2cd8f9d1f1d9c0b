//! Expectation maximisation, with the squared extrapolation of Varadhan and Roland (SQUAREM).

use super::{LearningError, Objective, Point, Summit};

const MOST_ITERATIONS: u64 = 3_000;
/// It has converged once a cycle gains less than this share of the objective, and moves no parameter by more than the second.
const LEAST_GAIN: f64 = 1e-10;
const LEAST_MOVE: f64 = 1e-4;
/// An extrapolation leaves a probability at least this share of its value, as one that reached 0 could not come back.
const LEAST_SHARE: f64 = 0.1;

pub(super) fn climb(objective: &Objective<'_>, mut point: Point) -> Result<Summit, LearningError> {
    let mut longest = 1.0;
    for iterations in (2..MOST_ITERATIONS).step_by(2) {
        let once = objective.at(update(objective, &point))?;
        let twice = update(objective, &once);
        let steps = || {
            let values = point.parameters.iter().zip(&once.parameters).zip(&twice);
            values.map(|((start, once), twice)| (once - start, twice - 2.0 * once + start))
        };
        let (first, second) =
            steps().fold((0.0, 0.0), |sums, it| (sums.0 + it.0 * it.0, sums.1 + it.1 * it.1));
        let length = f64::sqrt(first / second).min(longest).max(1.0);
        let leap = steps().zip(&point.parameters).zip(&twice).map(|(((step, bend), start), twice)| {
            (start + 2.0 * length * step + length * length * bend).max(LEAST_SHARE * twice)
        });
        let leap =
            objective.try_at(objective.model.normalised(leap.collect()))?.filter(|it| it.value >= once.value);
        longest = match leap {
            Some(_) if length == longest => 4.0 * longest,
            Some(_) => longest,
            None => f64::max(1.0, length / 4.0),
        };
        let next = leap.map_or_else(|| objective.at(twice), Ok)?;
        let moves = next.parameters.iter().zip(&point.parameters).map(|(new, old)| (new - old).abs());
        let is_at_rest = next.value - point.value <= LEAST_GAIN * (1.0 + next.value.abs())
            && moves.fold(0.0, f64::max) <= LEAST_MOVE;
        point = next;
        objective.report(iterations, &point);
        if is_at_rest {
            return Ok((point, iterations, true));
        }
    }
    Ok((point, MOST_ITERATIONS, false))
}

/// Each group in proportion to its expected counts. One that has none stays as it is.
fn update(objective: &Objective<'_>, Point { parameters, gradient, .. }: &Point) -> Vec<f64> {
    let count = |(value, slope): (&f64, &f64)| f64::max(value * slope, 0.0) + objective.settings.smoothing;
    let mut counts = Vec::from_iter(parameters.iter().zip(gradient).map(count));
    for group in &objective.model.groups {
        if group.members.iter().all(|&member| counts[member] < 1e-200) {
            group.members.iter().for_each(|&member| counts[member] = parameters[member]);
        }
    }
    objective.model.normalised(counts)
}
