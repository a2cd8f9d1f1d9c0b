//! The ids and values in an `observe`: expressions over the variables of its body.

use std::collections::BTreeSet;

use bgl_lang::ast::{self, ArithmeticOp, CompareOp, ExprKind, Text};
use bgl_lang::{Diagnostic, Span};
use hashbrown::HashMap;

use crate::Catalog;
use crate::beliefs::draft::Draft;
use crate::beliefs::folding;
use crate::clauses::Alternative;
use crate::ir::{Comparison, Constant, Expr, Var};

/// What evidence may call. Each is registered under its name after `bg:`.
const FUNCTIONS: [&str; 7] = ["abs", "exp", "ln", "max", "min", "pow", "sqrt"];

/// The body of one observation, to which its operands add what it takes to compute them.
#[derive(Clone)]
pub(super) struct Operands<'a> {
    catalog: &'a dyn Catalog,
    pub draft: Draft,
    /// The variables of the body, if there is one.
    scope: Option<HashMap<Text, Var>>,
    /// The variables that make the observation missing when they are null.
    needed: BTreeSet<Var>,
    /// Those that the statement itself compares with `null`, and so knows to be missing at times.
    nullable: BTreeSet<Var>,
}

impl<'a> Operands<'a> {
    pub fn new(catalog: &'a dyn Catalog, body: Option<Alternative>) -> Self {
        let (draft, scope) = match body {
            Some(Alternative { variables, body, scope, .. }) => (Draft { variables, body }, Some(scope)),
            None => (Draft::default(), None),
        };
        Operands { catalog, draft, scope, needed: BTreeSet::new(), nullable: BTreeSet::new() }
    }

    /// The body with the tests that skip missing values, or none if the observation is a stated fact.
    pub fn finish(mut self, span: Span) -> Option<Box<Draft>> {
        for &var in self.needed.difference(&self.nullable) {
            self.draft.test_known(Expr::Var(var), span);
        }
        (self.scope.is_some() || !self.draft.body.premises.is_empty()).then(|| Box::new(self.draft))
    }

    pub fn lower(&mut self, expr: &ast::Expr) -> Result<Expr, Diagnostic> {
        if let Some(constant) = folding::constant(expr)? {
            return Ok(Expr::Constant(constant));
        }
        let span = expr.span;
        Ok(match &expr.kind {
            ExprKind::Ident(name) => self.variable(name, span)?,
            ExprKind::Negate(operand) => Expr::call("bg:negate", vec![self.lower(operand)?], span),
            ExprKind::Arithmetic(op, left, right) => {
                Expr::call(arithmetic(*op), vec![self.lower(left)?, self.lower(right)?], span)
            }
            ExprKind::Compare(op, left, right) => self.compare(*op, left, right, span)?,
            ExprKind::Not(condition) => Expr::Not(Box::new(self.lower(condition)?)),
            ExprKind::And(conditions) => Expr::And(self.lower_all(conditions)?),
            ExprKind::Or(conditions) => Expr::Or(self.lower_all(conditions)?),
            ExprKind::Call(call) => self.call(call)?,
            _ => {
                return Err(Diagnostic::error(span, "evidence cannot observe this")
                    .with_hint("it takes literals, the variables of its body, and arithmetic on them"));
            }
        })
    }

    pub fn variable(&mut self, name: &str, span: Span) -> Result<Expr, Diagnostic> {
        let Some(scope) = &self.scope else {
            return Err(Diagnostic::error(span, format!("`{name}` has no value here"))
                .with_hint(format!("write text in quotes, as \"{name}\", or bind it in a body after `:-`")));
        };
        let &var = scope.get(name).ok_or_else(|| {
            Diagnostic::error(span, format!("the body does not bind `{name}`"))
                .with_suggestion(name, scope.keys().map(|name| &**name))
        })?;
        self.needed.insert(var);
        Ok(Expr::Var(var))
    }

    fn lower_all<'e>(
        &mut self,
        all: impl IntoIterator<Item = &'e ast::Expr>,
    ) -> Result<Vec<Expr>, Diagnostic> {
        all.into_iter().map(|expr| self.lower(expr)).collect()
    }

    fn compare(
        &mut self,
        op: CompareOp,
        left: &ast::Expr,
        right: &ast::Expr,
        span: Span,
    ) -> Result<Expr, Diagnostic> {
        let (left, right) = (self.lower(left)?, self.lower(right)?);
        if let (Expr::Var(var), Expr::Constant(Constant::Null))
        | (Expr::Constant(Constant::Null), Expr::Var(var)) = (&left, &right)
        {
            self.nullable.insert(*var);
        }
        Ok(Expr::compare(left, comparison(op), right, span))
    }

    fn call(&mut self, call: &ast::Call) -> Result<Expr, Diagnostic> {
        let name = &call.name;
        let function = format!("bg:{name}");
        let signature = self.catalog.function(&function).filter(|_| FUNCTIONS.contains(&name.as_str()));
        let signature = signature.ok_or_else(|| {
            Diagnostic::error(name.span, format!("evidence cannot call `{name}`"))
                .with_suggestion(name.as_str(), FUNCTIONS)
        })?;
        if let Some(named) = call.args.iter().find_map(|argument| argument.name.as_ref()) {
            return Err(Diagnostic::error(named.span, format!("the arguments of `{name}` have no names")));
        }
        if !signature.arity.contains(&call.args.len()) {
            let message = format!("`{name}` cannot take {} arguments", call.args.len());
            return Err(Diagnostic::error(call.span, message));
        }
        Ok(Expr::call(function, self.lower_all(call.args.iter().map(|argument| &argument.value))?, call.span))
    }
}

fn arithmetic(op: ArithmeticOp) -> &'static str {
    match op {
        ArithmeticOp::Add => "bg:add",
        ArithmeticOp::Subtract => "bg:subtract",
        ArithmeticOp::Multiply => "bg:multiply",
        ArithmeticOp::Divide => "bg:divide",
    }
}

fn comparison(op: CompareOp) -> Comparison {
    match op {
        CompareOp::Unify | CompareOp::Eq => Comparison::Equal,
        CompareOp::Ne => Comparison::Unequal,
        CompareOp::Lt => Comparison::Less,
        CompareOp::Le => Comparison::LessOrEqual,
        CompareOp::Gt => Comparison::Greater,
        CompareOp::Ge => Comparison::GreaterOrEqual,
    }
}
