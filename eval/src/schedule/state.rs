//! What the scheduler keeps for the whole of a run.

use std::ops::Deref;
use std::sync::{Mutex, PoisonError};

use bgl_ir::RelationId;
use hashbrown::HashMap;

use super::history::Rounds;
use super::kept_plans::KeptPlans;
use crate::context::Context;
use crate::exec::Reuse;
use crate::external::Externals;
use crate::watch::Watch;

/// The [`Context`] of a run, and what its strata and folds leave for each other.
pub(crate) struct RunState {
    pub(crate) base: Context,
    pub(crate) externals: Externals,
    pub(crate) kept_plans: KeptPlans,
    /// What those plans are kept for.
    pub(crate) reuse: Reuse,
    /// The relations that change while they are kept.
    pub(crate) changing: Vec<RelationId>,
    /// That of each recursive relation, if they are recorded.
    pub(crate) histories: Option<Mutex<HashMap<RelationId, Rounds>>>,
    pub(crate) watch: Option<Watch>,
}

impl RunState {
    pub(crate) fn new(base: Context) -> Self {
        RunState {
            reuse: if base.settings.is_fast_path { Reuse::OtherRows } else { Reuse::ThisRun },
            base,
            externals: Externals::default(),
            kept_plans: KeptPlans::default(),
            changing: Vec::new(),
            histories: None,
            watch: None,
        }
    }

    pub(crate) fn record(&self, rounds: impl Iterator<Item = (RelationId, Rounds)>) {
        if let Some(all) = &self.histories {
            all.lock().unwrap_or_else(PoisonError::into_inner).extend(rounds);
        }
    }
}

impl Deref for RunState {
    type Target = Context;

    #[inline]
    fn deref(&self) -> &Context {
        &self.base
    }
}
