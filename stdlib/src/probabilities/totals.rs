//! The aggregates of uncertain rows, as folds over whole numbers.
//!
//! A group is the list `[KeyCount, Reducers, Members]`. Each reducer is `[Name, InputCount]`, and each member has its key,
//! the inputs of each reducer and an id. As with certain rows, a reducer passes over an input that is null.

use bgl_eval::{CallError, Interner, Reducer, Value};
use bgl_infer::aggregate::{Fold, Operation, State};

use super::{index, items, text};
use crate::builtins::lattices::require_comparable;
use crate::builtins::{integer_overflow, number};

/// The most values that one group can take.
const MOST_OUTCOMES: usize = 1 << 20;

pub(super) struct Totals {
    pub fold: Fold,
    /// That of each member.
    pub states: Vec<State>,
    readings: Vec<Reading>,
}

/// How a result follows from fields of the fold, which go by their numbers.
enum Reading {
    Count(usize),
    /// The sum, in units of 2 to the power `unit`, and whether any float is in it.
    Sum {
        field: usize,
        unit: i32,
        has_floats: Option<usize>,
    },
    /// The place from 1 among some values, or 0 for none.
    Extreme(usize, Vec<Value>),
}

fn too_many() -> CallError {
    CallError::new(format!("an aggregate of uncertain facts can take more than {MOST_OUTCOMES} values"))
        .with_hint(
            "round what is summed to whole numbers of a coarser unit, or sum `P(…)` for the expected value",
        )
        .whole()
}

/// An odd number, or 0, and the power of two that it is multiplied by.
fn binary(value: Value) -> (i128, i32) {
    let (whole, power) = match value {
        Value::Int(whole) => (whole.into(), 0),
        Value::Float(number) => {
            let (fraction, power) = libm::frexp(number);
            (libm::scalbn(fraction, 53) as i128, power - 53)
        }
        _ => (0, 0),
    };
    if whole == 0 { (0, 0) } else { (whole >> whole.trailing_zeros(), power + whole.trailing_zeros() as i32) }
}

impl Totals {
    pub fn new(group: Value, interner: &Interner) -> Result<Self, CallError> {
        let &[keys, reducers, members] = items(group, interner) else { return Err(too_many()) };
        let members = Vec::from_iter(items(members, interner).iter().map(|&member| items(member, interner)));
        let mut totals =
            Totals { fold: Fold::default(), states: vec![0; members.len()], readings: Vec::new() };
        let mut column = index(keys);
        for &reducer in items(reducers, interner) {
            let &[name, count] = items(reducer, interner) else { continue };
            let input = |member: &&[Value]| if index(count) == 0 { Value::Int(1) } else { member[column] };
            let reading =
                totals.reading(text(name, interner), &Vec::from_iter(members.iter().map(input)), interner)?;
            totals.readings.push(reading);
            column += index(count);
        }
        // A group whose rows add up to nothing still differs from no group.
        totals.field(Operation::Max, members.iter().map(|_| 1))?;
        Ok(totals)
    }

    fn field(
        &mut self,
        operation: Operation,
        amounts: impl Iterator<Item = i128>,
    ) -> Result<usize, CallError> {
        self.fold.add_field(operation, &Vec::from_iter(amounts), &mut self.states).ok_or_else(too_many)
    }

    fn reading(&mut self, name: &str, inputs: &[Value], interner: &Interner) -> Result<Reading, CallError> {
        let mut present = inputs.iter().copied().filter(|&input| input != Value::Null);
        match name {
            "fn:count" => self
                .field(Operation::Add, inputs.iter().map(|&it| (it != Value::Null).into()))
                .map(Reading::Count),
            "fn:sum" => {
                present.try_for_each(|input| number(name, input, interner).map(drop))?;
                self.sum(inputs)
            }
            _ => {
                let order = |one: &Value, other: &Value| interner.order_by(name == "fn:min", *one, *other);
                let mut values = Vec::from_iter(present);
                values.sort_by(order);
                values.dedup();
                values.first().zip(values.last()).map_or(Ok(()), |(&one, &other)| {
                    require_comparable(name, one, other, interner).map(drop)
                })?;
                let rank = |input: &Value| match input {
                    Value::Null => 0,
                    _ => 1 + values.partition_point(|other| order(other, input).is_lt()) as i128,
                };
                Ok(Reading::Extreme(self.field(Operation::Max, inputs.iter().map(rank))?, values))
            }
        }
    }

    fn sum(&mut self, inputs: &[Value]) -> Result<Reading, CallError> {
        let unit = inputs.iter().map(|&input| binary(input).1).fold(0, i32::min);
        let amount = |&input: &Value| {
            let (odd, power) = binary(input);
            2_i128.checked_pow((power - unit) as u32)?.checked_mul(odd)
        };
        let amounts = inputs.iter().map(amount).collect::<Option<Vec<_>>>().ok_or_else(too_many)?;
        let field = self.field(Operation::Add, amounts.into_iter())?;
        let floats = inputs.iter().map(|input| i128::from(matches!(input, Value::Float(_))));
        let has_floats =
            floats.clone().any(|it| it == 1).then(|| self.field(Operation::Max, floats)).transpose()?;
        Ok(Reading::Sum { field, unit, has_floats })
    }

    /// In order. The first is that of no rows.
    pub fn possible(&self) -> Result<Vec<State>, CallError> {
        self.fold.possible(&self.states, MOST_OUTCOMES).ok_or_else(too_many)
    }

    /// The list of the results in a state.
    pub fn results(&self, state: State, interner: &Interner) -> Result<Value, CallError> {
        let value = |field: usize| self.fold.value(state, field);
        let result = |reading: &Reading| match *reading {
            Reading::Count(field) => Ok(Value::Int(value(field) as i64)),
            Reading::Sum { field, unit, has_floats } if has_floats.is_some_and(|it| value(it) == 1) => {
                Ok(Value::Float(libm::scalbn(value(field) as f64, unit)))
            }
            Reading::Sum { field, unit, .. } => {
                (value(field) >> -unit).try_into().map(Value::Int).map_err(|_| integer_overflow("fn:sum"))
            }
            Reading::Extreme(field, ref values) => {
                Ok((value(field) as usize).checked_sub(1).map_or(Value::Null, |place| values[place]))
            }
        };
        Ok(interner.list(self.readings.iter().map(result).collect::<Result<Vec<_>, _>>()?))
    }
}

/// `bg:outcomes`, whose parameters are the first two items of a group. It gives the group and the results that it can have.
pub(super) struct Outcomes(pub Vec<Value>);

impl Reducer for Outcomes {
    type State = Vec<Value>;

    fn add(&self, members: &mut Vec<Value>, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        members.push(interner.list(inputs.iter().copied()));
        Ok(())
    }

    fn merge(&self, members: &mut Vec<Value>, others: Vec<Value>, _: &Interner) {
        members.extend(others);
    }

    fn finish(
        &self,
        mut members: Vec<Value>,
        outputs: &mut Vec<Value>,
        interner: &Interner,
    ) -> Result<(), CallError> {
        members.sort_by(|&one, &other| interner.total_order(one, other));
        let group = interner.list(self.0.iter().copied().chain([interner.list(members)]));
        let totals = Totals::new(group, interner)?;
        let results = totals.possible()?.into_iter().skip(1).map(|state| totals.results(state, interner));
        outputs.extend([group, interner.list(results.collect::<Result<Vec<_>, _>>()?)]);
        Ok(())
    }
}
