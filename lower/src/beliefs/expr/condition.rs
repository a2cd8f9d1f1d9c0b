//! Conditions: `and`, `or`, `not` and subgoals.

use bgl_ir::{Atom, Expr, Premise, Term, Var};
use bgl_lang::ast::{self, CompareOp, ExprKind, Ident};

use super::{Binding, Lowerer, Type, all, build};

impl Lowerer<'_, '_, '_> {
    /// Adds a premise for each conjunct, so that a join can test each as early as it may.
    pub fn conjunction(&mut self, condition: &ast::Expr, premises: &mut Vec<Premise>) -> Option<()> {
        if let ExprKind::And(operands) = &condition.kind {
            return all(operands.iter().map(|operand| self.conjunction(operand, premises))).map(drop);
        }
        if let Some((variable, winner)) = self.winner_to_bind(condition) {
            let bound = self.bind_winner(&variable, winner, premises);
            self.frame.bind(&variable.text, bound.clone().unwrap_or(Binding::Faulty));
            return bound.map(drop);
        }
        let test = self.expect(Type::Truth, condition)?;
        let negates_call =
            matches!(&condition.kind, ExprKind::Not(inner) if matches!(inner.kind, ExprKind::Call(_)));
        premises.push(match negated_atom(&test) {
            Some(atom) if negates_call => Premise::Absent(atom.clone()),
            _ => Premise::Test(test),
        });
        Some(())
    }

    /// A comparison, `not`, `and` or `or` that is not a conjunct of a `where`.
    pub(super) fn logic(&mut self, condition: &ast::Expr) -> Option<Expr> {
        match &condition.kind {
            _ if self.binds_winner(condition) => self.scoped(|this| {
                let mut premises = Vec::new();
                this.conjunction(condition, &mut premises)?;
                Some(Expr::Exists(build::body(premises)))
            }),
            ExprKind::Compare(op, left, right) => self.comparison(*op, left, right, condition.span),
            ExprKind::Not(operand) => self.expect(Type::Truth, operand).map(build::not),
            ExprKind::And(operands) => self.short_circuit(operands, |reached| reached).map(Expr::And),
            ExprKind::Or(operands) => self.short_circuit(operands, build::not).map(Expr::Or),
            _ => self.expect(Type::Truth, condition),
        }
    }

    fn binds_winner(&self, condition: &ast::Expr) -> bool {
        match &condition.kind {
            ExprKind::And(operands) => operands.iter().any(|operand| self.binds_winner(operand)),
            _ => self.winner_to_bind(condition).is_some(),
        }
    }

    /// The two sides of `winner(…) == B`, if `B` is not bound.
    fn winner_to_bind<'t>(&self, condition: &'t ast::Expr) -> Option<(Ident, &'t ast::Call)> {
        let ExprKind::Compare(CompareOp::Eq, left, right) = &condition.kind else { return None };
        [(left, right), (right, left)].into_iter().find_map(|(call, name)| match (&call.kind, &name.kind) {
            (ExprKind::Call(call), ExprKind::Ident(text))
                if call.name.as_str() == "winner" && self.is_unbound(text) =>
            {
                Some((Ident { text: text.clone(), span: name.span }, &**call))
            }
            _ => None,
        })
    }

    /// `exists … where …`
    pub(super) fn subgoal(&mut self, subgoal: &ast::Subgoal) -> Option<Expr> {
        self.scoped(|this| {
            let mut premises = Vec::new();
            this.pattern(std::slice::from_ref(&subgoal.chain), &mut premises);
            if let Some(condition) = &subgoal.condition {
                this.conjunction(condition, &mut premises)?;
            }
            Some(Expr::Exists(build::body(premises)))
        })
    }

    /// A term for `value`, which takes a new variable called `name` unless it is a variable or a constant.
    pub(super) fn term(&mut self, value: Expr, name: &str, premises: &mut Vec<Premise>) -> Term {
        match value {
            Expr::Constant(constant) => Term::Constant(constant),
            _ => Term::Var(self.hold(value, name, premises)),
        }
    }

    /// A variable for `value`, which is a new one called `name` unless it is a variable.
    pub(super) fn hold(&mut self, value: Expr, name: &str, premises: &mut Vec<Premise>) -> Var {
        if let Expr::Var(var) = value {
            return var;
        }
        let var = self.frame.variables.hidden(name);
        premises.push(Premise::Bind(var, value));
        var
    }
}

fn negated_atom(test: &Expr) -> Option<&Atom> {
    let Expr::Not(inner) = test else { return None };
    let Expr::Exists(body) = &**inner else { return None };
    match &body.premises[..] {
        [Premise::Atom(atom)] => Some(atom),
        _ => None,
    }
}
