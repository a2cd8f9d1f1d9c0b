//! What one thread needs to run the routines of one rule. It is kept between runs, so small ones allocate nothing.

use std::sync::Arc;

use bgl_planner::ir::RelationId;

use super::columnar::Frame;
use super::postponed::Postponed;
use crate::reducer::{AnyReducer, States};
use crate::set::{Funnel, SetBuffer};
use crate::storage::Keys;
use crate::value::Packed;

/// Enough spare bytes to keep two threads' registers out of one cache line.
const PADDING: usize = 128;

/// What the compiler found that its routines need.
#[derive(Default)]
pub(crate) struct Blueprint {
    /// The id registers as they start, which is with the constants in place.
    pub(super) ids: Vec<u32>,
    pub(super) buffers: usize,
    pub(super) aggregates: Vec<AggregateSpec>,
}

pub(super) struct AggregateSpec {
    pub(super) reducer: Arc<dyn AnyReducer>,
    pub(super) memo_width: usize,
    pub(super) reads: Vec<RelationId>,
}

#[repr(align(128))]
pub(crate) struct Registers {
    pub(super) ids: Vec<u32>,
    pub(super) values: Vec<Packed>,
    /// The arguments of the calls under way.
    pub(super) stack: Vec<Packed>,
    pub(super) buffers: Vec<SetBuffer>,
    pub(super) funnel: Funnel,
    pub(super) postponed: Postponed,
    /// Those that are not in use.
    pub(super) frames: Vec<Frame>,
    pub(super) aggregates: Vec<Aggregate>,
}

pub(super) struct Aggregate {
    /// Row 0 is the reduction under way.
    pub(super) states: Box<dyn States>,
    pub(super) asked: Keys,
    pub(super) answers: Vec<Packed>,
    reads: Vec<RelationId>,
}

impl Registers {
    pub(crate) fn new(blueprint: &Blueprint) -> Self {
        let aggregate = |spec: &AggregateSpec| Aggregate {
            states: spec.reducer.clone().states(),
            asked: Keys::distinct(spec.memo_width),
            answers: Vec::new(),
            reads: spec.reads.clone(),
        };
        Registers {
            ids: padded(blueprint.ids.iter().copied()),
            values: padded(blueprint.ids.iter().map(|_| Packed::NULL)),
            stack: Vec::with_capacity(2 * PADDING / size_of::<Packed>()),
            buffers: padded((0..blueprint.buffers).map(|_| SetBuffer::default())),
            funnel: Funnel::default(),
            postponed: Postponed::default(),
            frames: Vec::new(),
            aggregates: blueprint.aggregates.iter().map(aggregate).collect(),
        }
    }

    /// Gives the first variables these ids.
    pub(crate) fn load(&mut self, ids: &[u32]) {
        self.ids[..ids.len()].copy_from_slice(ids);
    }

    /// Forgets the results of aggregates over relations that have changed.
    pub(crate) fn forget(&mut self, has_changed: impl Fn(RelationId) -> bool) {
        for aggregate in &mut self.aggregates {
            if aggregate.reads.iter().any(|&relation| has_changed(relation)) {
                aggregate.asked.clear();
                aggregate.answers.clear();
            }
        }
    }
}

fn padded<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    let mut vector = Vec::with_capacity(items.len() + PADDING.div_ceil(size_of::<T>()));
    vector.extend(items);
    vector
}
