//! The bytes of one value: a tag, and what that calls for. Each value has one spelling.

use bgl_eval::{Interner, Value};
use bgl_ir::Form;

/// Tags from 0 to 8 are those of integers with so many bytes.
const WIDEST_INTEGER: u8 = 8;
pub(crate) const NULL: u8 = 9;
const FALSE: u8 = 10;
pub(crate) const TRUE: u8 = 11;
/// In place of a value whose expression failed.
pub(crate) const POISON: u8 = 12;
/// In place of what a lookup did not find.
pub(crate) const MISSING: u8 = 13;
/// Four bytes follow. See [`Row::at_worker`](super::Row::at_worker).
pub(crate) const WORKER: u8 = 14;
// Eight bytes follow these.
const FLOAT: u8 = 15;
const TIME: u8 = 16;
const DURATION: u8 = 17;
// A length and so many bytes follow the rest.
pub(crate) const FAULT: u8 = 18;
const STRING: u8 = 19;
const NAME: u8 = 20;
const NODE: u8 = 21;
const LIST: u8 = 22;
const FIRST_COMPOUND: u8 = 23;
const FORMS: [Form; 10] = [
    Form::Pair,
    Form::Map,
    Form::Struct,
    Form::Some,
    Form::Bytes,
    Form::Beta,
    Form::Gaussian,
    Form::Dirichlet,
    Form::Gamma,
    Form::NormalGamma,
];
/// A length of this or more is written after it, in eight bytes.
const LONG: u8 = u8::MAX;

pub(crate) fn write(value: Value, interner: &Interner, out: &mut Vec<u8>) {
    let mut word = |tag: u8, bytes: [u8; 8]| out.extend([tag].into_iter().chain(bytes));
    match value {
        Value::Null => out.push(NULL),
        Value::Bool(truth) => out.push(if truth { TRUE } else { FALSE }),
        Value::Int(number) => write_integer(number, out),
        // Adding zero turns -0.0 into 0.0, which it equals.
        Value::Float(number) => word(FLOAT, (number + 0.0).to_be_bytes()),
        Value::Time(nanos) => word(TIME, nanos.to_be_bytes()),
        Value::Duration(nanos) => word(DURATION, nanos.to_be_bytes()),
        Value::String(text) => write_sized(STRING, out, |out| out.extend(interner.text(text).as_bytes())),
        Value::Name(text) => write_sized(NAME, out, |out| out.extend(interner.text(text).as_bytes())),
        Value::Node(node) => write_all(NODE, &<[_; 2]>::from(interner.node_parts(node)), interner, out),
        Value::List(list) => write_all(LIST, interner.items(list), interner, out),
        Value::Compound(form, id) => {
            write_all(FIRST_COMPOUND + form as u8, interner.items(id), interner, out)
        }
    }
}

fn write_all(tag: u8, values: &[Value], interner: &Interner, out: &mut Vec<u8>) {
    write_sized(tag, out, |out| values.iter().for_each(|&value| write(value, interner, out)));
}

/// Small negative numbers are short too, as the sign is the lowest bit.
pub(crate) fn write_integer(number: i64, out: &mut Vec<u8>) {
    let folded = (number << 1 ^ number >> 63).cast_unsigned();
    let unused = folded.leading_zeros() as usize / 8;
    out.push(WIDEST_INTEGER - unused as u8);
    out.extend(&folded.to_be_bytes()[unused..]);
}

pub(crate) fn write_sized(tag: u8, out: &mut Vec<u8>, fill: impl FnOnce(&mut Vec<u8>)) {
    out.extend([tag, LONG]);
    let start = out.len();
    fill(out);
    match out.len() - start {
        length if length < LONG.into() => out[start - 1] = length as u8,
        length => drop(out.splice(start..start, (length as u64).to_be_bytes())),
    }
}

fn unsigned(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// How many bytes the first item has.
#[inline]
pub(crate) fn length(bytes: &[u8]) -> usize {
    match bytes[0] {
        width @ ..=WIDEST_INTEGER => 1 + usize::from(width),
        NULL..=MISSING => 1,
        WORKER => 5,
        FLOAT..=DURATION => 9,
        _ if bytes[1] == LONG => 10 + unsigned(&bytes[2..10]) as usize,
        _ => 2 + usize::from(bytes[1]),
    }
}

#[inline]
pub(crate) fn split(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || bytes.first().and_then(|_| bytes.split_off(..length(bytes))))
}

/// What follows the length of an item that has one.
pub(crate) fn body(item: &[u8]) -> &[u8] {
    &item[if item[1] == LONG { 10 } else { 2 }..]
}

/// An item that is no value reads as null.
pub(crate) fn read(item: &[u8], interner: &Interner) -> Value {
    let text = || str::from_utf8(body(item)).unwrap_or_default();
    let parts = || split(body(item)).map(|part| read(part, interner));
    let word = || unsigned(&item[1..]);
    match item[0] {
        ..=WIDEST_INTEGER => Value::Int((word() >> 1 ^ (word() & 1).wrapping_neg()).cast_signed()),
        FALSE | TRUE => Value::Bool(item[0] == TRUE),
        FLOAT => Value::Float(f64::from_bits(word())),
        TIME => Value::Time(word().cast_signed()),
        DURATION => Value::Duration(word().cast_signed()),
        STRING => interner.string(text()),
        NAME => interner.name(text()),
        NODE => {
            let mut parts = parts();
            parts
                .next()
                .zip(parts.next())
                .and_then(|(label, id)| interner.node(label, id))
                .unwrap_or(Value::Null)
        }
        LIST => interner.list(parts()),
        tag @ FIRST_COMPOUND.. => interner.compound(FORMS[usize::from(tag - FIRST_COMPOUND)], parts()),
        _ => Value::Null,
    }
}

#[cfg(test)]
mod tests {
    use bgl_ir::Constant;

    use super::*;
    use crate::Row;

    #[test]
    fn a_row_means_the_same_whatever_was_interned_before() {
        let long = Constant::string(&"é".repeat(200));
        let mut all =
            vec![Constant::Null, Constant::Bool(false), Constant::name("/a"), Constant::string("/a"), long];
        all.extend(
            [0, 1, -1, 128, i64::MIN, i64::MAX]
                .into_iter()
                .flat_map(|it| [Constant::Int(it), Constant::Time(it)]),
        );
        all.extend([
            Constant::float(1.0),
            Constant::Duration(1),
            Constant::node("N".into(), Constant::Int(7)),
        ]);
        all.extend(FORMS.map(|form| Constant::compound(form, vec![Constant::Int(1), Constant::Int(2)])));
        all.push(Constant::List(all.clone().into()));

        let here = Interner::default();
        let there = Interner::default();
        all.iter().rev().for_each(|constant| _ = there.constant(constant));
        let row =
            |interner: &Interner| Row::of(all.iter().map(|constant| interner.constant(constant)), interner);
        assert_eq!(row(&here), row(&there));
        assert_eq!(Vec::from_iter(row(&here).values(&there).map(|value| there.to_constant(value))), all);
        assert_eq!(Row::of([Value::Float(-0.0)], &here), Row::of([Value::Float(0.0)], &here));
        assert_eq!(size_of::<Row>(), 16);
    }
}
