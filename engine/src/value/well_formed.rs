//! Refuses the values that a host can build but no program could.

use bgl_eval::{Interner, Value as Interned};
use bgl_ir::{Constant, Form, checked};

use crate::Value;

/// As in a program's text. Values are walked by recursion, perhaps on a small stack of the caller's.
const DEEPEST: usize = 256;

/// The same value in an interner, or else what is wrong with it.
#[inline]
pub(crate) fn intern(value: &Value, interner: &Interner) -> Result<Interned, String> {
    match value {
        Value::Int(number) => Ok(Interned::Int(*number)),
        Value::String(text) => Ok(interner.string(text)),
        _ => constant(value).map(|constant| interner.constant(&constant)),
    }
}

/// The same value as a constant, or else what is wrong with it.
pub(crate) fn constant(value: &Value) -> Result<Constant, String> {
    at_depth(value, 0)
}

fn at_depth(value: &Value, depth: usize) -> Result<Constant, String> {
    if depth > DEEPEST {
        return Err(format!("a value is nested more than {DEEPEST} levels deep"));
    }
    let constant = |part| at_depth(part, depth + 1);
    Ok(match value {
        Value::Null => Constant::Null,
        Value::Bool(truth) => Constant::Bool(*truth),
        Value::Int(number) => Constant::Int(*number),
        Value::Float(number) => checked::finite(*number)?,
        Value::String(text) => Constant::string(text),
        Value::Name(text) => checked::name(text)?,
        Value::Node(node) => checked::node(&node.label, constant(&node.id)?)?,
        Value::List(items) => Constant::List(items.iter().map(constant).collect::<Result<_, _>>()?),
        Value::Time(nanos) => Constant::Time(*nanos),
        Value::Duration(nanos) => Constant::Duration(*nanos),
        Value::Bytes(bytes) => Constant::bytes(bytes),
        Value::Pair(pair) => Constant::compound(Form::Pair, vec![constant(&pair.0)?, constant(&pair.1)?]),
        Value::Map(all) => {
            let all = all.iter().map(|(key, value)| Ok([constant(key)?, constant(value)?]));
            checked::entries(Form::Map, all.collect::<Result<_, String>>()?)?
        }
        Value::Struct(all) => {
            let all = all.iter().map(|(field, value)| Ok([checked::name(field)?, constant(value)?]));
            checked::entries(Form::Struct, all.collect::<Result<_, String>>()?)?
        }
        Value::Some(value) => Constant::compound(Form::Some, vec![constant(value)?]),
        Value::Beta { alpha, beta } => checked::beta(*alpha, *beta)?,
        Value::Gamma { shape, rate } => checked::gamma(*shape, *rate)?,
        &Value::NormalGamma { mean, count, shape, rate } => checked::normal_gamma(mean, count, shape, rate)?,
        Value::Gaussian { mean, precision } => checked::gaussian(*mean, *precision)?,
        Value::Dirichlet(all) => {
            let all = all.iter().map(|(outcome, alpha)| Ok((constant(outcome)?, *alpha)));
            checked::dirichlet(all.collect::<Result<_, String>>()?)?
        }
    })
}
