//! The operators on whole numbers, which wrap around. An unsigned number is the integer that has its bits.
//!
//! Programs apply these to most rows, so each is compiled into loops of its own.

use bgl_eval::{Registry, Value};
use bgl_ir::{Signature, intrinsics};

pub(super) fn register(registry: &mut Registry) {
    add(registry, "add", i64::wrapping_add);
    add(registry, "sub", i64::wrapping_sub);
    add(registry, "mul", i64::wrapping_mul);
    add(registry, "band", |left, right| left & right);
    add(registry, "bor", |left, right| left | right);
    add(registry, "bxor", |left, right| left ^ right);
    add(registry, "bshl", |left, right| left.wrapping_shl(right as u32));
    add(registry, "bshr", |left, right| left.wrapping_shr(right as u32));
    add(registry, "unsigned:bshr", |left, right| {
        left.cast_unsigned().wrapping_shr(right as u32).cast_signed()
    });
    add(registry, "land", |left, right| (left != 0 && right != 0).into());
    add(registry, "lor", |left, right| (left != 0 || right != 0).into());
    add(registry, "lxor", |left, right| ((left != 0) != (right != 0)).into());
    add_unary(registry, "bg:souffle:neg", i64::wrapping_neg);
    add_unary(registry, "bg:souffle:bnot", |bits| !bits);
    add_unary(registry, "bg:souffle:lnot", |truth| (truth == 0).into());
    add_ordering(registry, intrinsics::UNSIGNED_BELOW, |left, right| left < right);
    add_ordering(registry, intrinsics::UNSIGNED_AT_MOST, |left, right| left <= right);
    // It gives signed integers the order that these have without a sign, and undoes itself.
    add_unary(registry, intrinsics::TOGGLE_SIGN, |bits| bits ^ i64::MIN);
    add_extreme(registry, "bg:souffle:unsigned:min", u64::min);
    add_extreme(registry, "bg:souffle:unsigned:max", u64::max);
}

fn add(registry: &mut Registry, name: &str, operator: impl Fn(i64, i64) -> i64 + Send + Sync + 'static) {
    registry.add_function(&format!("bg:souffle:{name}"), Signature::exactly(2).total(), move |values, _| {
        Ok(if let &[Value::Int(left), Value::Int(right)] = values {
            Value::Int(operator(left, right))
        } else {
            Value::Null
        })
    });
}

fn add_unary(registry: &mut Registry, name: &str, operator: impl Fn(i64) -> i64 + Send + Sync + 'static) {
    registry.add_function(name, Signature::exactly(1).total(), move |values, _| {
        Ok(if let &[Value::Int(only)] = values { Value::Int(operator(only)) } else { Value::Null })
    });
}

fn add_ordering(
    registry: &mut Registry,
    name: &str,
    holds: impl Fn(u64, u64) -> bool + Send + Sync + 'static,
) {
    registry.add_function(name, Signature::exactly(2).total(), move |values, _| {
        Ok(Value::Bool(matches!(values, &[Value::Int(left), Value::Int(right)] if holds(left.cast_unsigned(), right.cast_unsigned()))))
    });
}

fn add_extreme(registry: &mut Registry, name: &str, choose: fn(u64, u64) -> u64) {
    registry.add_function(name, Signature::at_least(1).total().lattice(), move |values, _| {
        let bits =
            |value: &Value| if let Value::Int(bits) = value { Some(bits.cast_unsigned()) } else { None };
        Ok(values
            .iter()
            .filter_map(bits)
            .reduce(choose)
            .map_or(Value::Null, |it| Value::Int(it.cast_signed())))
    });
}
