//! The one value that several statements must agree on: a plain attribute, or a forcing.

use bgl_eval::{CallError, Interner, Reducer, Registry, Value};
use bgl_flow::place;
use bgl_ir::beliefs::Place;
use bgl_ir::{Signature, intrinsics};

use super::{blame, observed};

pub(super) fn register(registry: &mut Registry) {
    let reducers = [
        (intrinsics::FORCED_REAL, Agreed::ForcedReal),
        (intrinsics::FORCED_BOOL, Agreed::ForcedBool),
        (intrinsics::FORCED_EDGE, Agreed::ForcedEdge),
        (intrinsics::PLAIN_INT, Agreed::PlainInt),
        (intrinsics::PLAIN_STRING, Agreed::PlainString),
    ];
    for (name, reducer) in reducers {
        registry.add_reducer(name, Signature::exactly(2), move |_, _| Ok(reducer));
    }
}

/// Reduces `(Value, Place)` to `(Value)`, or fails at the first statement that contradicts an earlier one.
#[derive(Clone, Copy)]
pub(super) enum Agreed {
    ForcedReal,
    ForcedBool,
    ForcedEdge,
    PlainInt,
    PlainString,
}

/// The two different values that were stated first, each with its earliest place.
#[derive(Default)]
pub(super) struct Claims([Option<(Place, Value)>; 2]);

impl Claims {
    pub fn insert(&mut self, claim: (Place, Value), interner: &Interner) {
        let earliest = |left: &(Place, Value), right: &(Place, Value)| {
            left.0.cmp(&right.0).then_with(|| interner.total_order(left.1, right.1))
        };
        let claims = self.0.into_iter().flatten().chain([claim]);
        let first = claims.clone().min_by(earliest).unwrap_or(claim);
        self.0 = [Some(first), claims.filter(|other| other.1 != first.1).min_by(earliest)];
    }

    /// The value that all agree on, or null if there is no claim. `disagreement` is given two that differ.
    pub fn settle(self, disagreement: impl FnOnce(Value, Value) -> CallError) -> Result<Value, CallError> {
        match self.0 {
            [Some((_, first)), Some((place, second))] => Err(blame(disagreement(first, second), place)),
            [first, _] => Ok(first.map_or(Value::Null, |(_, value)| value)),
        }
    }
}

impl Agreed {
    fn disagreement(self, first: Value, second: Value, interner: &Interner) -> CallError {
        let show = |value| match (self, value) {
            (Agreed::ForcedEdge, Value::Bool(true)) => "`forced_present`".to_owned(),
            (Agreed::ForcedEdge, Value::Bool(false)) => "`forced_absent`".to_owned(),
            (_, Value::Bool(truth)) => truth.to_string(),
            _ => interner.show(value).to_string(),
        };
        let both = format!("{} and {}", show(first), show(second));
        match self {
            Agreed::PlainInt | Agreed::PlainString => {
                CallError::new(format!("two different values are observed, {both},"))
                    .with_hint("an `Int` or `String` attribute has one value; a `Real` weighs several")
            }
            _ => CallError::new(format!("two forcings disagree, {both},")),
        }
    }
}

impl Reducer for Agreed {
    type State = Claims;

    fn add(&self, state: &mut Claims, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        let value = match self {
            // Adding zero turns -0.0 into 0.0, so that it cannot show which of them came first.
            Agreed::ForcedReal => Value::Float(observed::real(inputs[0], interner)? + 0.0),
            Agreed::ForcedBool | Agreed::ForcedEdge => Value::Bool(observed::truth(inputs[0], interner)?),
            Agreed::PlainInt => Value::Int(observed::integer(inputs[0], interner)?),
            Agreed::PlainString => observed::string(inputs[0], interner)?,
        };
        state.insert((place(inputs[1]), value), interner);
        Ok(())
    }

    fn merge(&self, state: &mut Claims, other: Claims, interner: &Interner) {
        other.0.into_iter().flatten().for_each(|claim| state.insert(claim, interner));
    }

    fn finish(&self, state: Claims, outputs: &mut Vec<Value>, interner: &Interner) -> Result<(), CallError> {
        outputs.push(state.settle(|first, second| self.disagreement(first, second, interner))?);
        Ok(())
    }
}
