//! Lists the writes to some cells, for the story of a belief.

use std::sync::{Mutex, PoisonError};

use bgl_ir::RelationId;

use crate::value::Packed;
use crate::{Id, Interner, Value};

/// A write that made a difference.
pub(crate) struct Change<'a> {
    pub(crate) relation: RelationId,
    pub(crate) row: u32,
    pub(crate) key: &'a [u32],
    /// What the cell held, unless the write created it.
    pub(crate) old: Option<&'a [Packed]>,
    pub(crate) new: &'a [Packed],
}

/// A write that changed a watched cell.
#[derive(Clone, Debug)]
pub struct CellChange {
    /// The match whose actions wrote it.
    pub matched: Vec<Value>,
    /// The cell's key.
    pub key: Vec<Value>,
    /// What it held, unless the write created it.
    pub old: Option<Vec<Value>>,
    /// What it holds since.
    pub new: Vec<Value>,
}

pub(crate) struct Watch {
    relation: RelationId,
    /// For each key column, its id unless any will do.
    key: Vec<Option<Id>>,
    changes: Mutex<Vec<CellChange>>,
}

impl Watch {
    pub(crate) fn new(relation: RelationId, key: Vec<Option<Id>>) -> Self {
        Watch { relation, key, changes: Mutex::default() }
    }

    pub(crate) fn note(&self, matched: &[u32], change: &Change<'_>, interner: &Interner) {
        let is_watched = |(wanted, &id): (&Option<Id>, &u32)| wanted.is_none_or(|wanted| wanted.0 == id);
        if change.relation == self.relation && self.key.iter().zip(change.key).all(is_watched) {
            let [matched, key] =
                [matched, change.key].map(|ids| ids.iter().map(|&id| interner.value(Id(id))).collect());
            let unpack = |values: &[Packed]| values.iter().map(|value| value.value(interner)).collect();
            let change = CellChange { matched, key, old: change.old.map(unpack), new: unpack(change.new) };
            self.changes.lock().unwrap_or_else(PoisonError::into_inner).push(change);
        }
    }

    pub(crate) fn take_changes(&mut self) -> Vec<CellChange> {
        std::mem::take(self.changes.get_mut().unwrap_or_else(PoisonError::into_inner))
    }
}
