//! The arguments that any posterior takes: `half_life`, `pool` and `pool_by`.

use bgl_base::Diagnostic;
use bgl_ir::Pooling;
use bgl_ir::beliefs::End;
use bgl_lang::ast::{ElementKind, Expr, ExprKind, Literal};

use super::arguments::Arguments;
use super::schema::{Element, Type};

pub(super) const HALF_LIFE: &str = "half_life";
pub(super) const POOLING: [&str; 2] = ["pool", "pool_by"];

/// In nanoseconds.
pub(super) fn half_life(arguments: &mut Arguments<'_>) -> Option<i64> {
    let value = arguments.get(HALF_LIFE)?;
    if let ExprKind::Duration(nanoseconds @ 1..) = value.kind {
        return Some(nanoseconds);
    }
    let error = Diagnostic::error(value.span, "`half_life` must be a duration greater than 0");
    arguments.report(error.with_hint("for example `90d` or `12h`"));
    None
}

/// How the cells of a posterior of `owner` are pooled.
pub(super) fn pooling(
    arguments: &mut Arguments<'_>,
    kind: ElementKind,
    owner: &Element<'_>,
) -> Option<Pooling> {
    let pooling = match (arguments.get("pool"), arguments.get("pool_by")) {
        (None | Some(Expr { kind: ExprKind::Bool(false), .. }), None) => return None,
        (Some(Expr { kind: ExprKind::Bool(true), .. }), None) => Ok(Pooling::Whole),
        (None | Some(Expr { kind: ExprKind::Bool(true), .. }), Some(key)) => by(key, kind, owner),
        (Some(Expr { kind: ExprKind::Bool(false), span }), Some(_)) => {
            Err(Diagnostic::error(*span, "`pool_by` asks for pooling, so `pool` cannot be `false`"))
        }
        (Some(other), _) => Err(Diagnostic::error(other.span, "`pool` must be `true` or `false`")
            .with_hint("to pool by an attribute, write `pool_by = name`")),
    };
    pooling.map_err(|error| arguments.report(error)).ok()
}

/// An attribute that is called `source` is named without quotes, and the end of an edge with them.
fn by(key: &Expr, kind: ElementKind, owner: &Element<'_>) -> Result<Pooling, Diagnostic> {
    let name = key
        .as_word()
        .ok_or_else(|| Diagnostic::error(key.span, "`pool_by` takes the name of an attribute"))?;
    let ends: &[_] = if kind == ElementKind::Edge {
        &[("source", End::Source), ("destination", End::Destination)]
    } else {
        &[]
    };
    let end = ends.iter().find(|(word, _)| *word == name.as_str()).map(|&(_, end)| end);
    let place = owner.fields.iter().position(|(field, _)| field.text == name.text);
    let is_plain = |of_type| matches!(of_type, Type::Int | Type::String);
    match (end, place) {
        (Some(end), _) if place.is_none() || matches!(key.kind, ExprKind::Literal(Literal::String(_))) => {
            Ok(Pooling::ByEnd(end))
        }
        (_, Some(place)) if is_plain(owner.fields[place].1) => Ok(Pooling::ByAttribute(place)),
        (_, Some(_)) => {
            Err(Diagnostic::error(key.span, format!("`{name}` is uncertain, so it cannot decide a pool"))
                .with_hint("`pool_by` takes an `Int` or a `String`"))
        }
        _ => {
            let plain =
                owner.fields.iter().filter(|field| is_plain(field.1)).map(|(field, _)| field.as_str());
            let error = Diagnostic::error(key.span, format!("`{}` has no attribute `{name}`", owner.name));
            Err(error.with_suggestion(name.as_str(), plain.chain(ends.iter().map(|end| end.0))))
        }
    }
}
