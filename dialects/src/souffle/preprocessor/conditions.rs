//! The expressions of `#if` and `#elif`.

use bgl_base::Span;

use super::macros::Macros;
use crate::Fallible;
use crate::souffle::tokens::{Kind, Token, whole_number};
use crate::souffle::{DEEPEST, fault};

/// From the loosest to the tightest.
const LEVELS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

pub(super) fn holds(mut line: &[Token], span: Span, macros: &mut Macros) -> Fallible<bool> {
    let mut tokens = Vec::new();
    while let Some((first, rest)) = line.split_first() {
        let (name, later) = match rest {
            [open, name, close, later @ ..] if first.is("defined") && open.is("(") && close.is(")") => {
                (Some(name), later)
            }
            [name, later @ ..] if first.is("defined") => (Some(name), later),
            _ => (None, rest),
        };
        let answer = name.map(|name| if macros.has(&name.text) { "1" } else { "0" });
        tokens.push(answer.map_or_else(
            || first.clone(),
            |it| Token { kind: Kind::Number, text: it.into(), ..first.clone() },
        ));
        line = later;
    }
    let tokens = macros.expand(&tokens)?;
    let mut rest = &tokens[..];
    match expression(&mut rest, 0, 0) {
        Some(value) if rest.is_empty() => Ok(value != 0),
        _ => fault(span, "this condition has no value as a whole number"),
    }
}

fn expression(rest: &mut &[Token], least: usize, depth: usize) -> Option<i64> {
    let mut left = operand(rest, depth)?;
    let level_of = |token: &Token| LEVELS.iter().position(|level| level.contains(&&*token.text));
    while let Some(level) = rest.first().and_then(level_of).filter(|&level| level >= least) {
        let operator = rest.split_off_first()?;
        left = apply(&operator.text, left, expression(rest, level + 1, depth + 1)?)?;
    }
    Some(left)
}

fn operand(rest: &mut &[Token], depth: usize) -> Option<i64> {
    let token = rest.split_off_first().filter(|_| depth < DEEPEST)?;
    match (token.kind, &*token.text) {
        // As in C, a word that is no macro counts as 0.
        (Kind::Word, _) => Some(0),
        (Kind::Number, digits) => {
            whole_number(digits.trim_end_matches(['u', 'U', 'l', 'L'])).map(u64::cast_signed)
        }
        (_, "!") => Some((operand(rest, depth + 1)? == 0).into()),
        (_, "~") => Some(!operand(rest, depth + 1)?),
        (_, "-") => Some(operand(rest, depth + 1)?.wrapping_neg()),
        (_, "(") => {
            expression(rest, 0, depth + 1).filter(|_| rest.split_off_first().is_some_and(|it| it.is(")")))
        }
        _ => None,
    }
}

fn apply(operator: &str, left: i64, right: i64) -> Option<i64> {
    Some(match operator {
        "||" => (left != 0 || right != 0).into(),
        "&&" => (left != 0 && right != 0).into(),
        "|" => left | right,
        "^" => left ^ right,
        "&" => left & right,
        "==" => (left == right).into(),
        "!=" => (left != right).into(),
        "<" => (left < right).into(),
        "<=" => (left <= right).into(),
        ">" => (left > right).into(),
        ">=" => (left >= right).into(),
        "<<" => left.wrapping_shl(right as u32),
        ">>" => left.wrapping_shr(right as u32),
        "+" => left.wrapping_add(right),
        "-" => left.wrapping_sub(right),
        "*" => left.wrapping_mul(right),
        "/" => left.checked_div(right)?,
        _ => left.checked_rem(right)?,
    })
}
