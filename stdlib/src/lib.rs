//! The functions, reducers and posterior families that bgl programs call.

mod analysis;
mod arguments;
mod blocks;
mod builtins;
mod clauses;
mod clock;
mod exact_sum;
mod faults;
mod inclusion;
mod posterior;
mod probabilities;
mod prolog;
mod souffle;
mod temporal;
mod whole_graph;

use std::time::SystemTime;

use bgl_eval::Registry;

pub use clock::set_clock;
pub use exact_sum::ExactSum;
pub use probabilities::{Account, Influence, Instance, Legend, Proof, account, set_inference};
pub use whole_graph::set_interrupt;

/// Each module enters its own functions and reducers. These have the names of version 0.1.0, and take no new ones.
const MODULES: &[fn(&mut Registry)] = &[
    builtins::register,
    clauses::register,
    blocks::register,
    inclusion::register,
    probabilities::register,
    posterior::register,
    temporal::register,
    whole_graph::register,
];

/// Every built-in function and reducer, for a run whose clock stands at `now`.
pub fn registry(now: SystemTime) -> Registry {
    let mut registry = Registry::default();
    MODULES.iter().for_each(|register| register(&mut registry));
    set_clock(&mut registry, now);
    // A host may have had extensions of the newer names before they were built in.
    registry.reserve_names();
    analysis::register(&mut registry);
    prolog::register(&mut registry);
    souffle::register(&mut registry);
    posterior::register_later_families(&mut registry);
    registry
}

#[cfg(test)]
mod tests {
    use bgl_ir::{Catalog, intrinsics};

    use super::*;

    #[test]
    fn every_intrinsic_is_registered() {
        let registry = registry(SystemTime::UNIX_EPOCH);
        let names = registry.names();
        let missing: Vec<_> = intrinsics::ALL.iter().filter(|name| !names.contains(name)).collect();
        assert!(missing.is_empty(), "{missing:?}");
    }
}
