//! The reducers of `group_by`. Each skips nulls, and gives the same result in whatever order rows arrive.

use std::cmp::Ordering;

use bgl_eval::{CallError, Interner, Reducer, Registry, Value};
use bgl_planner::Signature;
use hashbrown::HashSet;

use super::lattices::require_comparable;
use super::{integer_overflow, number};
use crate::ExactSum;

pub(super) fn register(registry: &mut Registry) {
    let one = || Signature::exactly(1);
    add(registry, "fn:count", Signature::between(0, 1).total(), Count);
    add(registry, "fn:count_distinct", Signature::at_least(1).total(), CountDistinct);
    add(registry, "fn:collect", one().total(), Collect);
    add(registry, "fn:collect_distinct", one().total(), CollectDistinct);
    for (name, result) in
        [("fn:sum", SumResult::Total), ("fn:float:sum", SumResult::FloatTotal), ("fn:avg", SumResult::Mean)]
    {
        add(registry, name, one(), Sum { name, result });
    }
    for (name, wanted, as_float) in [
        ("fn:min", Ordering::Less, false),
        ("fn:max", Ordering::Greater, false),
        ("fn:float:min", Ordering::Less, true),
        ("fn:float:max", Ordering::Greater, true),
    ] {
        add(registry, name, one(), Extreme { name, wanted, as_float });
    }
}

fn add(registry: &mut Registry, name: &str, signature: Signature, summary: impl Summary) {
    registry.add_reducer(name, signature, move |_, _| Ok(SkipNulls(summary)));
}

/// A reducer with no parameters and one result, which never sees a null.
trait Summary: Copy + Send + Sync + 'static {
    type State: Default + Send + 'static;

    fn add(self, state: &mut Self::State, inputs: &[Value], interner: &Interner) -> Result<(), CallError>;
    fn merge(self, state: &mut Self::State, other: Self::State, interner: &Interner);
    fn result(self, state: Self::State, interner: &Interner) -> Result<Value, CallError>;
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

#[derive(Clone, Copy)]
struct Count;

impl Summary for Count {
    type State = i64;

    fn add(self, count: &mut i64, _: &[Value], _: &Interner) -> Result<(), CallError> {
        *count += 1;
        Ok(())
    }

    fn merge(self, count: &mut i64, other: i64, _: &Interner) {
        *count += other;
    }

    fn result(self, count: i64, _: &Interner) -> Result<Value, CallError> {
        Ok(Value::Int(count))
    }
}

#[derive(Clone, Copy)]
struct CountDistinct;

impl Summary for CountDistinct {
    type State = HashSet<Value>;

    fn add(self, seen: &mut Self::State, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        seen.insert(if let [only] = *inputs { only } else { interner.list(inputs.iter().copied()) });
        Ok(())
    }

    fn merge(self, seen: &mut Self::State, other: Self::State, _: &Interner) {
        seen.extend(other);
    }

    fn result(self, seen: Self::State, _: &Interner) -> Result<Value, CallError> {
        Ok(Value::Int(seen.len() as i64))
    }
}

#[derive(Clone, Copy)]
struct Collect;

impl Summary for Collect {
    type State = Vec<Value>;

