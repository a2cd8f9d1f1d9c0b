//! Checks that what a statement saw suits the edge or the attribute that it is about.

use bgl_base::{Diagnostic, Span};
use bgl_ir::beliefs::{Attribute, AttributeKind, EdgeKind, EdgeType, End};
use bgl_ir::{Constant, Expr, NumberRange, whole_number};
use bgl_lang::ast::Ident;

use crate::beliefs::edge_mode::EdgeMode;
use crate::beliefs::options::checked;

/// The value that a mode observes, and whether it forces an independent edge.
pub(super) fn edge_mode(edge_type: &EdgeType, word: &Ident) -> Result<(Constant, bool), Diagnostic> {
    Ok(match EdgeMode::named(word, edge_type)? {
        EdgeMode::Present => (Constant::Bool(true), false),
        EdgeMode::Absent => (Constant::Bool(false), false),
        EdgeMode::ForcePresent => (Constant::Bool(true), true),
        EdgeMode::ForceAbsent => (Constant::Bool(false), true),
        EdgeMode::Chosen | EdgeMode::Unchosen | EdgeMode::ForceChoice => {
            (Constant::name(&format!("/{word}")), false)
        }
    })
}

/// Checks the type of a value that is known before the run.
pub(super) fn check_value(attribute: &Attribute, value: &Constant, span: Span) -> Result<(), Diagnostic> {
    let (type_name, wanted) = match (attribute.kind, value) {
        (AttributeKind::Real(prior), Constant::Int(_) | Constant::Float(_))
            if prior.family.values != NumberRange::Any =>
        {
            return checked(Expr::Constant(value.clone()), prior.family.values, "a count", span).map(drop);
        }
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

/// If the type declares its categories, the end of an edge that must be one of them, and their ids.
pub(super) fn categories(edge_type: &EdgeType) -> Option<(usize, &[Constant])> {
    let EdgeKind::Competing(competition) = &edge_type.kind else { return None };
    Some((usize::from(competition.grouped_by == End::Source), competition.categories.as_ref()?))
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
