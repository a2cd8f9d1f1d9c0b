//! The reducers that look at all the edges of a graph at once: `infer_beliefs` and `select_model`.

mod infer_beliefs;
mod scores;
mod select_model;

use bgl_base::Interrupt;
use bgl_eval::{Interner, Registry, Value};
use bgl_ir::{Signature, intrinsics};
use hashbrown::HashMap;
use rayon::slice::ParallelSliceMut;

use self::infer_beliefs::InferBeliefs;
use self::select_model::SelectModel;

pub(crate) fn register(registry: &mut Registry) {
    set_interrupt(registry, Interrupt::default());
    registry.add_reducer(intrinsics::SELECT_MODEL, Signature::exactly(7), SelectModel::new);
}

/// Lets `infer_beliefs` be ended early.
pub fn set_interrupt(registry: &mut Registry, interrupt: Interrupt) {
    registry.add_reducer(intrinsics::INFER_BELIEFS, Signature::exactly(6), move |parameters, _| {
        Ok(InferBeliefs { place: parameters[0], interrupt: interrupt.clone() })
    });
}

/// The place of each node in node order. Work that goes by these does not show the order in which rows came.
fn ranks(nodes: impl Iterator<Item = Value>, interner: &Interner) -> HashMap<Value, u32> {
    let mut ranks: HashMap<Value, u32> = HashMap::new();
    nodes.for_each(|node| _ = ranks.insert(node, 0));
    let mut nodes = Vec::from_iter(ranks.keys().copied());
    nodes.par_sort_unstable_by(|&left, &right| interner.total_order(left, right));
    ranks.extend(nodes.into_iter().zip(0..));
    ranks
}

/// A number that lowering put in a row.
fn size(value: Value) -> f64 {
    value.as_f64().unwrap_or_default()
}
