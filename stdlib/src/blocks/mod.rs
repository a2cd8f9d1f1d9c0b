//! The functions that the expressions of belief rules and flows lower to.

mod aggregates;
mod arithmetic;
mod grafial;
mod summaries;
mod updates;

use bgl_eval::Registry;

use crate::faults::{mismatch, number};

pub(crate) fn register(registry: &mut Registry) {
    aggregates::register(registry);
    arithmetic::register(registry);
    grafial::register(registry);
    summaries::register(registry);
    updates::register(registry);
}
