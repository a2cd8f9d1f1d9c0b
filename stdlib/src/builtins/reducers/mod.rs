//! The reducers of `group_by`. Each skips nulls, and gives the same result in whatever order rows arrive.

mod collections;
mod extremes;
mod sums;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

use bgl_eval::{CallError, Interner, Reducer, Registry, Saved, Value};
use bgl_ir::{Constant, Form, Signature, intrinsics};

use super::wrong_type;
use crate::arguments::add_function;
use collections::{Collect, CollectDistinct, CollectToMap, CountDistinct, PickAny};
use sums::DurationSum;

pub(crate) use collections::Count;
pub(crate) use extremes::{Domain, Extreme};
pub(crate) use sums::{Sum, SumResult};

pub(super) fn register(registry: &mut Registry) {
    let one = || Signature::exactly(1);
    let zero = Constant::Int(0);
    let no_items = Constant::List([].into());
    let no_entries = Constant::compound(Form::Map, Vec::new());
    let distinct = |signature: Signature| signature.total().ignoring_repeats();
    add(registry, "fn:count", Signature::between(0, 1).total().starting_at(zero.clone()), Count);
    add(
        registry,
        "fn:count_distinct",
        distinct(Signature::at_least(0)).starting_at(zero.clone()),
        CountDistinct,
    );
    add(registry, "fn:collect", Signature::at_least(1).total().starting_at(no_items.clone()), Collect);
    add(
        registry,
        "fn:collect_distinct",
        distinct(Signature::at_least(1)).starting_at(no_items),
        CollectDistinct,
    );
    add(registry, "fn:collect_to_map", distinct(Signature::exactly(2)).starting_at(no_entries), CollectToMap);
    add(registry, intrinsics::ONLY, one().total(), PickAny);
    add(registry, "fn:pick_any", one().total().ignoring_repeats(), PickAny);
    add(registry, "fn:avg", one(), Sum { name: "fn:avg", result: SumResult::Mean });
    for (name, result, zero) in
        [("fn:sum", SumResult::Total, zero), ("fn:float:sum", SumResult::FloatTotal, Constant::float(0.0))]
    {
        add_for_lists_too(registry, name, one().starting_at(zero), Sum { name, result });
    }
    add_for_lists_too(registry, DurationSum::NAME, one().starting_at(Constant::Duration(0)), DurationSum);
    for (names, domain) in [
        (["fn:min", "fn:max"], Domain::Any),
        (["fn:float:min", "fn:float:max"], Domain::Floats),
        (["fn:time:min", "fn:time:max"], Domain::Times),
        (["fn:duration:min", "fn:duration:max"], Domain::Durations),
    ] {
        for (name, wanted) in names.into_iter().zip([Ordering::Less, Ordering::Greater]) {
            let extreme = Extreme { name, wanted, domain };
            match domain {
                // The functions of these names are lattices, and take lists as well.
                Domain::Any => add(registry, name, one().ignoring_repeats(), extreme),
                _ => add_for_lists_too(registry, name, one().ignoring_repeats(), extreme),
            }
        }
    }
}

pub(crate) fn add(registry: &mut Registry, name: &str, signature: Signature, summary: impl Summary) {
    registry.add_reducer(name, signature, move |_, _| Ok(SkipNulls(summary)));
}

/// Enters a reducer of one input, and a function that reduces the items of a list in the same way.
fn add_for_lists_too(registry: &mut Registry, name: &'static str, reducer: Signature, summary: impl Summary) {
    add(registry, name, reducer, summary);
    add_function(registry, name, Signature::exactly(1), move |call| {
        if !matches!(call.values[0], Value::List(_) | Value::Null) {
            return Err(not_a_list(name, call.values[0], call.interner).into());
        }
        let mut state = Default::default();
        for item in call.list(0)?.chunks(1) {
            SkipNulls(summary).add(&mut state, item, call.interner)?;
        }
        Ok(summary.result(state, call.interner)?)
    });
}

/// The failure of a function that has a reducer's name, when it is given a lone value.
pub(super) fn not_a_list(name: &str, found: Value, interner: &Interner) -> CallError {
    let hint = format!("to reduce rows, end the body with `|> do fn:group_by(…), let Result = {name}(…)`");
    wrong_type(name, "a list here", found, interner).with_hint(hint)
}

/// A reducer with no parameters and one result, which never sees a null.
pub(crate) trait Summary: Copy + Send + Sync + 'static {
    type State: Default + Send + 'static;

    fn add(self, state: &mut Self::State, inputs: &[Value], interner: &Interner) -> Result<(), CallError>;
    fn merge(self, state: &mut Self::State, other: Self::State, interner: &Interner);
    /// See [`Reducer::subtract`].
    fn subtract(self, _state: &mut Self::State, _other: Self::State, _interner: &Interner) -> bool {
        false
    }

    fn result(self, state: Self::State, interner: &Interner) -> Result<Value, CallError>;

    fn save(self, _state: Self::State) -> Option<Vec<Value>> {
        None
    }

    fn load(self, _saved: Saved<'_>) -> Self::State {
        Self::State::default()
    }
}

struct SkipNulls<S>(S);

impl<S: Summary> Reducer for SkipNulls<S> {
    type State = S::State;

    #[inline]
    fn add(&self, state: &mut S::State, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        if inputs.contains(&Value::Null) { Ok(()) } else { self.0.add(state, inputs, interner) }
    }

    fn merge(&self, state: &mut S::State, other: S::State, interner: &Interner) {
        self.0.merge(state, other, interner);
    }

    fn subtract(&self, state: &mut S::State, other: S::State, interner: &Interner) -> bool {
        self.0.subtract(state, other, interner)
    }

    fn save(&self, state: S::State) -> Option<Vec<Value>> {
        self.0.save(state)
    }

    fn load(&self, saved: Saved<'_>) -> S::State {
        self.0.load(saved)
    }

    fn finish(
        &self,
        state: S::State,
        outputs: &mut Vec<Value>,
        interner: &Interner,
    ) -> Result<(), CallError> {
        outputs.push(self.0.result(state, interner)?);
        Ok(())
    }
}
