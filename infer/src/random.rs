//! Random streams that depend on what they are for, and never on the thread that asks.

use fastrand::Rng;

#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Worlds = 1,
    Posteriors,
    Orders,
    Tilts,
    Parameters,
}

pub(super) fn stream(seed: u64, purpose: Purpose, number: u64) -> Rng {
    let stirred = |state: u64, part: u64| Rng::with_seed(state ^ part).u64(..);
    Rng::with_seed([seed, purpose as u64, number].into_iter().fold(0, stirred))
}
