//! The functions that can merge a column: each is idempotent, commutative and associative, and passes over null.

use std::cmp::Ordering;

use bgl_eval::{CallError, Interner, Reducer, Registry, Value};
use bgl_ir::{Signature, intrinsics};

use super::reducers::not_a_list;
use super::wrong_type;

pub(super) fn register(registry: &mut Registry) {
    let signature = || Signature::at_least(1).lattice();
    for (name, wanted) in [("fn:min", Ordering::Less), ("fn:max", Ordering::Greater)] {
        registry.add_function(name, signature(), move |values, interner| match *values {
            [Value::Int(left), Value::Int(right)] => {
                Ok(Value::Int(if left.cmp(&right) == wanted { left } else { right }))
            }
            [Value::List(list)] => extreme(name, wanted, interner.items(list), interner),
            [other] if other != Value::Null => Err(not_a_list(name, other, interner)),
            _ => extreme(name, wanted, values, interner),
        });
    }
    registry.add_function("fn:union", signature(), union);
    registry.add_reducer(intrinsics::UNION, Signature::exactly(1).total(), |_, _| Ok(Union));
}

fn extreme(name: &str, wanted: Ordering, values: &[Value], interner: &Interner) -> Result<Value, CallError> {
    let mut present = values.iter().copied().filter(|&value| value != Value::Null);
    let first = present.next().unwrap_or(Value::Null);
    present.try_fold(first, |best, next| {
        require_comparable(name, best, next, interner)?;
        // The total order also settles the tie between 1 and 1.0.
        Ok(if interner.total_order(next, best) == wanted { next } else { best })
    })
}

/// How two values compare. Fails unless `<` could compare them.
pub(crate) fn require_comparable(
    name: &str,
    left: Value,
    right: Value,
    interner: &Interner,
) -> Result<Ordering, CallError> {
    if let Some(order) = interner.compare(left, right) {
        return Ok(order);
    }
    let [left, right] =
        [left, right].map(|value| format!("{} ({})", interner.show(value), value.type_name()));
    Err(CallError::new(format!("`{name}` cannot compare {left} with {right}")))
}

/// The items of all the lists, sorted and without repeats.
fn union(lists: &[Value], interner: &Interner) -> Result<Value, CallError> {
    let mut items = Vec::new();
    for &list in lists {
        match list {
            Value::List(list) => items.extend_from_slice(interner.items(list)),
            Value::Null => {}
            _ => {
                return Err(
                    wrong_type("fn:union", "lists", list, interner).with_hint("write one item as `[X]`")
                );
            }
        }
    }
    if lists.iter().all(|&list| list == Value::Null) {
        return Ok(Value::Null);
    }
    // The stable sort merges runs that are sorted already in linear time.
    items.sort_by(|&left, &right| interner.total_order(left, right));
    items.dedup();
    Ok(interner.list(items))
}

/// `fn:union` of all its inputs at once. If one is no list, it gives the least such, for the lattice to refuse.
struct Union;

impl Reducer for Union {
    type State = Vec<Value>;

    fn add(&self, lists: &mut Vec<Value>, inputs: &[Value], _: &Interner) -> Result<(), CallError> {
        lists.push(inputs[0]);
        Ok(())
    }

    fn merge(&self, lists: &mut Vec<Value>, others: Vec<Value>, _: &Interner) {
        lists.extend(others);
    }

    fn finish(
        &self,
        mut lists: Vec<Value>,
        outputs: &mut Vec<Value>,
        interner: &Interner,
    ) -> Result<(), CallError> {
        let mut seen = hashbrown::HashSet::new();
        lists.retain(|&list| seen.insert(list));
        let misfits = lists.iter().copied().filter(|it| !matches!(it, Value::List(_) | Value::Null));
        let misfit = misfits.min_by(|&left, &right| interner.total_order(left, right));
        outputs.push(misfit.map_or_else(|| union(&lists, interner), Ok)?);
        Ok(())
    }
}
