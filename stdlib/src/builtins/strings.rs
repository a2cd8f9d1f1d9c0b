//! Text. Lengths and positions count characters.

use std::borrow::Cow;

use bgl_eval::{Interner, Registry, Value};
use bgl_ir::Signature;

use crate::arguments::{Arguments, Outcome, Stop, add_function, add_test};

pub(super) fn register(registry: &mut Registry) {
    let one = || Signature::exactly(1);
    let mut add = |name, signature: Signature, function: fn(Arguments) -> Outcome<String>| {
        add_function(registry, name, signature.reading_text(), move |call| {
            let text = function(call)?;
            Interner::check_length(text.len())?;
            Ok(call.interner.string(&text))
        });
    };
    add("fn:string:concat", Signature::at_least(0), |call| {
        (0..call.values.len()).try_fold(String::new(), |whole, place| {
            let piece = spelling(call, place)?;
            Interner::check_length(whole.len() + piece.len())?;
            Ok(whole + &piece)
        })
    });
    add("fn:string:replace", Signature::between(3, 4), replace);
    add("fn:string:substring", Signature::exactly(3), substring);
    add("fn:string:uppercase", one(), |call| Ok(text(call, 0)?.to_uppercase()));
    add("fn:string:lowercase", one(), |call| Ok(text(call, 0)?.to_lowercase()));
    add("fn:string:trim", one(), |call| Ok(text(call, 0)?.trim().to_owned()));
    add("fn:number:to_string", one(), |call| Ok(call.integer(0)?.to_string()));
    add("fn:float64:to_string", one(), |call| match call.values[0] {
        Value::Float(_) => spelling(call, 0).map(Cow::into_owned),
        _ => Err(call.mismatch(0, "a float")),
    });
    add_function(registry, "fn:string:len", one().reading_text(), |call| {
        Ok(Value::Int(text(call, 0)?.chars().count() as i64))
    });
    add_function(registry, "fn:string:split", Signature::exactly(2).reading_text(), split);

    let mut add_search = |name, search: fn(&str, &str) -> bool| {
        add_test(registry, name, Signature::exactly(2).reading_text(), move |call| {
            let sought = call.string(1)?;
            Ok(call.as_string(0).is_some_and(|text| search(text, sought)))
        });
    };
    add_search(":string:starts_with", |text, start| text.starts_with(start));
    add_search(":string:ends_with", |text, end| text.ends_with(end));
    add_search(":string:contains", |text, part| text.contains(part));
}

/// A string, or how a number or a name is spelt. A data file reads the text `7` as a number.
fn spelling(call: Arguments<'_>, place: usize) -> Outcome<Cow<'_, str>> {
    match call.values[place] {
        Value::Int(integer) => Ok(integer.to_string().into()),
        // Adding zero turns -0.0 into 0.0, which it equals.
        Value::Float(number) => Ok((number + 0.0).to_string().into()),
        _ => {
            let text = call.as_string(place).or_else(|| call.as_name(place));
            text.map(Cow::Borrowed).ok_or_else(|| call.mismatch(place, "a string, a number or a name"))
        }
    }
}

/// As [`spelling`], but null is missing text.
pub(crate) fn text(call: Arguments<'_>, place: usize) -> Outcome<Cow<'_, str>> {
    if call.values[place] == Value::Null { Err(Stop::Missing) } else { spelling(call, place) }
}

fn replace(call: Arguments) -> Outcome<String> {
    let limit = if call.values.len() > 3 { usize::try_from(call.integer(3)?).ok() } else { None };
    let whole = text(call, 0)?;
    let old = text(call, 1)?;
    let new = text(call, 2)?;
    let limit = limit.unwrap_or(usize::MAX);
    if let Some(growth @ 1..) = new.len().checked_sub(old.len()) {
        Interner::check_length(growth.saturating_mul(whole.matches(&*old).take(limit).count()))?;
    }
    Ok(whole.replacen(&*old, &new, limit))
}

/// A negative position counts from the end, and one beyond either end stands for that end.
fn substring(call: Arguments) -> Outcome<String> {
    let text = text(call, 0)?;
    let length = text.chars().count() as i64;
    let position = |given: i64| (if given < 0 { given + length } else { given }).clamp(0, length) as usize;
    let start = position(call.integer(1)?);
    let end = position(call.integer(2)?);
    Ok(text.chars().take(end).skip(start).collect())
}

fn split(call: Arguments) -> Outcome {
    let whole = text(call, 0)?;
    let separator = text(call, 1)?;
    if separator.is_empty() {
        return Err(call.failure("needs a separator that is not empty"));
    }
    Ok(call.interner.list(whole.split(&*separator).map(|piece| call.interner.string(piece))))
}
