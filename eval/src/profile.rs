//! Where a run spent its time.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use bgl_base::Span;

/// What one rule, one fold or the storing of one relation cost over a whole run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// Slices run at the same time, so theirs can add up to more than the run took.
    pub time: Duration,
    /// How many times it ran.
    pub rounds: u64,
    /// How many rows it derived, repeats included; or how many it stored, or how many matches it visited.
    pub facts: u64,
}

/// Costs by place and label.
#[derive(Debug, Default)]
pub(crate) struct Profile(Mutex<BTreeMap<(Span, String), Cost>>);

/// Adds up a cost on one thread, and hands it to the profile when dropped. Without a profile it does nothing.
pub(crate) struct Meter<'p> {
    account: Option<(&'p Profile, Span, String)>,
    cost: Cost,
}

impl Profile {
    pub(crate) fn costs(&self) -> Vec<(Span, String, Cost)> {
        let costs = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        costs.iter().map(|((span, label), &cost)| (*span, label.clone(), cost)).collect()
    }
}

impl<'p> Meter<'p> {
    pub(crate) fn new(profile: Option<&'p Profile>, span: Span, label: impl FnOnce() -> String) -> Self {
        Meter { account: profile.map(|profile| (profile, span, label())), cost: Cost::default() }
    }

    #[inline]
    pub(crate) fn start(&self) -> Option<Instant> {
        self.account.as_ref().map(|_| Instant::now())
    }

    #[inline]
    pub(crate) fn stop(&mut self, start: Option<Instant>, rounds: u64, facts: u64) {
        if let Some(start) = start {
            self.cost.add(Cost { time: start.elapsed(), rounds, facts });
        }
    }
}

impl Drop for Meter<'_> {
    fn drop(&mut self) {
        if let Some((profile, span, label)) = self.account.take().filter(|_| self.cost.rounds > 0) {
            let mut costs = profile.0.lock().unwrap_or_else(PoisonError::into_inner);
            costs.entry((span, label)).or_default().add(self.cost);
        }
    }
}

impl Cost {
    fn add(&mut self, other: Cost) {
        self.time += other.time;
        self.rounds += other.rounds;
        self.facts += other.facts;
    }
}
