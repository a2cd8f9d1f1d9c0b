//! What stays the same for the whole of a run.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use bgl_planner::Span;
use bgl_planner::ir::{Program, RelationId};

use crate::{Id, Interner, Registry, RunError, Settings};

pub(crate) struct Context {
    pub(crate) program: Arc<Program>,
    pub(crate) registry: Arc<Registry>,
    pub(crate) interner: Arc<Interner>,
    pub(crate) settings: Settings,
}

impl Context {
    /// Fails, naming what was running, if the host has asked the run to end.
    #[inline]
    pub(crate) fn check_interrupt(&self, label: &str, span: Span) -> Result<(), RunError> {
        if self.settings.interrupt.load(Ordering::Relaxed) {
            return Err(RunError::Interrupted { label: label.to_owned(), span });
        }
        Ok(())
    }

    /// What messages call one cell of a relation.
    pub(crate) fn describe_cell(&self, relation: RelationId, key: &[u32]) -> String {
        let show = |&id: &u32| self.interner.show(self.interner.value(Id(id))).to_string();
        let (name, key) = (&self.program[relation].name, key.iter().map(show).collect::<Vec<_>>());
        if key.is_empty() { format!("`{name}`") } else { format!("`{name}` of {}", key.join(", ")) }
    }
}
