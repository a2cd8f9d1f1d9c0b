//! Reads the named arguments of a posterior.

use bgl_base::{Diagnostic, Span};
use bgl_ir::NumberRange;
use bgl_lang::ast::{Call, Expr};

use crate::beliefs::folding;

/// The arguments of one posterior. Whatever is wrong with them is reported as they are read.
pub(super) struct Arguments<'a> {
    given: Vec<(&'a str, &'a Expr)>,
    /// Whether some argument was refused, which may be the one that seems to be missing.
    has_strays: bool,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Arguments<'a> {
    /// Sorts out the arguments of `call`, which takes those in `names` and any that `is_other`. With no call, none is
    /// given.
    pub fn of(
        call: Option<&'a Call>,
        names: &[&str],
        is_other: impl Fn(&str) -> bool,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        let mut arguments = Arguments { given: Vec::new(), has_strays: false, diagnostics };
        let Some(call) = call else { return arguments };
        for argument in &call.args {
            if let Some((_, span)) = argument.order {
                arguments.report(Diagnostic::error(span, "there is nothing to sort here"));
            }
            let stray = match &argument.name {
                None => {
                    Diagnostic::error(argument.value.span, format!("`{}` takes named arguments", call.name))
                        .with_hint(format!("the names are `{}`", names.join("`, `")))
                }
                Some(name) if !names.contains(&name.as_str()) && !is_other(name.as_str()) => {
                    Diagnostic::error(name.span, format!("`{}` has no argument `{name}`", call.name))
                        .with_suggestion(name.as_str(), names.iter().copied())
                }
                Some(name) if arguments.get(name.as_str()).is_some() => {
                    Diagnostic::error(name.span, format!("`{name}` is given twice"))
                }
                Some(name) => {
                    arguments.given.push((name.as_str(), &argument.value));
                    continue;
                }
            };
            arguments.has_strays = true;
            arguments.report(stray);
        }
        arguments
    }

    pub fn get(&self, name: &str) -> Option<&'a Expr> {
        self.given.iter().find(|(given, _)| *given == name).map(|&(_, value)| value)
    }

    /// The name by which an argument is given, if it has two. Giving both is reported.
    pub fn spelling<'n>(&mut self, name: &'n str, alias: Option<&'n str>) -> &'n str {
        let Some((alias, value)) = alias.and_then(|alias| Some((alias, self.get(alias)?))) else {
            return name;
        };
        if self.get(name).is_some() {
            let error = Diagnostic::error(
                value.span,
                format!("`{alias}` is another name for `{name}`, which is given too"),
            );
            self.report(error.with_hint("leave out one of them"));
        }
        alias
    }

    /// The argument called `name`, if it is given and is a number in `range`.
    pub fn number(&mut self, name: &str, range: NumberRange) -> Option<f64> {
        self.check_number(self.get(name)?, &format!("`{name}`"), range)
    }

    /// The value of `expr`, which messages call `what`, if it is a number in `range`.
    pub fn check_number(&mut self, expr: &Expr, what: &str, range: NumberRange) -> Option<f64> {
        let number = folding::number(expr).map_err(|error| self.report(error)).ok()?;
        let demand = match number {
            None => NumberRange::Any.demand(),
            Some(number) if !range.contains(number) => range.demand(),
            _ => return number,
        };
        self.report(Diagnostic::error(expr.span, format!("{what} must be {demand}")));
        None
    }

    /// Reports a missing argument, unless it may be one that was refused already.
    pub fn report_missing(&mut self, span: Span, message: &str, hint: &str) {
        if !self.has_strays {
            self.report(Diagnostic::error(span, message).with_hint(hint));
        }
    }

    pub fn report(&mut self, error: Diagnostic) {
        self.diagnostics.push(error);
    }
}
