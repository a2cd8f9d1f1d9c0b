//! Refuses the values that a host can build but no program could.

use bgl_eval::{Interner, Value as Interned};
use bgl_ir::{Constant, Form};

use crate::Value;

/// As in a program's text. Values are walked by recursion, perhaps on a small stack of the caller's.
const DEEPEST: usize = 256;

/// The same value in an interner, or else what is wrong with it.
#[inline]
pub(crate) fn intern(value: &Value, interner: &Interner) -> Result<Interned, String> {
    match value {
        Value::Int(number) => Ok(Interned::Int(*number)),
        Value::String(text) => Ok(interner.string(text)),
        _ => constant(value).map(|constant| interner.constant(&constant)),
    }
}

/// The same value as a constant, or else what is wrong with it.
pub(crate) fn constant(value: &Value) -> Result<Constant, String> {
    at_depth(value, 0)
}

fn at_depth(value: &Value, depth: usize) -> Result<Constant, String> {
    if depth > DEEPEST {
        return Err(format!("a value is nested more than {DEEPEST} levels deep"));
    }
    let constant = |part| at_depth(part, depth + 1);
    Ok(match value {
        Value::Null => Constant::Null,
        Value::Bool(truth) => Constant::Bool(*truth),
        Value::Int(number) => Constant::Int(*number),
        Value::Float(number) => finite(*number)?,
        Value::String(text) => Constant::string(text),
        Value::Name(text) => name(text)?,
        Value::Node(node) if !is_word(&node.label) => {
            return Err(format!("{:?} cannot be a label", node.label));
        }
        Value::Node(node) => match constant(&node.id)? {
            id @ (Constant::Int(_) | Constant::String(_)) => Constant::node(node.label.as_str().into(), id),
            id => return Err(format!("{id} cannot be the id of a node")),
        },
        Value::List(items) => Constant::List(items.iter().map(constant).collect::<Result<_, _>>()?),
        Value::Time(nanos) => Constant::Time(*nanos),
        Value::Duration(nanos) => Constant::Duration(*nanos),
        Value::Bytes(bytes) => Constant::bytes(bytes),
        Value::Pair(pair) => Constant::compound(Form::Pair, vec![constant(&pair.0)?, constant(&pair.1)?]),
        Value::Map(all) => entries(Form::Map, all, |(key, value)| Ok([constant(key)?, constant(value)?]))?,
        Value::Struct(all) => entries(Form::Struct, all, |(key, value)| Ok([name(key)?, constant(value)?]))?,
        Value::Some(value) => Constant::compound(Form::Some, vec![constant(value)?]),
        Value::Beta { alpha, beta } => {
            finite(alpha + beta)?;
            Constant::compound(Form::Beta, vec![positive(*alpha)?, positive(*beta)?])
        }
        Value::Gaussian { mean, precision } => {
            Constant::compound(Form::Gaussian, vec![finite(*mean)?, positive(*precision)?])
        }
        Value::Dirichlet(all) => {
            positive(all.iter().map(|(_, alpha)| alpha).sum())?;
            entries(Form::Dirichlet, all, |(key, alpha)| Ok([constant(key)?, positive(*alpha)?]))?
        }
    })
}

/// Whether it could name a label, an edge type or an attribute.
pub(crate) fn is_word(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
}

fn finite(number: f64) -> Result<Constant, String> {
    if number.is_finite() { Ok(Constant::float(number)) } else { Err(format!("{number} is not finite")) }
}

fn positive(number: f64) -> Result<Constant, String> {
    if number > 0.0 { finite(number) } else { Err(format!("the parameter {number:?} is not positive")) }
}

/// A name that a program could write, so that it prints as source text.
pub(crate) fn name(text: &str) -> Result<Constant, String> {
    let in_name = |letter: char| letter.is_alphabetic() || letter.is_ascii_digit() || "_-~%".contains(letter);
    let is_piece = |piece: &str| !piece.is_empty() && piece.chars().all(in_name);
    match text.strip_prefix('/') {
        Some(path) if path.split(['/', '.']).all(is_piece) => Ok(Constant::name(text)),
        _ => Err(format!("{text:?} is not a name such as /admin")),
    }
}

fn entries<'a, T>(
    form: Form,
    all: &'a [T],
    convert: impl Fn(&'a T) -> Result<[Constant; 2], String>,
) -> Result<Constant, String> {
    let items = all.iter().map(convert).collect::<Result<Vec<_>, _>>()?.into_flattened();
    match Constant::compound(form, items) {
        Constant::Compound(_, kept) if kept.len() < 2 * all.len() => {
            Err(format!("{} has one key twice", form.type_name()))
        }
        compound => Ok(compound),
    }
}
