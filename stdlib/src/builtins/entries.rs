//! Maps and structs. A struct is a map whose keys are names.

use bgl_eval::{Interner, Registry, Value};
use bgl_ir::{Form, Part, Signature};

use crate::arguments::{Arguments, Outcome, add_function, add_part, add_test};

pub(super) fn register(registry: &mut Registry) {
    for (form, [make, get, put]) in [
        (Form::Map, ["fn:map", "fn:map:get", "fn:map:put"]),
        (Form::Struct, ["fn:struct", "fn:struct:get", "fn:struct:set"]),
    ] {
        add_function(registry, make, Signature::at_least(0), move |call| build(call, form));
        add_function(registry, get, Signature::exactly(2), move |call| {
            value_at(call, call.compound(0, form)?, 1, if form == Form::Map { "key" } else { "field" })
        });
        add_function(registry, put, Signature::exactly(3), move |call| {
            let items = call.compound(0, form)?;
            check_key(call, form, 1)?;
            Ok(call.interner.compound(form, items.iter().chain(&call.values[1..]).copied()))
        });
    }
    add_function(registry, "fn:map:size", Signature::exactly(1), |call| {
        Ok(Value::Int(entries(call.compound(0, Form::Map)?).len() as i64))
    });
    add_matcher(registry, Form::Map, [":match_entry", "bg:map_keys", "bg:map_value"]);
    add_matcher(registry, Form::Struct, [":match_field", "bg:struct_fields", "bg:struct_value"]);
}

fn add_matcher(registry: &mut Registry, form: Form, [name, keys, value]: [&'static str; 3]) {
    let found = move |call: Arguments| look_up(call.as_compound(0, form)?, call.values[1], call.interner);
    let keys = add_part(registry, keys, 1, 1, move |call| {
        let items = call.as_compound(0, form).unwrap_or_default();
        Some(call.interner.list(items.iter().copied().step_by(2)))
    });
    let parts = [Part { is_list: true, ..keys }, add_part(registry, value, 2, 2, found)];
    add_test(registry, name, Signature::exactly(3).total().binding(parts), move |call| {
        Ok(found(call) == Some(call.values[2]))
    });
}

fn build(call: Arguments, form: Form) -> Outcome {
    if let [key] = call.values.as_chunks::<2>().1 {
        let key = call.interner.show(*key);
        return Err(call.failure(format_args!("takes keys and values in turn, but {key} has no value")));
    }
    (0..call.values.len()).step_by(2).try_for_each(|place| check_key(call, form, place))?;
    Ok(call.interner.compound(form, call.values.iter().copied()))
}

fn check_key(call: Arguments, form: Form, place: usize) -> Outcome<()> {
    if form == Form::Struct { call.name(place).map(drop) } else { Ok(()) }
}

/// The keys and values among the items of a compound that has them.
pub(super) fn entries(items: &[Value]) -> &[[Value; 2]] {
    items.as_chunks().0
}

/// What the first argument, which has these items, holds for the key at `place`.
pub(super) fn value_at(call: Arguments, items: &[Value], place: usize, noun: &str) -> Outcome {
    look_up(items, call.values[place], call.interner).ok_or_else(|| {
        call.failure(format_args!("finds no {noun} {} in {}", call.shown(place), call.shown(0)))
    })
}

fn look_up(items: &[Value], key: Value, interner: &Interner) -> Option<Value> {
    let entries = entries(items);
    let place = entries.binary_search_by(|&[other, _]| interner.total_order(other, key)).ok()?;
    Some(entries[place][1])
}
