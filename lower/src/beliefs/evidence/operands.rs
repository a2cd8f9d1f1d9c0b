//! The ids and values in an `observe`: expressions over the variables of its body.

use std::collections::BTreeSet;
use std::mem;

use bgl_base::{Diagnostic, Span};
use bgl_ir::beliefs::Model;
use bgl_ir::{Constant, Expr, Var};
use bgl_lang::ast::{self, Text};

use crate::beliefs::draft::Draft;
use crate::beliefs::expr::{Binding, FreeNames, Lowerer, Owner, Type};
use crate::beliefs::folding;
use crate::clauses::{Alternative, Context};

/// A result, or why a statement is given up, unless that is reported already.
pub(super) type Checked<T> = Result<T, Option<Diagnostic>>;

/// The body of one observation, to which its operands add what it takes to compute them.
#[derive(Clone, Default)]
pub(super) struct Operands {
    pub draft: Draft,
    /// The variables of the body, if there is one.
    scope: Option<Vec<(Text, Var)>>,
    /// The variables that the operands use.
    used: BTreeSet<Var>,
    /// Those that the statement itself compares with `null`, and so knows to be missing at times.
    nullable: BTreeSet<Var>,
}

impl Operands {
    pub fn over(body: Alternative) -> Self {
        let Alternative { variables, body, scope } = body;
        let scope = Some(scope.into_iter().collect());
        Operands { draft: Draft { variables, body }, scope, ..Operands::default() }
    }

    /// The body with the tests that skip missing values, or none if the observation is a stated fact.
    pub fn finish(mut self, span: Span) -> Option<Box<Draft>> {
        for &var in self.used.difference(&self.nullable) {
            self.draft.test_known(Expr::Var(var), span);
        }
        (self.scope.is_some() || !self.draft.body.premises.is_empty()).then(|| Box::new(self.draft))
    }

    pub fn lower(&mut self, context: &mut Context<'_>, model: &Model, written: &ast::Expr) -> Checked<Expr> {
        if let Some(constant) = folding::constant(written)? {
            return Ok(Expr::Constant(constant));
        }
        let owner = Owner { label: "evidence".to_owned(), prefix: model.name.clone(), span: written.span };
        let mut unbound = Vec::new();
        let mut lowerer = Lowerer::new(context, model, owner, FreeNames::Parameters(&mut unbound));
        lowerer.frame.variables = mem::take(&mut self.draft.variables);
        for (name, var) in self.scope.iter().flatten() {
            lowerer.frame.bind(name, Binding::Value(*var, Type::Any));
        }
        let lowered = lowerer.value(written);
        let Lowerer { frame, .. } = lowerer;
        self.draft.variables = frame.variables;

        let expr = lowered.ok_or(None)?.expr;
        if let Some(name) = unbound.first() {
            return Err(Some(self.unbound(&name.name, name.span)));
        }
        let mut reads_relations = false;
        expr.for_each_read(&mut |_, _| reads_relations = true);
        if reads_relations {
            let error =
                Diagnostic::error(written.span, "an observed value cannot read a graph or a predicate");
            return Err(Some(error.with_hint("bind what it needs in a body after `:-`")));
        }
        self.note_variables(&expr);
        Ok(expr)
    }

    fn unbound(&self, name: &str, span: Span) -> Diagnostic {
        match &self.scope {
            Some(scope) => Diagnostic::error(span, format!("the body does not bind `{name}`"))
                .with_suggestion(name, scope.iter().map(|(name, _)| &**name)),
            None => Diagnostic::error(span, format!("`{name}` has no value here"))
                .with_hint(format!("write text in quotes, as \"{name}\", or bind it in a body after `:-`")),
        }
    }

    fn note_variables(&mut self, expr: &Expr) {
        match (expr, expr.operands()) {
            (Expr::Var(var), _) => self.used.extend([*var]),
            (
                Expr::Compare { .. },
                [Expr::Var(var), Expr::Constant(Constant::Null)]
                | [Expr::Constant(Constant::Null), Expr::Var(var)],
            ) => self.nullable.extend([*var]),
            (_, operands) => operands.iter().for_each(|operand| self.note_variables(operand)),
        }
    }
}
