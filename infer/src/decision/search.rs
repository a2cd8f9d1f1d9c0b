//! Branch and bound over the sets of switches that are on, and a local search if that runs out of steps.
//!
//! One reading of the objective gives the value of every set that has one switch more. So a set that cannot grow is never
//! read, and the best additions are followed first.

use super::DecisionError;
use super::constraint::Checker;
use super::objective::{IMPOSSIBLE, Objective};
use crate::strata::Truth;
use crate::{InferenceError, Settings};

/// This many products, or literals of the constraint, take about as long as one step of the budget.
const WORK_FOR_A_STEP: u64 = 32;
/// A part with no more switches than this is searched in full, even if others have spent the budget.
const FEW_SWITCHES: usize = 4;

pub(super) struct Best {
    pub value: f64,
    pub is_on: Vec<bool>,
    pub is_optimal: bool,
}

struct Search<'s> {
    objective: &'s Objective<'s>,
    checker: Option<Checker<'s>>,
    settings: &'s Settings,
    switches: Vec<Truth>,
    best: Best,
    work: u64,
    readings: u64,
}

/// A set that is being extended.
struct Frame {
    /// The switches that it can take, the best first. Those before `next` have had their turn.
    candidates: Vec<usize>,
    next: usize,
    /// Those that were unknown, and that it cannot take.
    excluded: Vec<usize>,
}

/// Takes the steps of the exact search from `steps_left`.
pub(super) fn best(
    objective: &Objective<'_>,
    checker: Option<Checker<'_>>,
    steps_left: &mut u64,
    settings: &Settings,
) -> Result<Best, DecisionError> {
    let count = objective.switch_count;
    let best = Best { value: IMPOSSIBLE, is_on: vec![false; count], is_optimal: false };
    let switches = vec![Truth::Unknown; count];
    let mut search = Search { objective, checker, settings, switches, best, work: 0, readings: 0 };
    let limit = if count <= FEW_SWITCHES { u64::MAX } else { steps_left.saturating_mul(WORK_FOR_A_STEP) };
    search.best.is_optimal = search.branch_and_bound(limit)?;
    *steps_left = steps_left.saturating_sub(search.work / WORK_FOR_A_STEP);
    match search.best {
        Best { value: IMPOSSIBLE, is_optimal: true, .. } => return Err(DecisionError::Infeasible),
        Best { is_optimal: true, .. } => {}
        _ => search.improve()?,
    }
    if search.best.value == IMPOSSIBLE {
        return Err(DecisionError::NoneFound);
    }
    search.switches = search.best.is_on.iter().copied().map(Truth::of).collect();
    Ok(Best { value: search.read()?.0, ..search.best })
}

impl Search<'_> {
    /// Tells whether it finished within that much work.
    fn branch_and_bound(&mut self, limit: u64) -> Result<bool, InferenceError> {
        let (value, _) = self.read()?;
        self.offer(value, None);
        let mut frames = Vec::from_iter(self.enter(&Vec::from_iter(0..self.switches.len()))?);
        while let Some(Frame { candidates, next, .. }) = frames.last_mut() {
            if self.work > limit {
                return Ok(false);
            }
            if *next > 0 {
                self.switches[candidates[*next - 1]] = Truth::False;
            }
            if *next + 1 >= candidates.len() || !self.may_improve() {
                let done =
                    frames.pop().into_iter().flat_map(|it| it.candidates.into_iter().chain(it.excluded));
                done.for_each(|switch| self.switches[switch] = Truth::Unknown);
                continue;
            }
            self.switches[candidates[*next]] = Truth::True;
            *next += 1;
            let open = candidates[*next..].to_vec();
            frames.extend(self.enter(&open)?);
        }
        Ok(true)
    }

    /// Offers each set that has one more of the `open` switches. Gives the frame, if any can be taken.
    fn enter(&mut self, open: &[usize]) -> Result<Option<Frame>, InferenceError> {
        let (mut candidates, excluded): (Vec<usize>, Vec<usize>) =
            open.iter().partition(|&&it| self.allows_with(Some(it)));
        if candidates.is_empty() {
            return Ok(None);
        }
        excluded.iter().for_each(|&switch| self.switches[switch] = Truth::False);
        let (_, values) = self.read()?;
        candidates.sort_by(|&one, &other| values[other].total_cmp(&values[one]));
        candidates.iter().for_each(|&switch| self.offer(values[switch], Some(switch)));
        Ok(Some(Frame { candidates, next: 0, excluded }))
    }

    fn may_improve(&mut self) -> bool {
        self.work += self.objective.size / 2;
        self.allows_with(None)
            && self.objective.bound(&self.switches) > self.best.value + self.objective.noise
    }

    /// Whether the constraint may hold, with `more` turned on if that is an unknown switch.
    fn allows_with(&mut self, more: Option<usize>) -> bool {
        let Some(checker) = &mut self.checker else { return true };
        self.work += checker.size;
        more.iter().for_each(|&switch| self.switches[switch] = Truth::True);
        let is_allowed = checker.allows(&self.switches);
        more.iter().for_each(|&switch| self.switches[switch] = Truth::Unknown);
        is_allowed
    }

    fn read(&mut self) -> Result<(f64, Vec<f64>), InferenceError> {
        self.settings.check_interrupt()?;
        self.work += self.objective.size;
        self.readings += 1;
        if self.readings.is_multiple_of(64) {
            self.settings.report(|| format!("deciding, best {:.6}", self.best.value));
        }
        Ok(self.objective.read(&self.switches))
    }

    /// Keeps the switches that are on, with one `turned` over, if they are better and keep the constraint.
    fn offer(&mut self, value: f64, turned: Option<usize>) {
        if value <= self.best.value + self.objective.noise {
            return;
        }
        let mut is_on = Vec::from_iter(self.switches.iter().map(|&it| it == Truth::True));
        turned.into_iter().for_each(|switch| is_on[switch] = !is_on[switch]);
        self.work += self.checker.as_ref().map_or(0, |checker| checker.size);
        let whole = Vec::from_iter(is_on.iter().copied().map(Truth::of));
        if self.checker.as_mut().is_none_or(|checker| checker.allows(&whole)) {
            self.best = Best { value, is_on, is_optimal: false };
        }
    }

    /// Turns over one switch of the best set, or else two, for as long as that helps and a second budget lasts.
    fn improve(&mut self) -> Result<(), InferenceError> {
        let limit = self.work.saturating_add(self.settings.budget.saturating_mul(WORK_FOR_A_STEP) / 2);
        let count = self.switches.len();
        let mut firsts = 0..count + 1;
        while let Some(first) = firsts.next().filter(|_| self.work <= limit) {
            self.switches = self.best.is_on.iter().copied().map(Truth::of).collect();
            first
                .checked_sub(1)
                .into_iter()
                .for_each(|it| self.switches[it] = self.switches[it].negated_if(true));
            let before = self.best.value;
            let (_, values) = self.read()?;
            let mut seconds = Vec::from_iter(0..count);
            seconds.sort_by(|&one, &other| values[other].total_cmp(&values[one]));
            seconds.into_iter().for_each(|switch| self.offer(values[switch], Some(switch)));
            if self.best.value > before {
                firsts = 0..count + 1;
            }
        }
        Ok(())
    }
}
