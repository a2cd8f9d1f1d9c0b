//! What an expression or a body mentions, at any depth.

use bgl_ir::{Atom, Body, Catalog, Comparison, Expr, Premise, RelationId, Term, Var};

/// A place where a relation is read.
#[derive(Clone, Copy, Debug)]
pub enum Read<'a> {
    /// An atom, plain or negated.
    Atom(&'a Atom),
    /// A cell, with its key.
    Cell(RelationId, &'a [Expr]),
}

impl Read<'_> {
    /// The relation that is read.
    pub fn relation(self) -> RelationId {
        match self {
            Read::Atom(atom) => atom.relation,
            Read::Cell(relation, _) => relation,
        }
    }
}

/// Visits each read in a body, with the bodies around it from the outermost in.
pub fn each_read<'a>(body: &'a Body, visit: &mut dyn FnMut(Read<'a>, &[&'a Body])) {
    reads_in_body(body, &mut Vec::new(), visit);
}

/// Visits each read in an expression, with the bodies around it from the outermost in.
pub fn each_read_of<'a>(expr: &'a Expr, visit: &mut dyn FnMut(Read<'a>, &[&'a Body])) {
    reads_in_expr(expr, &mut Vec::new(), visit);
}

type ReadVisitor<'a, 'v> = dyn FnMut(Read<'a>, &[&'a Body]) + 'v;

fn reads_in_body<'a>(body: &'a Body, around: &mut Vec<&'a Body>, visit: &mut ReadVisitor<'a, '_>) {
    around.push(body);
    for premise in &body.premises {
        match premise {
            Premise::Atom(atom) | Premise::Absent(atom) => visit(Read::Atom(atom), around),
            Premise::Test(expr) | Premise::Bind(_, expr) | Premise::Each(_, expr) => {
                reads_in_expr(expr, around, visit)
            }
        }
    }
    around.pop();
}

fn reads_in_expr<'a>(expr: &'a Expr, around: &mut Vec<&'a Body>, visit: &mut ReadVisitor<'a, '_>) {
    if let Expr::Cell { relation, keys, .. } = expr {
        visit(Read::Cell(*relation, keys), around);
    }
    let (operands, body) = parts(expr);
    body.inspect(|body| reads_in_body(body, around, visit));
    // The inputs of an aggregate are read within its body.
    around.extend(body);
    operands.iter().for_each(|operand| reads_in_expr(operand, around, visit));
    around.truncate(around.len() - body.iter().len());
}

/// Visits each mention of a variable, those of nested bodies included.
pub fn each_variable(expr: &Expr, visit: &mut dyn FnMut(Var)) {
    if let Expr::Var(var) = expr {
        visit(*var);
    }
    let (operands, body) = parts(expr);
    operands.iter().for_each(|operand| each_variable(operand, visit));
    for premise in body.iter().flat_map(|body| &body.premises) {
        match premise {
            Premise::Atom(atom) | Premise::Absent(atom) => variables_of(&atom.terms).for_each(&mut *visit),
            Premise::Test(expr) => each_variable(expr, visit),
            Premise::Bind(var, expr) | Premise::Each(var, expr) => {
                visit(*var);
                each_variable(expr, visit);
            }
        }
    }
}

pub(super) fn variables_of(terms: &[Term]) -> impl Iterator<Item = Var> {
    terms.iter().filter_map(Term::var)
}

/// The term that stands for a variable or a constant.
pub(crate) fn as_term(expr: &Expr) -> Option<Term> {
    match expr {
        Expr::Var(var) => Some(Term::Var(*var)),
        Expr::Constant(constant) => Some(Term::Constant(constant.clone())),
        _ => None,
    }
}

/// The two sides of a `!=` between plain terms, which can be done to a whole set.
pub(super) fn as_exclusion(expr: &Expr) -> Option<[Term; 2]> {
    let Expr::Compare { comparison: Comparison::Different, operands, .. } = expr else { return None };
    Some([as_term(&operands[0])?, as_term(&operands[1])?])
}

/// Whether some row could make a premise fail.
pub fn can_fail(premise: &Premise, catalog: &dyn Catalog) -> bool {
    match premise {
        Premise::Atom(_) | Premise::Absent(_) => false,
        Premise::Test(expr) | Premise::Bind(_, expr) | Premise::Each(_, expr) => expr_can_fail(expr, catalog),
    }
}

fn expr_can_fail(expr: &Expr, catalog: &dyn Catalog) -> bool {
    use Comparison::{Different, Equal, Same, Unequal};
    let fails_itself = match expr {
        Expr::Call { function, .. } => !catalog.function(function).is_some_and(|signature| signature.total),
        Expr::Compare { comparison, alike, .. } => {
            !alike && !matches!(comparison, Same | Different | Equal | Unequal)
        }
        Expr::Aggregate { .. } => true,
        Expr::Fails(_) => return false,
        _ => false,
    };
    let (operands, body) = parts(expr);
    fails_itself
        || operands.iter().any(|operand| expr_can_fail(operand, catalog))
        || body.is_some_and(|body| body.premises.iter().any(|premise| can_fail(premise, catalog)))
}

/// The expressions and the body directly within an expression.
fn parts(expr: &Expr) -> (&[Expr], Option<&Body>) {
    let body = if let Expr::Exists(body) | Expr::Aggregate { body, .. } = expr { Some(body) } else { None };
    (expr.operands(), body)
}
