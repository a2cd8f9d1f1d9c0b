//! Checks that what an observation names and sees has the right type.

use bgl_base::limits::PRECISION_FLOOR;
use bgl_eval::{CallError, Interner, Registry, Value};
use bgl_ir::{NumberRange, Signature, intrinsics, whole_number};

pub(super) fn register(registry: &mut Registry) {
    registry.add_function(intrinsics::NODE_AMONG, Signature::exactly(2), |arguments, interner| {
        node_among(arguments[0], arguments[1], interner)
    });
    registry.add_function(intrinsics::CHECKED, Signature::exactly(3), |arguments, interner| {
        let range = NumberRange::ALL[arguments[1].as_f64().unwrap_or_default() as usize];
        within(arguments[0], range, interner.text(interner.id(arguments[2])), interner).map(Value::Float)
    });
}

/// The value of a `Real` attribute.
#[inline]
pub(crate) fn real(value: Value, interner: &Interner) -> Result<f64, CallError> {
    value.as_f64().ok_or_else(|| mismatch("a `Real` attribute takes a number", value, interner))
}

/// The value of a `Bool` attribute. Data files have no booleans, so their spellings of one will do.
#[inline]
pub(crate) fn truth(value: Value, interner: &Interner) -> Result<bool, CallError> {
    match value {
        Value::Bool(truth) => Ok(truth),
        Value::Int(digit @ (0 | 1)) => Ok(digit == 1),
        Value::String(text) if interner.text(text).eq_ignore_ascii_case("true") => Ok(true),
        Value::String(text) if interner.text(text).eq_ignore_ascii_case("false") => Ok(false),
        _ => Err(mismatch("a `Bool` attribute takes `true` or `false`", value, interner).with_hint(
            "give its column the bound `/bool`, or observe a comparison, as in `= Answer == \"yes\"`",
        )),
    }
}

/// The value of an `Int` attribute. Arithmetic gives floats, so a whole one will do.
pub(crate) fn integer(value: Value, interner: &Interner) -> Result<i64, CallError> {
    match value {
        Value::Int(number) => Some(number),
        _ => value.as_f64().and_then(whole_number),
    }
    .ok_or_else(|| mismatch("an `Int` attribute takes a whole number", value, interner))
}

/// The value of a `String` attribute. A data file reads the text `7` as an integer, so one stands for its text.
pub(crate) fn string(value: Value, interner: &Interner) -> Result<Value, CallError> {
    let error = || mismatch("a `String` attribute takes a string", value, interner);
    match value {
        Value::String(_) => Ok(value),
        Value::Int(number) => Ok(interner.string(&number.to_string())),
        Value::Float(_) => Err(error()
            .with_hint("to read a file's column as text, give it `/string` in the `bound` of its `Decl`")),
        _ => Err(error()),
    }
}

/// A number that messages call `what`, if it is in `range`.
#[inline]
pub(crate) fn within(
    value: Value,
    range: NumberRange,
    what: &str,
    interner: &Interner,
) -> Result<f64, CallError> {
    match value.as_f64() {
        Some(number) if range.contains(number) => Ok(number),
        number => {
            let demand = number.map_or(NumberRange::Any, |_| range).demand();
            Err(CallError::new(format!("{what} must be {demand}, but is {}", interner.show(value))))
        }
    }
}

/// The precision of an observation, raised to its floor.
#[inline]
pub(crate) fn precision(value: Value, interner: &Interner) -> Result<f64, CallError> {
    match value.as_f64() {
        Some(precision) if precision > 0.0 => Ok(precision.max(PRECISION_FLOOR)),
        _ => Err(CallError::new(format!(
            "`precision` must be greater than 0, but is {}",
            interner.show(value)
        ))),
    }
}

/// `value`, if it is a node and its label is in the list `labels`.
fn node_among(value: Value, labels: Value, interner: &Interner) -> Result<Value, CallError> {
    let Value::Node(node) = value else {
        return Err(mismatch("an observation is about a node", value, interner)
            .with_hint("name a node by its id as `Label[Id]`"));
    };
    if interner.items(interner.id(labels)).contains(&interner.node_parts(node).0) {
        return Ok(value);
    }
    Err(CallError::new(format!("{} has a label that cannot be observed here", interner.show(value)))
        .with_hint(format!("the labels that can are {}", interner.show(labels))))
}

#[cold]
fn mismatch(demand: &str, found: Value, interner: &Interner) -> CallError {
    CallError::new(format!("{demand}, but {} is {}", interner.show(found), found.type_name()))
}