    fn add(self, items: &mut Vec<Value>, inputs: &[Value], _: &Interner) -> Result<(), CallError> {
        items.push(inputs[0]);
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
struct CollectDistinct;

impl Summary for CollectDistinct {
    type State = HashSet<Value>;

    fn add(self, seen: &mut Self::State, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        CountDistinct.add(seen, inputs, interner)
    }

    fn merge(self, seen: &mut Self::State, other: Self::State, interner: &Interner) {
        CountDistinct.merge(seen, other, interner);
    }

    fn result(self, seen: Self::State, interner: &Interner) -> Result<Value, CallError> {
        Collect.result(seen.into_iter().collect(), interner)
    }
}

#[derive(Clone, Copy)]
struct Sum {
    name: &'static str,
    result: SumResult,
}

#[derive(Clone, Copy)]
enum SumResult {
    /// An integer if all the terms are.
    Total,
    FloatTotal,
    /// Null if there are no terms.
    Mean,
}

#[derive(Default)]
struct Terms {
    /// Wide enough that only the final sum can overflow.
    integers: i128,
    floats: ExactSum,
    count: u64,
    has_floats: bool,
}

impl Summary for Sum {
    type State = Terms;

    fn add(self, terms: &mut Terms, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        if let Value::Int(term) = inputs[0] {
            terms.integers += i128::from(term);
        } else {
            terms.floats.add(number(self.name, inputs[0], interner)?);
            terms.has_floats = true;
        }
        terms.count += 1;
        Ok(())
    }

    fn merge(self, terms: &mut Terms, other: Terms, _: &Interner) {
        terms.integers += other.integers;
        terms.floats.merge(other.floats);
        terms.count += other.count;
        terms.has_floats |= other.has_floats;
    }

    fn result(self, terms: Terms, _: &Interner) -> Result<Value, CallError> {
        let Terms { integers, mut floats, count, has_floats } = terms;
        let mut float_total = || {
            floats.add_integer(integers);
            floats.total()
        };
        Ok(match self.result {
            SumResult::Total if !has_floats => {
                Value::Int(integers.try_into().map_err(|_| integer_overflow(self.name))?)
            }
            SumResult::Total | SumResult::FloatTotal => Value::Float(float_total()?),
            SumResult::Mean if count == 0 => Value::Null,
            SumResult::Mean => Value::Float(float_total()? / count as f64),
        })
    }
}

#[derive(Clone, Copy)]
struct Extreme {
    name: &'static str,
    wanted: Ordering,
    as_float: bool,
}

impl Summary for Extreme {
    /// The least and the greatest. All values between them can be compared if these two can.
    type State = Option<(Value, Value)>;

    fn add(self, range: &mut Self::State, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        let value =
            if self.as_float { Value::Float(number(self.name, inputs[0], interner)?) } else { inputs[0] };
        self.merge(range, Some((value, value)), interner);
        Ok(())
    }

    fn merge(self, range: &mut Self::State, other: Self::State, interner: &Interner) {
        let Some((low, high)) = other else { return };
        let (least, greatest) = range.get_or_insert((low, high));
        if interner.total_order(low, *least).is_lt() {
            *least = low;
        }
        if interner.total_order(high, *greatest).is_gt() {
            *greatest = high;
        }
    }

    fn result(self, range: Self::State, interner: &Interner) -> Result<Value, CallError> {
        let Some((least, greatest)) = range else { return Ok(Value::Null) };
        require_comparable(self.name, least, greatest, interner)?;
        Ok(if self.wanted.is_lt() { least } else { greatest })
    }
}

#[cfg(test)]
mod tests {
    use Value::{Float, Int, Null};

    use super::*;

    /// The result as text, after checking that it is the same for every way to share the values between two
    /// threads.
    fn reduce(summary: impl Summary, values: &[Value]) -> String {
        let (reducer, interner) = (SkipNulls(summary), Interner::default());
        let state_of = |values: &[Value]| {
            let mut state = Default::default();
            values.iter().try_for_each(|&value| reducer.add(&mut state, &[value], &interner)).map(|()| state)
        };
        let result_with_cut = |cut: usize| {
            let mut state = state_of(&values[cut..])?;
            reducer.merge(&mut state, state_of(&values[..cut])?, &interner);
            summary.result(state, &interner).map(|value| interner.show(value).to_string())
        };
        let result = result_with_cut(0);
        (1..values.len()).for_each(|cut| assert_eq!(result_with_cut(cut), result));
        result.unwrap_or_else(|error| error.to_string())
    }

    fn sum(result: SumResult) -> Sum {
        Sum { name: "f", result }
    }

    #[test]
    fn counts_and_collections_skip_nulls() {
        let values = [Int(3), Null, Int(1), Int(3), Float(1.0)];
        assert_eq!(reduce(Count, &values), "4");
        assert_eq!(reduce(CountDistinct, &values), "3");
        assert_eq!(reduce(Collect, &values), "[1, 1.0, 3, 3]");
        assert_eq!(reduce(CollectDistinct, &values), "[1, 1.0, 3]");
    }

    #[test]
    fn sums_are_exact() {
        let total = sum(SumResult::Total);
        assert_eq!(reduce(total, &[Null]), "0");
        assert_eq!(reduce(total, &[Int(i64::MAX), Int(5), Int(-i64::MAX)]), "5");
        assert_eq!(reduce(total, &[Float(1e20), Int(1), Float(0.5), Float(-1e20)]), "1.5");
        assert_eq!(reduce(sum(SumResult::FloatTotal), &[Int(1), Int(2)]), "3.0");
        assert_eq!(reduce(sum(SumResult::Mean), &[Int(1), Null, Int(2)]), "1.5");
        assert_eq!(reduce(sum(SumResult::Mean), &[Null]), "/null");
    }

    #[test]
    fn sums_fail_on_overflow_and_on_other_types() {
        let total = sum(SumResult::Total);
        assert_eq!(
            reduce(total, &[Int(i64::MAX), Int(1)]),
            "the result of `f` is too large for a 64-bit integer"
        );
        assert_eq!(reduce(total, &[Float(f64::MAX), Float(f64::MAX)]), "the sum is too large for a float");
        assert_eq!(reduce(total, &[Int(1), Value::Bool(true)]), "`f` takes numbers, but /true is a boolean");
    }

    #[test]
    fn extremes_settle_ties_and_refuse_unlike_types() {
        let least = Extreme { name: "f", wanted: Ordering::Less, as_float: false };
        let values = [Float(1.0), Int(2), Null, Int(1), Float(2.0)];
        assert_eq!(reduce(least, &values), "1");
        assert_eq!(reduce(Extreme { wanted: Ordering::Greater, ..least }, &values), "2.0");
        assert_eq!(reduce(Extreme { as_float: true, ..least }, &values), "1.0");
        assert_eq!(reduce(least, &[Null]), "/null");
        assert_eq!(
            reduce(least, &[Int(2), Value::Bool(true), Int(1)]),
            "`f` cannot compare 1 (an integer) with /true (a boolean)"
        );
    }
}
