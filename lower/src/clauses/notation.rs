//! How the functions that a dialect calls in place of its operators are shown to the reader of a proof.

use bgl_ir::intrinsics;
use bgl_lang::ast::{Premise, Term, TermKind};

const OPERATORS: [(&str, &str); 6] =
    [("add", "+"), ("sub", "-"), ("mul", "*"), ("div", "/"), ("mod", "%"), ("pow", "^")];
const WORDS: [&str; 8] = ["band", "bor", "bxor", "bshl", "bshr", "land", "lor", "lxor"];

/// The name of a function, without the prefixes that tell its dialect and its kind of number.
pub(super) fn plain_name(function: &str) -> &str {
    function.strip_prefix("bg:souffle:").and_then(|rest| rest.rsplit(':').next()).unwrap_or(function)
}

/// What stands between its two arguments, if it is written so.
pub(super) fn infix(function: &str) -> Option<&str> {
    let name = plain_name(function);
    match function {
        intrinsics::UNSIGNED_BELOW => Some("<"),
        intrinsics::UNSIGNED_AT_MOST => Some("<="),
        "bg:souffle:unsigned:bshr" => Some("bshru"),
        _ if name == function => None,
        _ if WORDS.contains(&name) => Some(name),
        _ => OPERATORS.iter().find(|(own, _)| *own == name).map(|&(_, sign)| sign),
    }
}

/// Whether it only ties a record to its fields, which a reader sees from the record.
pub fn unpacks_record(premise: &Premise) -> bool {
    let unpacks = |term: &Term| {
        matches!(&term.kind, TermKind::Call(call)
            if matches!(call.function.as_str(), "bg:souffle:fits" | "bg:souffle:field" | intrinsics::IMPLIED))
    };
    matches!(premise, Premise::Comparison(it) if unpacks(&it.left) || unpacks(&it.right))
}
