//! Counts what the evidence says about one competing edge.

use bgl_eval::{CallError, Interner, Reducer, Registry, Saved, Value};
use bgl_flow::place;
use bgl_ir::beliefs::Place;
use bgl_ir::{Signature, intrinsics};

pub(super) fn register(registry: &mut Registry) {
    registry
        .add_reducer(intrinsics::CHOICES, Signature::exactly(2), |_, interner| Ok(Choices::new(interner)));
}

/// `bg:choices(Mode, Place)` gives `(Chosen, Unchosen, Forced, Place)`. Any other mode only mentions the edge.
///
/// `Place` is that of the first statement with the weightiest mode: a forcing, else `unchosen`, else any.
/// Those are the ones that a fault of the group is blamed on.
pub(super) struct Choices {
    chosen: Value,
    unchosen: Value,
    forced: Value,
}

/// How readily a statement is blamed, most readily first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Weight {
    Forced,
    Unchosen,
    Other,
}

pub(super) struct Tally {
    chosen: i64,
    unchosen: i64,
    weightiest: (Weight, Place),
}

impl Default for Tally {
    fn default() -> Self {
        Tally { chosen: 0, unchosen: 0, weightiest: (Weight::Other, Place::NOWHERE) }
    }
}

impl Choices {
    pub fn new(interner: &Interner) -> Self {
        Choices {
            chosen: interner.name("/chosen"),
            unchosen: interner.name("/unchosen"),
            forced: interner.name("/forced_choice"),
        }
    }
}

impl Reducer for Choices {
    type State = Tally;

    #[inline]
    fn add(&self, state: &mut Tally, inputs: &[Value], _: &Interner) -> Result<(), CallError> {
        let mode = inputs[0];
        state.chosen += i64::from(mode == self.chosen);
        state.unchosen += i64::from(mode == self.unchosen);
        let weight = match mode {
            _ if mode == self.forced => Weight::Forced,
            _ if mode == self.unchosen => Weight::Unchosen,
            _ => Weight::Other,
        };
        state.weightiest = state.weightiest.min((weight, place(inputs[1])));
        Ok(())
    }

    fn merge(&self, state: &mut Tally, other: Tally, _: &Interner) {
        state.chosen += other.chosen;
        state.unchosen += other.unchosen;
        state.weightiest = state.weightiest.min(other.weightiest);
    }

    fn save(&self, Tally { chosen, unchosen, weightiest: (weight, place) }: Tally) -> Option<Vec<Value>> {
        Some([chosen, unchosen, weight as i64, place.0].map(Value::Int).into())
    }

    fn load(&self, mut saved: Saved<'_>) -> Tally {
        let chosen = saved.integer();
        let unchosen = saved.integer();
        let weight = [Weight::Forced, Weight::Unchosen, Weight::Other][saved.integer() as usize];
        Tally { chosen, unchosen, weightiest: (weight, Place(saved.integer())) }
    }

    fn finish(&self, state: Tally, outputs: &mut Vec<Value>, _: &Interner) -> Result<(), CallError> {
        let (weight, place) = state.weightiest;
        let forced = Value::Bool(weight == Weight::Forced);
        outputs.extend([Value::Int(state.chosen), Value::Int(state.unchosen), forced, Value::Int(place.0)]);
        Ok(())
    }
}
