//! Pairs, tuples and optional values.

use bgl_eval::{Interner, Registry, Value};
use bgl_ir::{Form, Signature};

use crate::arguments::{add_function, add_part, add_test};

pub(super) fn register(registry: &mut Registry) {
    for (name, signature) in [("fn:pair", Signature::exactly(2)), ("fn:tuple", Signature::at_least(1))] {
        add_function(registry, name, signature.total(), |call| Ok(tuple(call.values, call.interner)));
    }
    add_function(registry, "fn:some", Signature::exactly(1).total(), |call| {
        Ok(call.interner.compound(Form::Some, [call.values[0]]))
    });
    let parts = [("bg:pair_first", 0), ("bg:pair_second", 1)].map(|(name, side)| {
        add_part(registry, name, 1 + side, 1, move |call| Some(call.as_compound(0, Form::Pair)?[side]))
    });
    add_test(registry, ":match_pair", Signature::exactly(3).total().binding(parts), |call| {
        Ok(call.as_compound(0, Form::Pair) == Some(&call.values[1..]))
    });
}

/// Pairs nested to the right. A tuple of one value is that value.
pub(super) fn tuple(values: &[Value], interner: &Interner) -> Value {
    let nested =
        values.iter().copied().rev().reduce(|rest, value| interner.compound(Form::Pair, [value, rest]));
    nested.unwrap_or(Value::Null)
}
