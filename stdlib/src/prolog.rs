//! The functions that ProbLog programs need beyond bgl's own. Their dialect calls them, and no program can write them.

use bgl_eval::{CallError, Registry, Value};
use bgl_ir::Signature;

use crate::arguments::{Arguments, Outcome, add_function};

type Function = fn(Arguments) -> Outcome;

const FUNCTIONS: [(&str, usize, Function); 10] = [
    ("bg:prolog:number", 1, number),
    ("bg:prolog:div", 2, |call| Ok(divide(call)?[0])),
    ("bg:prolog:mod", 2, |call| Ok(divide(call)?[1])),
    ("bg:prolog:min", 2, |call| Ok(call.values[usize::from(call.number(1)? < call.number(0)?)])),
    ("bg:prolog:max", 2, |call| Ok(call.values[usize::from(call.number(1)? > call.number(0)?)])),
    ("bg:prolog:truncate", 1, truncate),
    ("bg:prolog:append", 2, |call| {
        Ok(call.interner.list(list(call, 0)?.iter().chain(list(call, 1)?).copied()))
    }),
    ("bg:prolog:splits", 1, splits),
    ("bg:prolog:numbered", 1, numbered),
    ("bg:prolog:solutions", 1, solutions),
];

pub(crate) fn register(registry: &mut Registry) {
    for (name, arity, function) in FUNCTIONS {
        add_function(registry, name, Signature::exactly(arity), function);
    }
}

fn number(call: Arguments) -> Outcome {
    let fault = || CallError::new(format!("{} is not a number", call.shown(0))).into();
    call.values[0].as_f64().map(|_| call.values[0]).ok_or_else(fault)
}

fn list(call: Arguments<'_>, place: usize) -> Outcome<&[Value]> {
    call.as_list(place).ok_or_else(|| CallError::new(format!("{} is not a list", call.shown(place))).into())
}

/// The quotient, rounded down, and the remainder.
fn divide(call: Arguments) -> Outcome<[Value; 2]> {
    let (left, right) = (call.number(0)?, call.number(1)?);
    if right == 0.0 {
        return Err(CallError::new("division by zero").into());
    }
    if let [Value::Int(left), Value::Int(right)] = *call.values {
        let quotient = left.checked_div(right).ok_or_else(too_large)?;
        let rounds_up = left % right != 0 && (left < 0) != (right < 0);
        return Ok(if rounds_up { [quotient - 1, left % right + right] } else { [quotient, left % right] }
            .map(Value::Int));
    }
    let rest = left % right;
    let rest = if rest != 0.0 && (rest < 0.0) != (right < 0.0) { rest + right } else { rest };
    let quotient = Some(((left - rest) / right).round()).filter(|it| it.is_finite()).ok_or_else(too_large)?;
    Ok([quotient, rest].map(Value::Float))
}

fn too_large() -> CallError {
    CallError::new("the result is too large")
}

fn truncate(call: Arguments) -> Outcome {
    match call.values[0] {
        Value::Float(number) => Ok(Value::Int(i64::try_from(number as i128).map_err(|_| too_large())?)),
        whole => Ok(whole),
    }
}

/// Each way to cut a list in two, as a list of the two parts.
fn splits(call: Arguments) -> Outcome {
    let items = list(call, 0)?;
    let part = |items: &[Value]| call.interner.list(items.iter().copied());
    let split = |place: usize| call.interner.list([part(&items[..place]), part(&items[place..])]);
    Ok(call.interner.list(Vec::from_iter((0..=items.len()).map(split))))
}

/// `[Place, Item]` for each item.
fn numbered(call: Arguments) -> Outcome {
    let items = (0..).zip(list(call, 0)?).map(|(place, &item)| call.interner.list([Value::Int(place), item]));
    Ok(call.interner.list(Vec::from_iter(items)))
}

/// The `Item` of each `[Key, Item]`.
fn solutions(call: Arguments) -> Outcome {
    let item = |keyed: &Value| {
        if let Value::List(it) = *keyed { call.interner.items(it).last().copied() } else { None }
    };
    Ok(call.interner.list(list(call, 0)?.iter().filter_map(item)))
}
