//! Recognises the parts of Mangle's syntax that are not supported.

use super::mistake::Mistake;
use crate::Diagnostic;
use crate::lexer::Token;

pub(super) fn explain(mistake: &Mistake) -> Option<Diagnostic> {
    if !mistake.in_clause() {
        return None;
    }
    let (offset, feature) = feature(mistake)?;
    Some(Diagnostic::error(mistake.span(offset), format!("{feature} are not supported")))
}

/// The offset of the token that shows the feature, and the feature's name.
fn feature(mistake: &Mistake) -> Option<(isize, &'static str)> {
    let at_start = mistake.token(-1) == Token::Space;
    let in_decl = mistake.opener() == Token::Decl;
    let wants_value = mistake.expected.has_value();
    Some(match (mistake.text(0), mistake.text(1)) {
        ("Package" | "Use", _) if at_start && mistake.token(1) == Token::Predicate => (0, "packages"),
        ("inclusion", _) if in_decl => (0, "inclusion constraints"),
        ("temporal", _) if in_decl => (0, "temporal predicates"),
        ("@", "[") => (0, "time intervals"),
        ("<-", _) | ("<", "+") if wants_value => (0, "temporal operators"),
        ("-" | "+", "[") if mistake.text(-1) == "[" => (0, "temporal operators"),
        (_, "::") if at_start => (0, "probabilistic facts and rules"),
        ("{", _) if wants_value => (0, "structs"),
        (":", _) if mistake.expected.has("]") => (0, "maps"),
        ("b", _) if mistake.remainder().starts_with(['"', '\'']) => (0, "byte strings"),
        (".", _) if wants_value && mistake.remainder().starts_with(char::is_uppercase) => {
            (0, "type expressions such as `.List<…>`")
        }
        _ => return None,
    })
}
