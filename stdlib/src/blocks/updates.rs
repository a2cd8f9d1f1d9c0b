//! The functions that check a value, and that work out a cell's new values for an action.

use bgl_eval::{CallError, Interner, Registry, Value};
use bgl_ir::{Signature, intrinsics, whole_number};

use super::mismatch;
use crate::posterior::observed;

pub(super) fn register(registry: &mut Registry) {
    registry.add_function(intrinsics::REQUIRE, Signature::exactly(2), require);
    registry.add_function(intrinsics::AGREED, Signature::exactly(2), agreed);
    registry.add_function(intrinsics::AS_PRECISION, Signature::exactly(1), |arguments, interner| {
        observed::precision(arguments[0], interner).map(Value::Float)
    });
    registry.add_function(intrinsics::NODE_OF, Signature::exactly(2), node_of);
    conversion(registry, intrinsics::AS_REAL, |value, interner| {
        observed::real(value, interner).map(Value::Float)
    });
    conversion(registry, intrinsics::AS_INT, |value, interner| {
        observed::integer(value, interner).map(Value::Int)
    });
    conversion(registry, intrinsics::AS_BOOL, |value, interner| {
        observed::truth(value, interner).map(Value::Bool)
    });
    conversion(registry, intrinsics::AS_STRING, observed::string);
    conversion(registry, intrinsics::CONDITION, |value, interner| match value {
        Value::Bool(_) => Ok(value),
        _ => Err(mismatch("true or false", value, interner)),
    });
}

/// Fails with a message unless a condition is true.
fn require(arguments: &[Value], interner: &Interner) -> Result<Value, CallError> {
    match arguments[0] {
        Value::Bool(true) => Ok(arguments[0]),
        _ => Err(CallError::new(interner.text(interner.id(arguments[1])))),
    }
}

/// Takes what a plain attribute holds and what is observed of it.
fn agreed(arguments: &[Value], interner: &Interner) -> Result<Value, CallError> {
    let held = arguments[0];
    let seen = arguments[1];
    if held == Value::Null || held == seen {
        return Ok(seen);
    }
    let held = interner.show(held);
    let seen = interner.show(seen);
    Err(CallError::new(format!("an attribute that is {held} is observed to be {seen}"))
        .with_hint("an `Int` or `String` attribute holds one value; add `forced` to replace it"))
}

/// Takes a label and an id. A missing id gives no node.
fn node_of(arguments: &[Value], interner: &Interner) -> Result<Value, CallError> {
    let label = arguments[0];
    let id = arguments[1];
    if id == Value::Null {
        return Ok(Value::Null);
    }
    let whole = if let Value::Float(number) = id { whole_number(number) } else { None };
    let node = interner.node(label, whole.map_or(id, Value::Int));
    node.ok_or_else(|| mismatch("an integer or a string as a node's id", id, interner))
}

/// Enters a function that fits a value to a type. Null stays null.
fn conversion(
    registry: &mut Registry,
    name: &str,
    convert: fn(Value, &Interner) -> Result<Value, CallError>,
) {
    registry.add_function(name, Signature::exactly(1), move |arguments, interner| match arguments[0] {
        Value::Null => Ok(Value::Null),
        value => convert(value, interner),
    });
}
