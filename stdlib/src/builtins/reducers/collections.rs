//! The reducers that count or keep values of any type. Several inputs make a tuple.

use bgl_eval::{CallError, Interner, Saved, Value};
use bgl_ir::Form;
use hashbrown::{HashMap, HashSet};

use super::Summary;
use crate::builtins::pairs::tuple;

#[derive(Clone, Copy)]
pub(crate) struct Count;

impl Summary for Count {
    type State = i64;

    fn add(self, count: &mut i64, _: &[Value], _: &Interner) -> Result<(), CallError> {
        *count += 1;
        Ok(())
    }

    fn merge(self, count: &mut i64, other: i64, _: &Interner) {
        *count += other;
    }

    fn subtract(self, count: &mut i64, other: i64, _: &Interner) -> bool {
        *count -= other;
        true
    }

    fn save(self, count: i64) -> Option<Vec<Value>> {
        Some(vec![Value::Int(count)])
    }

    fn load(self, mut saved: Saved<'_>) -> i64 {
        saved.integer()
    }

    fn result(self, count: i64, _: &Interner) -> Result<Value, CallError> {
        Ok(Value::Int(count))
    }
}

/// With no inputs, it counts rows: no two derivations are the same.
#[derive(Clone, Copy)]
pub(super) struct CountDistinct;

impl Summary for CountDistinct {
    /// The inputs that were seen, and the number of rows that had none.
    type State = (HashSet<Value>, i64);

    fn add(
        self,
        (seen, rows): &mut Self::State,
        inputs: &[Value],
        interner: &Interner,
    ) -> Result<(), CallError> {
        match inputs {
            [] => Count.add(rows, inputs, interner),
            _ => CollectDistinct.add(seen, inputs, interner),
        }
    }

    fn merge(self, (seen, rows): &mut Self::State, other: Self::State, _: &Interner) {
        seen.extend(other.0);
        *rows += other.1;
    }

    fn result(self, (seen, rows): Self::State, _: &Interner) -> Result<Value, CallError> {
        Ok(Value::Int(seen.len() as i64 + rows))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Collect;

impl Summary for Collect {
    type State = Vec<Value>;

    fn add(self, items: &mut Vec<Value>, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        items.push(tuple(inputs, interner));
        Ok(())
    }

    fn merge(self, items: &mut Vec<Value>, other: Vec<Value>, _: &Interner) {
        items.extend(other);
    }

    fn result(self, mut items: Vec<Value>, interner: &Interner) -> Result<Value, CallError> {
        items.sort_unstable_by(|&left, &right| interner.total_order(left, right));
        Ok(interner.list(items))
    }
}

#[derive(Clone, Copy)]
pub(super) struct CollectDistinct;

impl Summary for CollectDistinct {
    type State = HashSet<Value>;

    fn add(self, seen: &mut Self::State, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        seen.insert(tuple(inputs, interner));
        Ok(())
    }

    fn merge(self, seen: &mut Self::State, other: Self::State, _: &Interner) {
        seen.extend(other);
    }

    fn result(self, seen: Self::State, interner: &Interner) -> Result<Value, CallError> {
        Collect.result(seen.into_iter().collect(), interner)
    }
}

/// Of several values for one key, the least counts.
#[derive(Clone, Copy)]
pub(super) struct CollectToMap;

impl Summary for CollectToMap {
    type State = HashMap<Value, Option<Value>>;

    fn add(self, map: &mut Self::State, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        PickAny.add(map.entry(inputs[0]).or_default(), &inputs[1..], interner)
    }

    fn merge(self, map: &mut Self::State, other: Self::State, interner: &Interner) {
        other
            .into_iter()
            .for_each(|(key, value)| PickAny.merge(map.entry(key).or_default(), value, interner));
    }

    fn result(self, map: Self::State, interner: &Interner) -> Result<Value, CallError> {
        let items = map.into_iter().flat_map(|(key, value)| [key, value.unwrap_or(Value::Null)]);
        Ok(interner.compound(Form::Map, items))
    }
}

/// Picks the least value, so that every run picks the same.
#[derive(Clone, Copy)]
pub(super) struct PickAny;

impl Summary for PickAny {
    type State = Option<Value>;

    fn add(self, least: &mut Self::State, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        self.merge(least, Some(inputs[0]), interner);
        Ok(())
    }

    fn merge(self, least: &mut Self::State, other: Self::State, interner: &Interner) {
        *least =
            least.take().into_iter().chain(other).min_by(|&left, &right| interner.total_order(left, right));
    }

    fn result(self, least: Self::State, _: &Interner) -> Result<Value, CallError> {
        Ok(least.unwrap_or(Value::Null))
    }
}
