//! What runs leave for later ones.

use crate::fold::FoldCache;
use crate::incremental::StratumCache;

/// The strata and the folds that earlier runs have computed. Those must all have had one interner and the same functions.
#[derive(Default)]
pub struct Cache {
    pub(crate) strata: StratumCache,
    pub(crate) folds: FoldCache,
}

impl Cache {
    /// For runs whose clock stands still, and whose sources are taken not to change.
    pub fn for_a_still_world() -> Self {
        let mut cache = Cache::default();
        cache.strata.is_world_still = true;
        cache
    }
}
