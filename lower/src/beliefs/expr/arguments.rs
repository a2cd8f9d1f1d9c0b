//! Matches the arguments of a call to the names that it takes.

use bgl_base::Diagnostic;
use bgl_lang::ast::{Argument, Expr, Ident};

use super::{Lowerer, all};
use crate::clauses::Context;

/// The one argument that may end in `ASC` or `DESC`.
const SORTED: &str = "order_by";

/// The arguments of one call, by name.
pub struct Arguments<'t> {
    callee: &'t Ident,
    given: Vec<(&'t str, &'t Argument)>,
}

impl<'t> Arguments<'t> {
    /// Sorts out `arguments` among `names`, of which the first `positional` need not be spelt out.
    pub fn of(
        context: &mut Context<'_>,
        callee: &'t Ident,
        arguments: &'t [Argument],
        names: &[&'t str],
        positional: usize,
    ) -> Option<Self> {
        let mut sorted = Arguments { callee, given: Vec::new() };
        let mut unnamed = names[..positional].iter().copied();
        let results = arguments.iter().map(|argument| {
            sorted.add(argument, names, &mut unnamed).map_err(|error| context.report(error)).ok()
        });
        all(results)?;
        Some(sorted)
    }

    fn add(
        &mut self,
        argument: &'t Argument,
        names: &[&'t str],
        unnamed: &mut impl Iterator<Item = &'t str>,
    ) -> Result<(), Diagnostic> {
        let callee = self.callee;
        let span = argument.name.as_ref().map_or(argument.value.span, |name| name.span);
        let name = match &argument.name {
            Some(name) if names.contains(&name.as_str()) => name.as_str(),
            Some(name) => {
                let error = Diagnostic::error(span, format!("`{callee}` has no argument `{name}`"));
                return Err(error.with_suggestion(name.as_str(), names.iter().copied()));
            }
            None => unnamed.next().ok_or_else(|| {
                let error = Diagnostic::error(span, format!("`{callee}` takes no unnamed argument here"));
                match names {
                    [] => error,
                    _ => error.with_hint(format!("its arguments are `{}`", names.join("`, `"))),
                }
            })?,
        };
        if let Some((_, span)) = argument.order.filter(|_| name != SORTED) {
            return Err(Diagnostic::error(span, format!("only `{SORTED}` takes `ASC` or `DESC`")));
        }
        if self.argument(name).is_some() {
            return Err(Diagnostic::error(span, format!("`{name}` is given twice")));
        }
        self.given.push((name, argument));
        Ok(())
    }

    /// Adds an argument that is written somewhere else, unless it has one of that name.
    pub fn or_else(mut self, name: &'t str, argument: Option<&'t Argument>) -> Self {
        self.given.extend(argument.map(|argument| (name, argument)));
        self
    }

    pub fn callee(&self) -> &'t Ident {
        self.callee
    }

    pub fn argument(&self, name: &str) -> Option<&'t Argument> {
        self.given.iter().find(|(given, _)| *given == name).map(|&(_, argument)| argument)
    }

    pub fn get(&self, name: &str) -> Option<&'t Expr> {
        self.argument(name).map(|argument| &argument.value)
    }
}

impl Lowerer<'_, '_, '_> {
    /// An argument that must be given.
    pub(super) fn required<'t>(&mut self, arguments: &Arguments<'t>, name: &str) -> Option<&'t Expr> {
        let callee = arguments.callee;
        arguments
            .get(name)
            .or_else(|| self.refuse(callee.span, format!("`{callee}` needs the argument `{name}`")))
    }

    /// An argument that names something, with or without quotes. Messages call it `what`.
    pub(super) fn word(&mut self, expr: &Expr, what: &str) -> Option<Ident> {
        expr.as_word().or_else(|| self.refuse(expr.span, format!("expected {what}")))
    }
}
