//! The functions that the planner calls on behalf of clauses: checks of bounds, and node patterns.

use bgl_eval::{CallError, Interner, Registry, Value};
use bgl_ir::{Form, Signature, intrinsics};

pub(crate) fn register(registry: &mut Registry) {
    registry.add_function(intrinsics::HAS_TYPE, Signature::exactly(2).total(), |arguments, interner| {
        Ok(Value::Bool(has_type(arguments[0], arguments[1], interner)))
    });
    registry.add_function(intrinsics::OUT_OF_BOUNDS, Signature::at_least(2), |arguments, interner| {
        let [predicate, bounds] = [0, 1].map(|place| text(arguments[place], interner));
        let values: Vec<String> =
            arguments[2..].iter().map(|&value| interner.show(value).to_string()).collect();
        Err(CallError::new(format!("`{predicate}({})` does not fit {bounds}", values.join(", "))))
    });
    registry.add_function(
        intrinsics::ID_IF_LABELLED,
        Signature::exactly(2).total(),
        |arguments, interner| {
            let Value::Node(node) = arguments[0] else { return Ok(Value::Null) };
            let (label, id) = interner.node_parts(node);
            Ok(if label == arguments[1] { id } else { Value::Null })
        },
    );
}

/// A type is as [`bgl_ir::Type::encode`] gives it, and means what [`bgl_ir::Type`] says.
fn has_type(value: Value, kind: Value, interner: &Interner) -> bool {
    let Value::List(kind) = kind else { return has_named_type(value, text(kind, interner), interner) };
    let Some((&tag, parts)) = interner.items(kind).split_first() else { return false };
    match (text(tag, interner), value) {
        ("union", _) => parts.iter().any(|&member| has_type(value, member, interner)),
        ("singleton", _) => parts == [value],
        ("tuple", _) => is_tuple_of(value, parts, interner),
        ("option", Value::Null) => true,
        ("list", Value::List(items))
        | ("option", Value::Compound(Form::Some, items))
        | ("map", Value::Compound(Form::Map, items)) => {
            let mut typed = interner.items(items).iter().zip(parts.iter().cycle());
            typed.all(|(&item, &kind)| has_type(item, kind, interner))
        }
        ("struct", Value::Compound(Form::Struct, entries)) => {
            parts.iter().all(|&field| has_field(interner.items(entries), field, interner))
        }
        _ => false,
    }
}

fn is_tuple_of(mut value: Value, parts: &[Value], interner: &Interner) -> bool {
    let Some((&last, others)) = parts.split_last() else { return false };
    for &kind in others {
        let Value::Compound(Form::Pair, pair) = value else { return false };
        match *interner.items(pair) {
            [first, rest] if has_type(first, kind, interner) => value = rest,
            _ => return false,
        }
    }
    has_type(value, last, interner)
}

fn has_field(entries: &[Value], field: Value, interner: &Interner) -> bool {
    let Value::List(field) = field else { return false };
    let [name, kind, Value::Bool(is_optional)] = *interner.items(field) else { return false };
    let entry = entries.chunks_exact(2).find(|entry| entry[0] == name);
    entry.map_or(is_optional, |entry| has_type(entry[1], kind, interner))
}

fn has_named_type(value: Value, kind: &str, interner: &Interner) -> bool {
    match kind {
        "/any" => true,
        "/number" => matches!(value, Value::Int(_) | Value::Null),
        "/float64" => matches!(value, Value::Float(_) | Value::Null),
        "/string" => matches!(value, Value::String(_)),
        "/bytes" => matches!(value, Value::Compound(Form::Bytes, _)),
        "/time" => matches!(value, Value::Time(_) | Value::Null),
        "/duration" => matches!(value, Value::Duration(_) | Value::Null),
        "/name" => matches!(value, Value::Name(_) | Value::Bool(_) | Value::Null),
        prefix => {
            matches!(value, Value::Name(_))
                && text(value, interner).strip_prefix(prefix).is_some_and(|rest| rest.starts_with('/'))
        }
    }
}

fn text(value: Value, interner: &Interner) -> &str {
    match value {
        Value::String(text) | Value::Name(text) => interner.text(text),
        _ => "",
    }
}

#[cfg(test)]
mod tests {
    use bgl_ir::Constant;
    use bgl_ir::{Field, Type};

    use super::*;

    #[test]
    fn a_run_and_the_planner_agree_on_types() {
        let list = |items: &[Constant]| Constant::List(items.into());
        let mut values = Vec::from(["/null", "/true", "/rock", "/rock/flint", "/rocket"].map(Constant::name));
        values.extend([Constant::Int(1), Constant::float(1.0), Constant::string("/rock/flint"), list(&[])]);
        values.extend([
            list(&values[5..6]),
            list(&values[5..7]),
            Constant::node("N".into(), Constant::Int(1)),
        ]);
        values.extend([Constant::Time(1), Constant::Duration(1), Constant::bytes(b"a")]);
        values.extend([Form::Map, Form::Struct].map(|form| Constant::compound(form, Vec::new())));
        let rock = Constant::name("/rock");
        let one = Constant::Int(1);
        for value in values.clone() {
            let forms = [Form::Pair, Form::Map, Form::Struct];
            values.extend(forms.map(|form| Constant::compound(form, vec![rock.clone(), value.clone()])));
            let pair = Constant::compound(Form::Pair, vec![one.clone(), value.clone()]);
            values.push(Constant::compound(Form::Pair, vec![rock.clone(), pair]));
            values.push(Constant::compound(Form::Some, vec![value]));
        }

        let mut types =
            Vec::from(["/any", "/number", "/float", "/string", "/name", "/rock"].map(Type::named));
        let numeric = Type::Union(vec![Type::Number, Type::Float]);
        types.extend([Type::List(Box::new(Type::Number)), Type::List(Box::new(numeric.clone())), numeric]);
        types.extend(["/time", "/duration", "/bytes", "/list", "/map", "/struct"].map(Type::named));
        types.push(Type::Singleton(one));
        for kind in types.clone() {
            let field = |is_optional| Field { name: rock.clone(), kind: kind.clone(), is_optional };
            types.extend([true, false].map(|is_optional| Type::Struct(vec![field(is_optional)])));
            types.push(Type::Tuple(vec![Type::Name, kind.clone()]));
            types.push(Type::Tuple(vec![Type::Name, Type::Number, kind.clone()]));
            types.extend([Type::Map(Box::new([Type::Name, kind.clone()])), Type::Option(Box::new(kind))]);
        }

        let interner = Interner::default();
        for kind in &types {
            let admitted = values.iter().filter(|value| kind.admits(value)).count();
            assert!(admitted > 0 && (admitted < values.len() || *kind == Type::Any), "{kind}");
            for value in &values {
                let found = has_type(interner.constant(value), interner.constant(&kind.encode()), &interner);
                assert_eq!(found, kind.admits(value), "{value} as {kind}");
            }
        }
    }
}
