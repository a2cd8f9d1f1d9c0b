//! `:range(X, Low, High)`, and what solves an equation.

use bgl_eval::{CallError, Registry, Value, faults};
use bgl_ir::{End, Part, Signature, intrinsics};

/// A back end that makes a list of the range refuses a longer one.
const LONGEST_LIST: i64 = 1 << 24;

pub(super) fn register(registry: &mut Registry) {
    registry.add_function(intrinsics::RANGE, Signature::exactly(2), |ends, interner| {
        let range = faults::integer_range(ends[0], ends[1], interner)?;
        if range.end.saturating_sub(range.start) > LONGEST_LIST {
            return Err(CallError::new(format!(
                "a range has more than the limit of {LONGEST_LIST} integers"
            )));
        }
        Ok(interner.list(range.map(Value::Int)))
    });
    let integers = Part { argument: 0, function: Some(intrinsics::RANGE), inputs: vec![1, 2], is_list: true };
    let signature =
        Signature::exactly(3).ordering(&[[End::Whole(1), End::Whole(0)], [End::Whole(0), End::Whole(2)]]);
    for (name, signature) in
        [(":range", signature.clone().binding([integers])), (intrinsics::IN_RANGE, signature)]
    {
        registry.add_function(name, signature, |values, interner| {
            let range = faults::integer_range(values[1], values[2], interner)?;
            Ok(Value::Bool(matches!(values[0], Value::Int(integer) if range.contains(&integer))))
        });
    }
    registry.add_function(intrinsics::SOLVE, Signature::exactly(1), |values, _| match values[0] {
        Value::Float(_) => Err(CallError::new("an equation cannot be solved exactly for a float")
            .with_hint("write the unknown alone on one side, as in `N = K - 1`")),
        exact => Ok(exact),
    });
}
