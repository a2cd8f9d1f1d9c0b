//! The operators on whole numbers, which wrap around. An unsigned number is the integer that has its bits.
//!
//! Programs apply these to most rows, so each is compiled into loops of its own.

use std::cmp::Ordering;

use bgl_eval::{CallError, Interner, Registry, Value};
use bgl_ir::{Signature, intrinsics};

use crate::builtins::reducers::{self, Summary};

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
    add_unary(registry, "neg", i64::wrapping_neg);
    add_unary(registry, "bnot", |bits| !bits);
    add_unary(registry, "lnot", |truth| (truth == 0).into());
    add_ordering(registry, intrinsics::UNSIGNED_BELOW, |left, right| left < right);
    add_ordering(registry, intrinsics::UNSIGNED_AT_MOST, |left, right| left <= right);
    for (name, wanted) in
        [("bg:souffle:unsigned:min", Ordering::Less), ("bg:souffle:unsigned:max", Ordering::Greater)]
    {
        let extreme = UnsignedExtreme(wanted);
        let reduce = move |values: &[Value], _: &Interner| {
            Ok(values.iter().fold(Value::Null, |best, &it| extreme.of(best, it)))
        };
        registry.add_function(name, Signature::at_least(1).total().lattice(), reduce);
        reducers::add(registry, name, Signature::exactly(1).total().ignoring_repeats(), extreme);
    }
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
    registry.add_function(&format!("bg:souffle:{name}"), Signature::exactly(1).total(), move |values, _| {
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

/// The least or the greatest.
#[derive(Clone, Copy)]
struct UnsignedExtreme(Ordering);

impl UnsignedExtreme {
    fn of(self, best: Value, next: Value) -> Value {
        match (best, next) {
            (Value::Int(old), Value::Int(new)) if new.cast_unsigned().cmp(&old.cast_unsigned()) != self.0 => {
                best
            }
            (_, Value::Int(_)) => next,
            _ => best,
        }
    }
}

impl Summary for UnsignedExtreme {
    type State = Option<Value>;

    fn add(self, best: &mut Self::State, inputs: &[Value], interner: &Interner) -> Result<(), CallError> {
        self.merge(best, Some(inputs[0]), interner);
        Ok(())
    }

    fn merge(self, best: &mut Self::State, other: Self::State, _: &Interner) {
        *best = Some(self.of(best.unwrap_or(Value::Null), other.unwrap_or(Value::Null)));
    }

    fn result(self, best: Self::State, _: &Interner) -> Result<Value, CallError> {
        Ok(best.unwrap_or(Value::Null))
    }

    fn save(self, best: Self::State) -> Option<Vec<Value>> {
        Some(Vec::from_iter(best))
    }

    fn load(self, mut saved: bgl_eval::Saved<'_>) -> Self::State {
        Some(saved.value())
    }
}
