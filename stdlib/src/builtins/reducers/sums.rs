//! Sums and means, which are exact until the end.

use bgl_eval::{CallError, Interner, Saved, Value};

use super::Summary;
use crate::ExactSum;
use crate::builtins::{duration_overflow, integer_overflow, number, wrong_type};

#[derive(Clone, Copy)]
pub(crate) struct Sum {
    pub name: &'static str,
    pub result: SumResult,
}

#[derive(Clone, Copy)]
pub(crate) enum SumResult {
    /// An integer if all the terms are.
    Total,
    FloatTotal,
    /// Null if there are no terms.
    Mean,
}

#[derive(Clone, Default)]
pub(crate) struct Terms {
    /// Wide enough that only the final sum can overflow.
    integers: i128,
    floats: ExactSum,
    count: u64,
    float_count: u64,
}

impl Summary for Sum {
    type State = Terms;

    fn add(self, terms: &mut Terms, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        if let Value::Int(term) = inputs[0] {
            terms.integers += i128::from(term);
        } else {
            terms.floats.add(number(self.name, inputs[0], interner)?);
            terms.float_count += 1;
        }
        terms.count += 1;
        Ok(())
    }

    fn merge(self, terms: &mut Terms, other: Terms, _: &Interner) {
        terms.integers += other.integers;
        terms.floats.merge(other.floats);
        terms.count += other.count;
        terms.float_count += other.float_count;
    }

    fn subtract(self, terms: &mut Terms, other: Terms, _: &Interner) -> bool {
        terms.integers -= other.integers;
        terms.floats.subtract(other.floats);
        terms.count -= other.count;
        terms.float_count -= other.float_count;
        true
    }

    fn save(self, Terms { integers, floats, count, float_count }: Terms) -> Option<Vec<Value>> {
        let whole =
            [(integers >> 64) as i64, integers as i64, count.cast_signed(), float_count.cast_signed()];
        Some(whole.map(Value::Int).into_iter().chain(floats.save()).collect())
    }

    fn load(self, mut saved: Saved<'_>) -> Terms {
        let integers = i128::from(saved.integer()) << 64 | i128::from(saved.integer().cast_unsigned());
        let count = saved.integer().cast_unsigned();
        let float_count = saved.integer().cast_unsigned();
        Terms { integers, floats: ExactSum::load(&mut saved), count, float_count }
    }

    fn result(self, terms: Terms, _: &Interner) -> Result<Value, CallError> {
        let Terms { integers, mut floats, count, float_count } = terms;
        let mut float_total = || {
            floats.add_integer(integers);
            floats.total()
        };
        Ok(match self.result {
            SumResult::Total if float_count == 0 => {
                Value::Int(integers.try_into().map_err(|_| integer_overflow(self.name))?)
            }
            SumResult::Total | SumResult::FloatTotal => Value::Float(float_total()?),
            SumResult::Mean if count == 0 => Value::Null,
            SumResult::Mean => Value::Float(float_total()? / count as f64),
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct DurationSum;

impl DurationSum {
    pub const NAME: &str = "fn:duration:sum";
}

impl Summary for DurationSum {
    type State = i128;

    fn add(self, total: &mut i128, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        let Value::Duration(nanos) = inputs[0] else {
            return Err(wrong_type(Self::NAME, "durations", inputs[0], interner));
        };
        *total += i128::from(nanos);
        Ok(())
    }

    fn merge(self, total: &mut i128, other: i128, _: &Interner) {
        *total += other;
    }

    fn result(self, total: i128, _: &Interner) -> Result<Value, CallError> {
        total.try_into().map(Value::Duration).map_err(|_| duration_overflow(Self::NAME))
    }
}
