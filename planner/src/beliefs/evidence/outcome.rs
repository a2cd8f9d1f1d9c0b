//! Checks that what a statement saw suits the edge or the attribute that it is about.

use bgl_lang::ast::{Ident, ObservedValue};
use bgl_lang::{Diagnostic, Span};

use crate::beliefs::{Attribute, AttributeKind, EdgeKind, EdgeType, whole_number};
use crate::ir::Constant;

const INDEPENDENT_MODES: [&str; 4] = ["present", "absent", "forced_present", "forced_absent"];
const COMPETING_MODES: [&str; 3] = ["chosen", "unchosen", "forced_choice"];

/// The value that a mode observes, and whether it forces an independent edge.
pub(super) fn edge_mode(edge_type: &EdgeType, mode: &Ident) -> Result<(Constant, bool), Diagnostic> {
    let word = mode.as_str();
    let (nature, modes, others): (_, &[&str], &[&str]) = match edge_type.kind {
        EdgeKind::Independent { .. } => ("are independent", &INDEPENDENT_MODES, &COMPETING_MODES),
        EdgeKind::Competing(_) => ("compete", &COMPETING_MODES, &INDEPENDENT_MODES),
    };
    if others.contains(&word) {
        let message = format!("`{}` edges {nature}, so one cannot be `{mode}`", edge_type.name);
        return Err(Diagnostic::error(mode.span, message).with_hint(format!("use `{}`", modes.join("`, `"))));
    }
    if !modes.contains(&word) {
        let error = Diagnostic::error(mode.span, format!("an edge cannot be observed as `{mode}`"));
        return Err(error.with_suggestion(word, modes.iter().copied()));
    }
    Ok(match edge_type.kind {
        EdgeKind::Independent { .. } => {
            (Constant::Bool(word.ends_with("present")), word.starts_with("forced"))
        }
        EdgeKind::Competing(_) => (Constant::name(&format!("/{word}")), false),
    })
}

/// Checks the `(precision = …)` and the `forced` after a value.
pub(super) fn check_modifiers(attribute: &Attribute, seen: &ObservedValue) -> Result<(), Diagnostic> {
    let (name, kind) = (&attribute.name, attribute.kind);
    match &seen.precision {
        Some(precision) if !matches!(kind, AttributeKind::Real { .. }) => {
            let message = format!("`{name}` is not `Real`, so an observation of it has no precision");
            Err(Diagnostic::error(precision.span, message))
        }
        Some(precision) if seen.forced => {
            Err(Diagnostic::error(precision.span, "a forced value has no precision")
                .with_hint("leave out either `forced` or the precision"))
        }
        _ => Ok(()),
    }
}

/// Checks the type of a value that is known before the run.
pub(super) fn check_value(attribute: &Attribute, value: &Constant, span: Span) -> Result<(), Diagnostic> {
    let (type_name, wanted) = match (attribute.kind, value) {
        (AttributeKind::Real { .. }, Constant::Int(_) | Constant::Float(_))
        | (AttributeKind::Bool { .. }, Constant::Bool(_))
        | (AttributeKind::Int, Constant::Int(_))
        | (AttributeKind::String, Constant::String(_)) => return Ok(()),
        (AttributeKind::Int, Constant::Float(number)) if whole_number(number.0).is_some() => return Ok(()),
        (AttributeKind::Real { .. }, _) => ("Real", "a number"),
        (AttributeKind::Bool { .. }, _) => ("Bool", "`true` or `false`"),
        (AttributeKind::Int, _) => ("Int", "a whole number"),
        (AttributeKind::String, _) => ("String", "a string"),
    };
    Err(Diagnostic::error(span, format!("`{}` is `{type_name}`, so it takes {wanted}", attribute.name)))
}

/// Checks an id that is known before the run against the declared categories.
pub(super) fn check_category(
    edge_type: &str,
    categories: &[Constant],
    id: &Constant,
    span: Span,
) -> Result<(), Diagnostic> {
    if categories.contains(id) {
        return Ok(());
    }
    let text = |id: &Constant| match id {
        Constant::String(text) => text.to_string(),
        _ => id.to_string(),
    };
    let names: Vec<String> = categories.iter().map(text).collect();
    Err(Diagnostic::error(span, format!("{id} is not one of the `categories` of `{edge_type}`"))
        .with_suggestion(&text(id), names.iter().map(String::as_str)))
}
