//! Regular expressions.

use bgl_eval::Registry;
use bgl_ir::Signature;
use regex::Regex;

use super::remembered::Remembered;
use crate::arguments::{Arguments, Outcome, add_test};

thread_local! {
    static PATTERNS: Remembered<Result<Regex, regex::Error>> = Remembered::new(Regex::new);
}

pub(super) fn register(registry: &mut Registry) {
    add_test(registry, ":string:matches", Signature::exactly(2).reading_text(), |call| {
        with_regex(call, |regex| Ok(call.as_string(0).is_some_and(|text| regex.is_match(text))))
    });
}

/// Lends `read` the regular expression that the second argument spells.
pub(crate) fn with_regex<T>(call: Arguments, read: impl FnOnce(&Regex) -> Outcome<T>) -> Outcome<T> {
    let pattern = call.string(1)?;
    PATTERNS.with(|patterns| {
        patterns.read(pattern, |compiled| match compiled {
            Ok(regex) => read(regex),
            Err(error) => Err(call.unreadable(1, "a regular expression", &cause(error))),
        })
    })
}

/// The last line of the library's message. Those before it draw the pattern.
fn cause(error: &regex::Error) -> String {
    error.to_string().lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned()
}
