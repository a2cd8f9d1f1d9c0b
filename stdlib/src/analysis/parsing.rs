//! Takes text apart and puts it together. Text that does not fit gives null.

use bgl_eval::{Interner, Registry, Value};
use bgl_ir::{Signature, whole_number};

use crate::arguments::{Arguments, Outcome, Stop, add_function};
use crate::builtins::patterns::with_regex;
use crate::builtins::strings::text;

pub(super) fn register(registry: &mut Registry) {
    // A data file has made numbers already of the cells that it could.
    add_function(registry, "fn:number:parse", Signature::exactly(1).reading_text(), |call| {
        let integer = match call.values[0] {
            Value::Int(integer) => Some(integer),
            Value::Float(number) => whole_number(number),
            _ => call.string(0)?.trim().parse().ok(),
        };
        integer.map(Value::Int).ok_or(Stop::Missing)
    });
    add_function(registry, "fn:float64:parse", Signature::exactly(1).reading_text(), |call| {
        let number = match call.values[0].as_f64() {
            None => call.string(0)?.trim().parse().ok(),
            number => number,
        };
        number.filter(|number| number.is_finite()).map(Value::Float).ok_or(Stop::Missing)
    });
    add_function(registry, "fn:string:join", Signature::exactly(2), join);
    add_function(registry, "fn:string:extract", Signature::exactly(3).reading_text(), extract);
}

/// Null items are left out, as reducers leave them out.
fn join(call: Arguments) -> Outcome {
    let separator = call.string(1)?;
    let mut whole = String::new();
    for (place, item) in call.list(0)?.iter().filter(|&&item| item != Value::Null).enumerate() {
        whole += if place == 0 { "" } else { separator };
        whole += &text(Arguments { values: std::slice::from_ref(item), ..call }, 0)?;
        Interner::check_length(whole.len())?;
    }
    Ok(call.interner.string(&whole))
}

fn extract(call: Arguments) -> Outcome {
    let whole = text(call, 0)?;
    with_regex(call, |regex| {
        let group = match call.as_string(2) {
            Some(name) => regex.capture_names().position(|other| other == Some(name)),
            None => usize::try_from(call.integer(2)?).ok().filter(|&group| group < regex.captures_len()),
        };
        let missing = || call.failure(format_args!("finds no group {} in {}", call.shown(2), call.shown(1)));
        let group = group.ok_or_else(missing)?;
        let found = regex.captures(&whole).and_then(|groups| groups.get(group));
        Ok(call.interner.string(found.ok_or(Stop::Missing)?.as_str()))
    })
}
