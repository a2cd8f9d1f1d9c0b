//! The difference between two states of a relation.

use std::sync::Arc;

use super::Relation;
use crate::Interner;

/// The rows that a relation has lost and gained. No row is in both, and a cell whose values change is in each once.
#[derive(Clone, Debug)]
pub struct Delta {
    /// Those that it had.
    pub removed: Arc<Relation>,
    /// Those that it has now.
    pub added: Arc<Relation>,
}

impl Delta {
    /// What turns `old` into `new`. They may be just the parts of two states in which those can differ.
    pub fn between(old: &Relation, new: &Relation) -> Self {
        let column = || new.any_view().0;
        Delta { removed: Arc::new(old.without_by(new, column)), added: Arc::new(new.without_by(old, column)) }
    }

    /// No change to a relation of this shape.
    pub fn none(relation: &Relation) -> Self {
        let empty = Arc::new(relation.empty_like());
        Delta { removed: Arc::clone(&empty), added: empty }
    }

    /// The gain of these rows.
    pub fn adding(added: Arc<Relation>) -> Self {
        Delta { removed: Arc::new(added.empty_like()), added }
    }

    /// The loss of these rows.
    pub(crate) fn removing(removed: Arc<Relation>) -> Self {
        Delta { added: Arc::new(removed.empty_like()), removed }
    }

    /// Whether nothing changes.
    pub fn is_empty(&self) -> bool {
        self.size() == 0
    }

    /// How many rows come and go.
    pub(crate) fn size(&self) -> usize {
        self.removed.size() + self.added.size()
    }

    /// What it comes to together with the change that follows it.
    pub(super) fn then(self, next: &Delta, interner: &Interner) -> Delta {
        if self.is_empty() {
            return next.clone();
        }
        let net = |[own, undone]: [&Relation; 2], [later, restored]: [&Relation; 2]| {
            let mut rows = own.without(undone);
            rows.apply(&Delta::adding(Arc::new(later.without(restored))), interner);
            Arc::new(rows)
        };
        Delta {
            removed: net([&self.removed, &next.added], [&next.removed, &self.added]),
            added: net([&self.added, &next.removed], [&next.added, &self.removed]),
        }
    }
}
