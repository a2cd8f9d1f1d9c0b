//! Asking a value's type.

use bgl_eval::{Registry, Value};
use bgl_ir::{Form, Signature};

use crate::arguments::{add_function, add_test};

pub(super) fn register(registry: &mut Registry) {
    let signature = || Signature::exactly(1).total();
    add_function(registry, "fn:type", signature(), |call| Ok(call.interner.string(type_of(call.values[0]))));
    let mut add = |name, test: fn(Value) -> bool| {
        add_test(registry, name, signature(), move |call| Ok(test(call.values[0])));
    };
    add(":is_number", |value| value.as_f64().is_some());
    add(":is_string", |value| matches!(value, Value::String(_)));
    add(":is_list", |value| matches!(value, Value::List(_)));
    add(":is_map", |value| matches!(value, Value::Compound(Form::Map, _)));
    add(":is_struct", |value| matches!(value, Value::Compound(Form::Struct, _)));
}

fn type_of(value: Value) -> &'static str {
    match value {
        Value::Null | Value::Bool(_) | Value::Name(_) => "name",
        Value::Int(_) => "number",
        Value::Float(_) => "float",
        Value::String(_) => "string",
        Value::Node(_) => "node",
        Value::List(_) => "list",
        Value::Time(_) => "time",
        Value::Duration(_) => "duration",
        Value::Compound(Form::Pair, _) => "pair",
        Value::Compound(Form::Map, _) => "map",
        Value::Compound(Form::Struct, _) => "struct",
        Value::Compound(Form::Some, _) => "option",
        Value::Compound(Form::Bytes, _) => "bytes",
        Value::Compound(Form::Beta, _) => "beta",
        Value::Compound(Form::Gaussian, _) => "gaussian",
        Value::Compound(Form::Gamma, _) => "gamma",
        Value::Compound(Form::NormalGamma, _) => "normal_gamma",
        Value::Compound(Form::Dirichlet, _) => "dirichlet",
    }
}
