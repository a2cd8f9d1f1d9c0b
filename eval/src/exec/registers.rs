//! What one thread needs to run the bytecode of one rule. It is kept between runs, so small ones allocate nothing.

use std::sync::Arc;

use bgl_ir::{RelationId, Var};

use super::columnar::Frame;
use super::memo::Memo;
use super::postponed::Postponed;
use crate::Id;
use crate::reducer::{AnyReducer, States};
use crate::set::{SetBuffer, UnionBuffer};
use crate::value::Packed;

/// Enough spare bytes to keep two threads' registers out of one cache line.
const PADDING: usize = 128;

/// What the compiler found that its bytecode needs.
#[derive(Default)]
pub(crate) struct CompiledRule {
    /// The id registers as they start, which is with the constants in place.
    pub(super) ids: Vec<u32>,
    pub(super) buffers: usize,
    /// The reducer of each aggregate.
    pub(super) reducers: Vec<Arc<dyn AnyReducer>>,
    pub(super) memos: Vec<Memo>,
}

#[repr(align(128))]
pub(crate) struct Registers {
    pub(super) ids: Vec<u32>,
    pub(super) values: Vec<Packed>,
    /// The arguments of the calls under way.
    pub(super) stack: Vec<Packed>,
    pub(super) buffers: Vec<SetBuffer>,
    pub(super) union_buffer: UnionBuffer,
    pub(super) postponed: Postponed,
    /// Those that are not in use.
    pub(super) frames: Vec<Frame>,
    /// For each aggregate, the reduction under way, as row 0.
    pub(super) aggregates: Vec<Box<dyn States>>,
    pub(super) memos: Vec<Memo>,
}

impl Registers {
    pub(crate) fn new(compiled_rule: &CompiledRule) -> Self {
        Registers {
            ids: padded(compiled_rule.ids.iter().copied()),
            values: padded(compiled_rule.ids.iter().map(|_| Packed::NULL)),
            stack: Vec::with_capacity(2 * PADDING / size_of::<Packed>()),
            buffers: padded((0..compiled_rule.buffers).map(|_| SetBuffer::default())),
            union_buffer: UnionBuffer::default(),
            postponed: Postponed::default(),
            frames: Vec::new(),
            aggregates: compiled_rule.reducers.iter().map(|reducer| reducer.clone().states()).collect(),
            memos: compiled_rule.memos.clone(),
        }
    }

    /// Gives the first variables these ids.
    pub(crate) fn load(&mut self, ids: &[u32]) {
        self.ids[..ids.len()].copy_from_slice(ids);
    }

    pub(crate) fn give(&mut self, var: Var, id: Id) {
        self.ids[var.index()] = id.0;
    }

    /// Forgets the results of aggregates and subgoals over relations that have changed.
    pub(crate) fn forget(&mut self, has_changed: impl Fn(RelationId) -> bool) {
        self.memos.iter_mut().for_each(|memo| memo.forget(&has_changed));
    }
}

fn padded<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    let mut vector = Vec::with_capacity(items.len() + PADDING.div_ceil(size_of::<T>()));
    vector.extend(items);
    vector
}
