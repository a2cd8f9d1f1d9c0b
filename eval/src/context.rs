//! What stays the same for the whole of a run.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use bgl_base::Span;
use bgl_ir::{Program, RelationId};

use crate::budget::Budget;
use crate::profile::{Meter, Profile};
use crate::{Id, Interner, Registry, RunError, Settings};

pub(crate) struct Context {
    pub(crate) program: Arc<Program>,
    pub(crate) registry: Arc<Registry>,
    pub(crate) interner: Arc<Interner>,
    pub(crate) settings: Settings,
    pub(crate) profile: Option<Profile>,
    /// Set once a stratum has failed, to end those that run beside it.
    pub(crate) is_abandoned: AtomicBool,
    /// Only a long run of a rule looks at it.
    pub(crate) budget: Budget,
}

impl Context {
    pub(crate) fn new(
        program: Arc<Program>,
        registry: Arc<Registry>,
        interner: Arc<Interner>,
        settings: Settings,
    ) -> Self {
        let profile = settings.profile.then(Profile::default);
        Context {
            program,
            registry,
            interner,
            settings,
            profile,
            is_abandoned: false.into(),
            budget: Budget::default(),
        }
    }

    #[inline]
    pub(crate) fn is_interrupted(&self) -> bool {
        self.settings.interrupt.is_due() || self.is_abandoned.load(Relaxed)
    }

    /// Whether rules and strata may run at the same time. Which of them passes a limit on facts would depend on timing.
    pub(crate) fn may_overlap(&self) -> bool {
        !self.settings.is_fast_path && self.settings.max_facts.is_none() && rayon::current_num_threads() > 1
    }

    /// Fails, naming what was running, if the host has asked the run to end.
    #[inline]
    pub(crate) fn check_interrupt(&self, label: &str, span: Span) -> Result<(), RunError> {
        if self.is_interrupted() {
            return Err(RunError::Interrupted { label: label.to_owned(), span });
        }
        Ok(())
    }

    pub(crate) fn meter(&self, span: Span, label: impl FnOnce() -> String) -> Meter<'_> {
        Meter::new(self.profile.as_ref(), span, label)
    }

    /// Measures the merging and deduplication of what rules derived for a relation.
    pub(crate) fn storage_meter(&self, relation: RelationId) -> Meter<'_> {
        self.meter(self.program[relation].span, || format!("storing `{}`", self.program[relation].name))
    }

    pub(crate) fn announce(&self, activity: impl FnOnce() -> String) {
        if let Some(progress) = &self.settings.progress {
            progress.begin(activity());
        }
    }

    #[inline]
    pub(crate) fn count_stored(&self, facts: usize) {
        self.settings.progress.iter().for_each(|progress| progress.add_facts(facts));
    }

    /// What messages call one cell of a relation.
    pub(crate) fn describe_cell(&self, relation: RelationId, key: &[u32]) -> String {
        let key = key.iter().map(|&id| self.interner.value(Id(id)));
        crate::faults::describe_cell(&self.program[relation], key, &self.interner)
    }
}
