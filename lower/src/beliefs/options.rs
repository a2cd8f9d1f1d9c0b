//! The options of an observation, which evidence and actions read alike.

use bgl_base::{Diagnostic, Span};
use bgl_ir::beliefs::{Attribute, AttributeKind};
use bgl_ir::{Constant, Expr, NumberRange, Scale, intrinsics};
use bgl_lang::ast::{self, Binding};

use super::expr::build::{float, index};

const NAMES: [&str; 4] = ["precision", "exposure", "weight", "at"];

/// Those that are given.
#[derive(Clone, Copy, Default)]
pub(super) struct Options<'t> {
    /// The precision or the exposure.
    pub scale: Option<(Scale, &'t ast::Expr)>,
    pub weight: Option<&'t ast::Expr>,
    pub date: Option<&'t ast::Expr>,
}

impl<'t> Options<'t> {
    /// Checks the options of an observation of `attribute`, or else of whether an edge exists.
    pub fn of(
        written: &'t [Binding],
        attribute: Option<&Attribute>,
        is_forced: bool,
    ) -> Result<Self, Diagnostic> {
        check_names(written, &NAMES, "an observation")?;
        let mut options = Options::default();
        for Binding { name, value } in written {
            let refuse = |message: String| Diagnostic::error(value.span, message);
            let scale =
                [Scale::Precision, Scale::Exposure].into_iter().find(|scale| scale.option() == name.as_str());
            let lack = match scale {
                _ if name.as_str() == "at" => {
                    options.date = Some(value);
                    continue;
                }
                Some(scale) => lacking(scale, attribute),
                None => attribute
                    .filter(|it| it.kind.prior().is_none())
                    .map(|it| format!("`{}` is a plain value", it.name)),
            };
            if let Some(reason) = lack {
                return Err(refuse(format!("{reason}, so an observation of it has no {name}")));
            }
            if is_forced {
                let hint = format!("leave out either `forced` or the {name}");
                return Err(refuse(format!("a forced value has no {name}")).with_hint(hint));
            }
            match scale {
                Some(scale) => options.scale = Some((scale, value)),
                None => options.weight = Some(value),
            }
        }
        Ok(options)
    }
}

/// Why observations of an attribute, or else of an edge, cannot state this.
fn lacking(scale: Scale, attribute: Option<&Attribute>) -> Option<String> {
    let Some(Attribute { name, kind, .. }) = attribute else {
        return Some("an edge is not a number".to_owned());
    };
    match kind {
        AttributeKind::Real(prior) if prior.family.scale == Some(scale) => None,
        AttributeKind::Real(prior) => Some(format!("`{name}` has a `{}`", prior.family.name)),
        _ => Some(format!("`{name}` is not `Real`")),
    }
}

/// Checks that each option of `owner` is one of `names`, and is given once.
pub(super) fn check_names(written: &[Binding], names: &[&str], owner: &str) -> Result<(), Diagnostic> {
    for (place, Binding { name, .. }) in written.iter().enumerate() {
        if !names.contains(&name.as_str()) {
            let error = Diagnostic::error(name.span, format!("{owner} has no option `{name}`"));
            return Err(error.with_suggestion(name.as_str(), names.iter().copied()));
        }
        if written[..place].iter().any(|earlier| earlier.name.text == name.text) {
            return Err(Diagnostic::error(name.span, format!("`{name}` is given twice")));
        }
    }
    Ok(())
}

/// A number that must be in `range`, and that messages call `what`. A constant is checked now, and the rest in the run.
pub(super) fn checked(value: Expr, range: NumberRange, what: &str, span: Span) -> Result<Expr, Diagnostic> {
    let number = match value {
        Expr::Constant(Constant::Int(number)) => Some(number as f64),
        Expr::Constant(Constant::Float(number)) => Some(number.0),
        Expr::Constant(_) => None,
        _ => {
            let arguments = vec![value, index(range as usize), Expr::Constant(Constant::string(what))];
            return Ok(Expr::call(intrinsics::CHECKED, arguments, span));
        }
    };
    let error = || Diagnostic::error(span, format!("{what} must be a number {}", range.of_number()));
    number.filter(|&number| range.contains(number)).map(float).ok_or_else(error)
}

/// The date of an observation. A constant is checked now, and the rest in the run.
pub(super) fn dated(value: Expr, span: Span) -> Result<Expr, Diagnostic> {
    match value {
        Expr::Constant(Constant::Time(_)) => Ok(value),
        Expr::Constant(_) => Err(Diagnostic::error(span, "`at` takes a time")
            .with_hint("write it without quotes, as `2024-01-15` or `2024-01-15T09:30:00Z`")),
        _ => Ok(value),
    }
}

/// Whether a date is no later than now.
pub(super) fn is_past(date: Expr, span: Span) -> Expr {
    Expr::call(intrinsics::IS_PAST, vec![date, now(span)], span)
}

/// The share of its weight that an observation of that date has kept.
pub(super) fn decay(date: Expr, half_life: Expr, span: Span) -> Expr {
    Expr::call(intrinsics::DECAY, vec![date, now(span), half_life], span)
}

fn now(span: Span) -> Expr {
    Expr::call("fn:time:now", Vec::new(), span)
}
