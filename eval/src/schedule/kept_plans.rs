//! The plans that small runs leave for each other. Planning a rule takes far longer than running it on a few rows.

use std::sync::{Mutex, PoisonError};

use super::runner::Plans;

/// By rule, and then by the premise that reads a delta, counting from 1.
#[derive(Default)]
pub(crate) struct KeptPlans(Mutex<Vec<Vec<Option<Plans>>>>);

impl KeptPlans {
    pub(super) fn take(&self, rule: usize, delta: Option<usize>) -> Option<Plans> {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.get_mut(rule)?.get_mut(delta.map_or(0, |premise| premise + 1))?.take()
    }

    pub(super) fn put(&self, rule: usize, delta: Option<usize>, plans: Plans) {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *reach(reach(&mut all, rule), delta.map_or(0, |premise| premise + 1)) = Some(plans);
    }
}

fn reach<T: Default>(items: &mut Vec<T>, place: usize) -> &mut T {
    if items.len() <= place {
        items.resize_with(place + 1, T::default);
    }
    &mut items[place]
}
