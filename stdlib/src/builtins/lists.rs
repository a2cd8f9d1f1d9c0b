//! Building lists, and taking them apart.

use bgl_eval::{Registry, Value};
use bgl_ir::{Part, Signature};

use crate::arguments::{Arguments, Outcome, add_function, add_part, add_test};

pub(super) fn register(registry: &mut Registry) {
    let one = || Signature::exactly(1);
    let two = || Signature::exactly(2);
    add_function(registry, "fn:list", Signature::at_least(0).total(), |call| Ok(list(call, call.values)));
    add_function(registry, "fn:list:cons", two(), |call| {
        Ok(list(call, [&call.values[0]].into_iter().chain(call.list(1)?)))
    });
    add_function(registry, "fn:list:append", two(), |call| {
        Ok(list(call, call.list(0)?.iter().chain([&call.values[1]])))
    });
    for name in ["fn:list:len", "fn:len"] {
        add_function(registry, name, one(), |call| Ok(Value::Int(call.list(0)?.len() as i64)));
    }
    for name in ["fn:list:get", "fn:list:nth"] {
        add_function(registry, name, two(), item);
    }
    add_function(registry, "fn:list:contains", two(), |call| {
        call.list(0).map(|_| Value::Bool(call.interner.has_item(call.values[0], call.values[1])))
    });
    add_function(registry, "fn:list:head", one(), |call| Ok(*head_and_tail(call)?.0));
    add_function(registry, "fn:list:tail", one(), |call| Ok(list(call, head_and_tail(call)?.1)));
    add_function(registry, "fn:list:reverse", one(), |call| Ok(list(call, call.list(0)?.iter().rev())));
    add_function(registry, "fn:list:sort", one(), |call| {
        let mut items = call.list(0)?.to_vec();
        items.sort_unstable_by(|&left, &right| call.interner.total_order(left, right));
        Ok(call.interner.list(items))
    });
    register_matchers(registry);
}

fn register_matchers(registry: &mut Registry) {
    for name in [":match_nil", ":list:empty"] {
        add_test(registry, name, Signature::exactly(1).total(), |call| Ok(call.as_list(0) == Some(&[])));
    }
    let member = Part { argument: 0, function: None, inputs: vec![1], is_list: true };
    add_test(registry, ":list:member", Signature::exactly(2).total().binding([member]), |call| {
        Ok(call.interner.has_item(call.values[1], call.values[0]))
    });
    let parts = [
        add_part(registry, "bg:list_head", 1, 1, |call| call.as_list(0)?.first().copied()),
        add_part(registry, "bg:list_tail", 2, 1, |call| Some(list(call, call.as_list(0)?.get(1..)?))),
    ];
    add_test(registry, ":match_cons", Signature::exactly(3).total().binding(parts), |call| {
        let split = call.as_list(0).and_then(<[Value]>::split_first);
        Ok(split.is_some_and(|(&head, tail)| head == call.values[1] && call.as_list(2) == Some(tail)))
    });
}

fn list<'a>(call: Arguments, items: impl IntoIterator<Item = &'a Value>) -> Value {
    call.interner.list(items.into_iter().copied())
}

fn item(call: Arguments) -> Outcome {
    let items = call.list(0)?;
    let index = call.integer(1)?;
    usize::try_from(index).ok().and_then(|index| items.get(index).copied()).ok_or_else(|| {
        call.failure(format_args!("finds index {index} out of range for a list of length {}", items.len()))
    })
}

fn head_and_tail(call: Arguments<'_>) -> Outcome<(&Value, &[Value])> {
    call.list(0)?.split_first().ok_or_else(|| call.failure("was given an empty list"))
}
