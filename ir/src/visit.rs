//! Walks over bodies and expressions.

use crate::{Atom, Body, Expr, Premise, RelationId, Term, Var};

/// How a body reads a relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Read {
    /// In a top-level atom, where more rows can only give more solutions.
    Join,
    /// In a negated atom, or in a subgoal.
    Test,
    /// In an aggregate, or for the value of a cell.
    Value,
}

impl Term {
    /// The variable, if it is one.
    pub fn var(&self) -> Option<Var> {
        match self {
            Term::Var(var) => Some(*var),
            Term::Constant(_) | Term::Any => None,
        }
    }
}

impl Atom {
    /// The variable of each column that has one.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.terms.iter().filter_map(Term::var)
    }
}

impl Premise {
    /// Its expression, unless it is an atom.
    pub fn expr(&self) -> Option<&Expr> {
        match self {
            Premise::Atom(_) | Premise::Absent(_) => None,
            Premise::Test(expr) | Premise::Bind(_, expr) | Premise::Each(_, expr) => Some(expr),
        }
    }

    /// The variable that it computes.
    pub fn target(&self) -> Option<Var> {
        if let Premise::Bind(var, _) | Premise::Each(var, _) = self { Some(*var) } else { None }
    }
}

impl Body {
    /// Its own plain atoms.
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.premises
            .iter()
            .filter_map(|premise| if let Premise::Atom(atom) = premise { Some(atom) } else { None })
    }

    /// Whether an expression in it, at any depth, passes the test.
    pub fn has_expr(&self, test: &mut dyn FnMut(&Expr) -> bool) -> bool {
        self.premises.iter().any(|premise| match premise {
            Premise::Atom(_) | Premise::Absent(_) => false,
            Premise::Test(expr) | Premise::Bind(_, expr) | Premise::Each(_, expr) => expr.has_expr(test),
        })
    }

    /// Lets `visit` change each expression at any depth, the inner ones first.
    pub fn for_each_expr_mut(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        for premise in &mut self.premises {
            if let Premise::Test(expr) | Premise::Bind(_, expr) | Premise::Each(_, expr) = premise {
                expr.for_each_expr_mut(visit);
            }
        }
    }

    /// Makes each read of a relation, at any depth, one of the relation that `other` gives for it.
    pub fn redirect(&mut self, other: &dyn Fn(RelationId) -> RelationId) {
        let redirect_atoms = |body: &mut Body| {
            for premise in &mut body.premises {
                if let Premise::Atom(atom) | Premise::Absent(atom) = premise {
                    atom.relation = other(atom.relation);
                }
            }
        };
        redirect_atoms(self);
        self.for_each_expr_mut(&mut |expr| match expr {
            Expr::Cell { relation, .. } => *relation = other(*relation),
            Expr::Exists(body) | Expr::Aggregate { body, .. } => redirect_atoms(body),
            _ => {}
        });
    }

    /// Visits each read of a relation, however deeply it is nested.
    pub fn for_each_read(&self, visit: &mut dyn FnMut(RelationId, Read)) {
        for premise in &self.premises {
            match premise {
                Premise::Atom(atom) => visit(atom.relation, Read::Join),
                Premise::Absent(atom) => visit(atom.relation, Read::Test),
                Premise::Test(expr) | Premise::Bind(_, expr) | Premise::Each(_, expr) => {
                    expr.for_each_read(visit)
                }
            }
        }
    }
}

impl Expr {
    /// The value of a term. The wildcard has none.
    pub fn of_term(term: &Term) -> Option<Expr> {
        match term {
            Term::Var(var) => Some(Expr::Var(*var)),
            Term::Constant(value) => Some(Expr::Constant(value.clone())),
            Term::Any => None,
        }
    }

    /// The expressions directly inside it, other than those in the premises of a nested body.
    pub fn operands(&self) -> &[Expr] {
        match self {
            Expr::Var(_) | Expr::Constant(_) | Expr::Exists(_) => &[],
            Expr::Call { arguments: operands, .. }
            | Expr::And(operands)
            | Expr::Or(operands)
            | Expr::Coalesce(operands)
            | Expr::Cell { keys: operands, .. }
            | Expr::Aggregate { inputs: operands, .. } => operands,
            Expr::Compare { operands, .. } => &operands[..],
            Expr::Not(operand) | Expr::Fails(operand) => std::slice::from_ref(operand),
            Expr::If(operands) => &operands[..],
        }
    }

    /// Its [`operands`](Self::operands), to change.
    pub fn operands_mut(&mut self) -> &mut [Expr] {
        match self {
            Expr::Var(_) | Expr::Constant(_) | Expr::Exists(_) => &mut [],
            Expr::Call { arguments: operands, .. }
            | Expr::And(operands)
            | Expr::Or(operands)
            | Expr::Coalesce(operands)
            | Expr::Cell { keys: operands, .. }
            | Expr::Aggregate { inputs: operands, .. } => operands,
            Expr::Compare { operands, .. } => &mut operands[..],
            Expr::Not(operand) | Expr::Fails(operand) => std::slice::from_mut(operand),
            Expr::If(operands) => &mut operands[..],
        }
    }

    /// Whether it, or an expression in it at any depth, passes the test.
    pub fn has_expr(&self, test: &mut dyn FnMut(&Expr) -> bool) -> bool {
        test(self)
            || matches!(self, Expr::Exists(body) | Expr::Aggregate { body, .. } if body.has_expr(test))
            || self.operands().iter().any(|operand| operand.has_expr(test))
    }

    /// Lets `visit` change each expression in it, and then itself.
    pub fn for_each_expr_mut(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        if let Expr::Exists(body) | Expr::Aggregate { body, .. } = self {
            body.for_each_expr_mut(visit);
        }
        self.operands_mut().iter_mut().for_each(|operand| operand.for_each_expr_mut(visit));
        visit(self);
    }

    /// Whether it reads a relation.
    pub fn reads(&self) -> bool {
        let mut reads = false;
        self.for_each_read(&mut |_, _| reads = true);
        reads
    }

    /// Each mention of a variable among its [`operands`](Self::operands), at any depth.
    pub fn vars(&self) -> Vec<Var> {
        match self {
            Expr::Var(var) => vec![*var],
            _ => self.operands().iter().flat_map(Expr::vars).collect(),
        }
    }

    /// Visits each read of a relation, however deeply it is nested.
    pub fn for_each_read(&self, visit: &mut dyn FnMut(RelationId, Read)) {
        match self {
            Expr::Cell { relation, .. } => visit(*relation, Read::Value),
            Expr::Exists(body) => body.for_each_read(&mut |relation, _| visit(relation, Read::Test)),
            Expr::Aggregate { body, .. } => {
                body.for_each_read(&mut |relation, _| visit(relation, Read::Value))
            }
            _ => {}
        }
        for operand in self.operands() {
            operand.for_each_read(visit);
        }
    }
}
