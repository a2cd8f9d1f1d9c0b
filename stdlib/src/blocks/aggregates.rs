//! The reducers that look at the edges of one competing group.

use bgl_eval::{CallError, Interner, Reducer, Registry, Value};
use bgl_ir::{Signature, intrinsics};

use super::number;

pub(super) fn register(registry: &mut Registry) {
    registry.add_reducer(intrinsics::WINNER, Signature::exactly(3), |_, _| Ok(Winner));
    registry.add_reducer(intrinsics::IN_NODE_ORDER, Signature::exactly(2).total(), |_, _| Ok(InNodeOrder));
}

/// Takes a neighbour, its probability and a margin. Gives the neighbour that leads by more than that, or null.
struct Winner;

#[derive(Default)]
struct Race {
    leader: Option<(Value, f64)>,
    runner_up: Option<f64>,
    margin: f64,
}

impl Race {
    /// Of two equals either may lead, since there is then no winner.
    fn enter(&mut self, neighbour: Value, probability: f64) {
        match self.leader {
            Some((_, best)) if best >= probability => self.trail(probability),
            beaten => {
                self.leader = Some((neighbour, probability));
                self.runner_up = beaten.map(|(_, probability)| probability);
            }
        }
    }

    fn trail(&mut self, probability: f64) {
        self.runner_up = Some(self.runner_up.map_or(probability, |other| other.max(probability)));
    }
}

impl Reducer for Winner {
    type State = Race;

    fn add(&self, race: &mut Race, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        race.margin = number(inputs[2], interner)?;
        if race.margin < 0.0 {
            return Err(CallError::new(format!("`epsilon` must not be negative, but is {}", race.margin)));
        }
        race.enter(inputs[0], number(inputs[1], interner)?);
        Ok(())
    }

    fn merge(&self, race: &mut Race, other: Race, _: &Interner) {
        race.margin = race.margin.max(other.margin);
        if let Some((neighbour, probability)) = other.leader {
            race.enter(neighbour, probability);
        }
        if let Some(probability) = other.runner_up {
            race.trail(probability);
        }
    }

    fn finish(&self, race: Race, outputs: &mut Vec<Value>, _: &Interner) -> Result<(), CallError> {
        let is_clear = |best: f64| race.runner_up.is_none_or(|second| best - second > race.margin);
        outputs.push(race.leader.filter(|&(_, best)| is_clear(best)).map_or(Value::Null, |(node, _)| node));
        Ok(())
    }
}

/// Takes a node and a value, and gives the list of the values in the order of their nodes.
struct InNodeOrder;

impl Reducer for InNodeOrder {
    type State = Vec<(Value, Value)>;

    fn add(&self, pairs: &mut Self::State, inputs: &[Value], _: &Interner) -> Result<(), CallError> {
        pairs.push((inputs[0], inputs[1]));
        Ok(())
    }

    fn merge(&self, pairs: &mut Self::State, other: Self::State, _: &Interner) {
        pairs.extend(other);
    }

    fn finish(
        &self,
        mut pairs: Self::State,
        outputs: &mut Vec<Value>,
        interner: &Interner,
    ) -> Result<(), CallError> {
        pairs.sort_unstable_by(|left, right| interner.total_order(left.0, right.0));
        outputs.push(interner.list(pairs.into_iter().map(|(_, value)| value)));
        Ok(())
    }
}
