//! The functions that the planner calls on behalf of clauses: checks of bounds, and node patterns.

use bgl_eval::{CallError, Interner, Registry, Value};
use bgl_planner::Signature;

pub(crate) fn register(registry: &mut Registry) {
    registry.add_function("bg:has_type", Signature::exactly(2).total(), |arguments, interner| {
        Ok(Value::Bool(has_type(arguments[0], arguments[1], interner)))
    });
    registry.add_function("bg:out_of_bounds", Signature::at_least(2), |arguments, interner| {
        let [predicate, bounds] = [0, 1].map(|place| text(arguments[place], interner));
        let values: Vec<String> =
            arguments[2..].iter().map(|&value| interner.show(value).to_string()).collect();
        Err(CallError::new(format!("`{predicate}({})` does not fit {bounds}", values.join(", "))))
    });
    registry.add_function("bg:id_if_labelled", Signature::exactly(2).total(), |arguments, interner| {
        let Value::Node(node) = arguments[0] else { return Ok(Value::Null) };
        let (label, id) = interner.node_parts(node);
        Ok(if label == arguments[1] { id } else { Value::Null })
    });
}

/// A type is a name, `["list", T]` or `["union", T, …]`, and means what [`bgl_planner::Type`] says.
fn has_type(value: Value, kind: Value, interner: &Interner) -> bool {
    let Value::List(kind) = kind else { return has_named_type(value, text(kind, interner), interner) };
    let Some((&tag, parts)) = interner.items(kind).split_first() else { return false };
    let fits = |value: Value| parts.iter().any(|&part| has_type(value, part, interner));
    match (text(tag, interner), value) {
        ("union", _) => fits(value),
        ("list", Value::List(list)) => interner.items(list).iter().all(|&item| fits(item)),
        _ => false,
    }
}

fn has_named_type(value: Value, kind: &str, interner: &Interner) -> bool {
    match kind {
        "/any" => true,
        "/number" => matches!(value, Value::Int(_) | Value::Null),
        "/float64" => matches!(value, Value::Float(_) | Value::Null),
        "/string" => matches!(value, Value::String(_)),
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
    use bgl_planner::Type;
    use bgl_planner::ir::Constant;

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

        let mut types =
            Vec::from(["/any", "/number", "/float", "/string", "/name", "/rock"].map(Type::named));
        let numeric = Type::Union(vec![Type::Number, Type::Float]);
        types.extend([Type::List(Box::new(Type::Number)), Type::List(Box::new(numeric.clone())), numeric]);

        let interner = Interner::default();
        for kind in &types {
            for value in &values {
                let found = has_type(interner.constant(value), interner.constant(&kind.encode()), &interner);
                assert_eq!(found, kind.admits(value), "{value} as {kind}");
            }
        }
    }
}
