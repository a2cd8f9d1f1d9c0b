//! The results of one stratum or fold, for each time that a run computes it. A flow does so for each of its graphs.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::budget::Budget;
use crate::storage::Revision;
use crate::{Delta, Interner, Relation, RunError, Version};

/// An occurrence that this many runs have passed over, for others of its kind, is forgotten.
const LONGEST_NEGLECT: u64 = 64;

/// Makes some relations from others.
pub(crate) trait Computation {
    /// What it keeps from one change to the next.
    type State: Default;
    /// An update may take this share of the time that a computation did. That is lost if the update is then given up.
    const BUDGET: f64;

    /// Makes them afresh. If it `is_repeated`, more changes are to be expected.
    fn compute(&mut self, state: &mut Self::State, is_repeated: bool)
    -> Result<Vec<Arc<Relation>>, RunError>;

    /// Changes the outputs, which nothing else holds, as the `changes` of the inputs call for. Tells how it did.
    fn update(
        &mut self,
        state: &mut Self::State,
        outputs: &mut Vec<Arc<Relation>>,
        changes: &[Delta],
        budget: Budget,
    ) -> Result<Vec<Delta>, Abandoned>;
}

/// An update was not possible, or not worth finishing. Any error is left for a fresh computation to meet and word.
#[derive(Clone, Copy)]
pub(crate) enum Abandoned {
    /// The outputs are still those of the old inputs.
    Untouched,
    Damaged,
}

impl From<RunError> for Abandoned {
    fn from(_: RunError) -> Self {
        Abandoned::Untouched
    }
}

pub(crate) struct Occurrences<State>(Vec<Occurrence<State>>);

struct Occurrence<State> {
    /// None, if it reads something that gives no sign of a change.
    inputs: Option<Vec<Version>>,
    /// There are none once they are damaged.
    outputs: Vec<Arc<Relation>>,
    last_run: u64,
    /// How long it last took to compute afresh.
    duration: Duration,
    setbacks: Setbacks,
    /// It is never locked. The mutex only lets a database be shared among threads.
    state: Mutex<State>,
}

impl<State> Default for Occurrences<State> {
    fn default() -> Self {
        Occurrences(Vec::new())
    }
}

impl<State: Default> Occurrences<State> {
    /// The outputs for these inputs, with the least work. Runs are numbered from 1.
    pub fn outputs(
        &mut self,
        run: u64,
        inputs: Option<&[Arc<Relation>]>,
        computation: &mut impl Computation<State = State>,
        interner: &Interner,
    ) -> Result<Vec<Arc<Relation>>, RunError> {
        let all = &mut self.0;
        let is_free = |occurrence: &Occurrence<State>| occurrence.last_run < run;
        let same = all.iter().position(|it| it.has_inputs(inputs, Version::is));
        let earlier = || all.iter().position(|it| is_free(it) && it.has_inputs(inputs, Version::leads_to));
        let place = same.or_else(earlier).or_else(|| all.iter().position(is_free)).unwrap_or_else(|| {
            all.push(Occurrence {
                inputs: None,
                outputs: Vec::new(),
                last_run: run,
                duration: Duration::ZERO,
                setbacks: Setbacks::default(),
                state: Mutex::default(),
            });
            all.len() - 1
        });
        let occurrence = &mut all[place];
        occurrence.last_run = run;
        if same.is_none() {
            occurrence.follow(inputs, computation, interner)?;
            occurrence.inputs = inputs.map(|inputs| inputs.iter().map(Version::of).collect());
        }
        let outputs = occurrence.outputs.clone();
        all.retain(|other| other.last_run + LONGEST_NEGLECT > run);
        Ok(outputs)
    }
}

impl<State> Occurrence<State> {
    fn has_inputs(&self, now: Option<&[Arc<Relation>]>, test: fn(&Version, &Arc<Relation>) -> bool) -> bool {
        let both = self.inputs.as_ref().zip(now);
        both.is_some_and(|(then, now)| then.iter().zip(now).all(|(then, now)| test(then, now)))
    }

    fn follow<C: Computation<State = State>>(
        &mut self,
        inputs: Option<&[Arc<Relation>]>,
        computation: &mut C,
        interner: &Interner,
    ) -> Result<(), RunError> {
        let changes: Option<Vec<Delta>> = self.inputs.as_ref().zip(inputs).and_then(|(then, now)| {
            then.iter().zip(now).map(|(then, now)| then.changes_until(now, interner)).collect()
        });
        if changes.as_ref().is_some_and(|changes| changes.iter().all(Delta::is_empty)) {
            return Ok(());
        }
        let outputs = &mut self.outputs;
        let state = self.state.get_mut().unwrap_or_else(PoisonError::into_inner);
        let is_repeated = !outputs.is_empty();
        let revisions = Vec::from_iter(outputs.iter_mut().map(Revision::begin));
        let updated = match changes {
            Some(changes) => self.setbacks.attempt(changes.iter().map(Delta::size).sum(), || {
                computation.update(state, outputs, &changes, Budget::new(self.duration.mul_f64(C::BUDGET)))
            }),
            None if is_repeated => Err(Abandoned::Untouched),
            None => Err(Abandoned::Damaged),
        };
        let mut compute = || {
            let start = Instant::now();
            computation.compute(state, is_repeated).inspect(|_| self.duration = start.elapsed())
        };
        let deltas = match updated {
            Ok(deltas) => Ok(deltas),
            Err(Abandoned::Untouched) => {
                outputs.iter_mut().for_each(|old| Arc::make_mut(old).drop_indexes());
                compute().map(|new| outputs.iter_mut().zip(new).map(replace).collect())
            }
            Err(Abandoned::Damaged) => {
                self.inputs = None;
                outputs.clear();
                *outputs = compute()?;
                outputs.iter_mut().for_each(Revision::start_log);
                return Ok(());
            }
        };
        for (place, (revision, output)) in revisions.into_iter().zip(outputs).enumerate() {
            let delta = deltas.as_ref().map_or_else(|_| Delta::none(output), |deltas| deltas[place].clone());
            revision.end(output, delta);
        }
        deltas.map(drop)
    }
}

/// The updates in a row that were given up.
#[derive(Default)]
struct Setbacks {
    count: u32,
    /// The size of the last one's change.
    size: usize,
}

impl Setbacks {
    /// After this many, a change that is about as large is tried only once in so many times.
    const MOST: u32 = 6;

    fn attempt<T>(
        &mut self,
        size: usize,
        update: impl FnOnce() -> Result<T, Abandoned>,
    ) -> Result<T, Abandoned> {
        let is_hopeless =
            self.count > Self::MOST && !self.count.is_multiple_of(Self::MOST) && 2 * size >= self.size;
        let result = if is_hopeless { Err(Abandoned::Untouched) } else { update() };
        *self = if result.is_ok() {
            Setbacks::default()
        } else {
            Setbacks { count: self.count.wrapping_add(1), size }
        };
        result
    }
}

/// Puts the new relation in the place of the old, and tells how they differ.
fn replace((old, mut new): (&mut Arc<Relation>, Arc<Relation>)) -> Delta {
    Arc::make_mut(&mut new).make_growable();
    let delta = Delta::between(old, &new);
    *old = new;
    delta
}
