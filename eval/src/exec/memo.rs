//! The results of one aggregate or subgoal, remembered by the ids that it depends on.

use bgl_ir::RelationId;

use crate::storage::{Key, Keys};
use crate::value::Packed;

#[derive(Clone)]
pub(super) struct Memo {
    asked: Keys,
    answers: Vec<Packed>,
    reads: Vec<RelationId>,
}

impl Memo {
    /// For results that depend on `width` ids and on these relations.
    pub(super) fn new(width: usize, reads: Vec<RelationId>) -> Self {
        Memo { asked: Keys::distinct(width), answers: Vec::new(), reads }
    }

    #[inline]
    pub(super) fn get(&self, key: impl Key) -> Option<Packed> {
        self.asked.find(key).map(|row| self.answers[row as usize])
    }

    /// Takes the result for a key that has none yet.
    pub(super) fn insert(&mut self, key: impl Key, answer: Packed) {
        self.asked.push(key);
        self.answers.push(answer);
    }

    /// Forgets everything if a relation that it rests on has changed.
    pub(super) fn forget(&mut self, has_changed: impl Fn(RelationId) -> bool) {
        if self.reads.iter().any(|&relation| has_changed(relation)) {
            self.asked.clear();
            self.answers.clear();
        }
    }
}
