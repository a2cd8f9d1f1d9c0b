//! Sums up the outliers of one attribute in a warning.

use std::cmp::Ordering;

use bgl_eval::{CallError, Interner, Reducer, Registry, Value};
use bgl_ir::{Signature, intrinsics};
use smallvec::SmallVec;

use super::numbers;

pub(super) fn register(registry: &mut Registry) {
    registry.add_reducer(intrinsics::OUTLIERS, Signature::between(4, 5), |parameters, interner| {
        match *parameters {
            [Value::String(attribute), Value::Float(threshold)] => {
                Ok(Outliers { attribute: interner.text(attribute).to_owned(), threshold })
            }
            _ => Err(CallError::new("`bg:outliers` is set up with a name and a threshold")),
        }
    });
}

/// `bg:outliers(Deviation, Place, Value, Key…)` gives `(Text, Place)`: a warning at the worst of them.
pub(super) struct Outliers {
    pub attribute: String,
    pub threshold: f64,
}

#[derive(Default)]
pub(super) struct Found {
    count: u64,
    /// The inputs of the worst so far, if there is one.
    worst: SmallVec<[Value; 5]>,
}

impl Found {
    /// The greatest deviation is the worst, and of equal ones the first.
    fn include(&mut self, count: u64, candidate: &[Value], interner: &Interner) {
        self.count += count;
        let order = match (candidate, self.worst.as_slice()) {
            ([], _) => Ordering::Greater,
            (_, []) => Ordering::Less,
            ([deviation, rest @ ..], [worst, worst_rest @ ..]) => {
                interner.total_order(*worst, *deviation).then_with(|| interner.order_rows(rest, worst_rest))
            }
        };
        if order.is_lt() {
            self.worst = candidate.into();
        }
    }
}

impl Reducer for Outliers {
    type State = Found;

    fn add(&self, state: &mut Found, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        state.include(1, inputs, interner);
        Ok(())
    }

    fn merge(&self, state: &mut Found, other: Found, interner: &Interner) {
        state.include(other.count, &other.worst, interner);
    }

    fn finish(&self, state: Found, outputs: &mut Vec<Value>, interner: &Interner) -> Result<(), CallError> {
        let [deviation, place, value, ref key @ ..] = *state.worst else {
            outputs.extend([Value::Null; 2]);
            return Ok(());
        };
        let [deviation] = numbers(&[deviation])?;
        let deviation = if deviation < 1e6 { format!("{deviation:.1}") } else { format!("{deviation:.1e}") };
        let key: Vec<String> = key.iter().map(|&node| interner.show(node).to_string()).collect();
        let Outliers { attribute, threshold } = self;
        let worst = format!("{} at {} is {deviation} from the mean", interner.show(value), key.join(" -> "));
        let text = match state.count {
            1 => format!("`{attribute}` has 1 outlier beyond {threshold} standard deviations: {worst}"),
            count => format!(
                "`{attribute}` has {count} outliers beyond {threshold} standard deviations; at worst, {worst}"
            ),
        };
        outputs.extend([interner.string(&text), place]);
        Ok(())
    }
}
