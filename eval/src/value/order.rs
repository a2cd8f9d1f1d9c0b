//! The order of values, which never depends on how they were numbered.

use std::cmp::Ordering;

use bgl_ir::SortKey;
use rayon::prelude::*;

use super::{Id, Interner, Value};

/// A value with the parts looked up that most comparisons need, since a sort would look each up many times.
struct Resolved<'i> {
    id: u32,
    /// A node's label, or null.
    label: Value,
    /// A node's id, or the value itself.
    inner: Value,
    text: &'i str,
}

impl Interner {
    /// The total order in which results are sorted: numbers by size (an integer before the float that equals
    /// it), strings by bytes, booleans, names, nodes by label and then id, lists, times, durations, other compounds
    /// by form and then item by item, and null last.
    #[inline]
    pub fn total_order(&self, left: Value, right: Value) -> Ordering {
        let is_float = |value: Value| matches!(value, Value::Float(_));
        match self.compare(left, right) {
            Some(order) => order.then_with(|| is_float(left).cmp(&is_float(right))),
            None => type_rank(left).cmp(&type_rank(right)),
        }
    }

    /// The total order or its reverse, with null last either way.
    #[inline]
    pub fn order_by(&self, is_descending: bool, left: Value, right: Value) -> Ordering {
        let order = self.total_order(left, right);
        if is_descending && left != Value::Null && right != Value::Null { order.reverse() } else { order }
    }

    /// Puts ids in the order that `key` gives their values.
    pub(crate) fn sort_ids(&self, ids: &mut [u32], key: SortKey) {
        let resolve = |&id: &u32| {
            let value = self.value(Id(id));
            let (label, inner) =
                if let Value::Node(node) = value { self.node_parts(node) } else { (Value::Null, value) };
            Resolved {
                id,
                label,
                inner,
                text: if let Value::String(text) = inner { self.text(text) } else { "" },
            }
        };
        let mut values: Vec<Resolved<'_>> = ids.par_iter().with_min_len(1 << 12).map(resolve).collect();
        values.par_sort_unstable_by(|left, right| match (left.inner, right.inner) {
            _ if left.label != right.label => {
                self.order_by(key.descending, self.value(Id(left.id)), self.value(Id(right.id)))
            }
            (Value::String(_), Value::String(_)) if key.descending => right.text.cmp(left.text),
            (Value::String(_), Value::String(_)) => left.text.cmp(right.text),
            _ => self.order_by(key.descending, left.inner, right.inner),
        });
        ids.iter_mut().zip(values).for_each(|(id, value)| *id = value.id);
    }

    /// How two numbers, or two values of one type, compare. Null and unlike types have no order.
    #[inline]
    pub fn compare(&self, left: Value, right: Value) -> Option<Ordering> {
        match (left, right) {
            (Value::Int(left), Value::Int(right)) => Some(left.cmp(&right)),
            (Value::Float(left), Value::Float(right)) => left.partial_cmp(&right),
            (Value::Int(left), Value::Float(right)) => compare_exactly(left, right),
            (Value::Float(left), Value::Int(right)) => compare_exactly(right, left).map(Ordering::reverse),
            _ => self.compare_non_numbers(left, right),
        }
    }

    fn compare_non_numbers(&self, left: Value, right: Value) -> Option<Ordering> {
        Some(match (left, right) {
            (Value::Null, _) => return None,
            _ if left == right => Ordering::Equal,
            (Value::Bool(left), Value::Bool(right)) => left.cmp(&right),
            (Value::String(left), Value::String(right)) | (Value::Name(left), Value::Name(right)) => {
                self.text(left).cmp(self.text(right))
            }
            (Value::Node(left), Value::Node(right)) => {
                let left = self.node_parts(left);
                let right = self.node_parts(right);
                self.total_order(left.0, right.0).then_with(|| self.total_order(left.1, right.1))
            }
            (Value::List(left), Value::List(right)) => self.order_rows(self.items(left), self.items(right)),
            (Value::Time(left), Value::Time(right)) | (Value::Duration(left), Value::Duration(right)) => {
                left.cmp(&right)
            }
            (Value::Compound(form, left), Value::Compound(other, right)) if form == other => {
                self.order_rows(self.items(left), self.items(right))
            }
            _ => return None,
        })
    }

    /// The total order of two sequences, item by item.
    pub fn order_rows(&self, left: &[Value], right: &[Value]) -> Ordering {
        let mut orders = left.iter().zip(right).map(|(&left, &right)| self.total_order(left, right));
        orders.find(|order| order.is_ne()).unwrap_or(left.len().cmp(&right.len()))
    }
}

/// Compares without the rounding that a large integer suffers as a float.
fn compare_exactly(integer: i64, float: f64) -> Option<Ordering> {
    let rounded = (integer as f64).partial_cmp(&float)?;
    Some(rounded.then_with(|| i128::from(integer).cmp(&(float as i128))))
}

fn type_rank(value: Value) -> u8 {
    match value {
        Value::Int(_) | Value::Float(_) => 0,
        Value::String(_) => 1,
        Value::Bool(_) => 2,
        Value::Name(_) => 3,
        Value::Node(_) => 4,
        Value::List(_) => 5,
        Value::Time(_) => 6,
        Value::Duration(_) => 7,
        Value::Compound(form, _) => 8 + form as u8,
        Value::Null => u8::MAX,
    }
}
