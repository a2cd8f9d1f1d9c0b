//! Bodies and expressions as text.

use crate::print::{Printer, distinct, joined, listed, reducer};
use crate::{Atom, Body, Comparison, Expr, Premise, Term, Var, Variables};

/// The names of the variables of one rule or fold.
pub(super) struct Scope<'a> {
    printer: &'a Printer<'a>,
    names: Vec<String>,
}

impl<'a> Scope<'a> {
    pub fn new(printer: &'a Printer<'a>, variables: &Variables) -> Self {
        Scope { printer, names: distinct(variables.iter().map(|var| variables.name(var))) }
    }

    pub fn var(&self, var: Var) -> &str {
        &self.names[var.index()]
    }

    pub fn atom(&self, atom: &Atom) -> String {
        let term =
            |term: &Term| Expr::of_term(term).map_or_else(|| "_".to_owned(), |value| self.expr(&value));
        format!("{}({})", self.printer.name(atom.relation), listed(atom.terms.iter().map(term)))
    }

    /// ` :- ` and the premises, or nothing if there are none.
    pub fn condition(&self, body: &Body) -> String {
        if body.premises.is_empty() { String::new() } else { format!(" :- {}", self.body(body)) }
    }

    fn body(&self, body: &Body) -> String {
        listed(body.premises.iter().map(|premise| match premise {
            Premise::Atom(atom) => self.atom(atom),
            Premise::Absent(atom) => format!("!{}", self.atom(atom)),
            Premise::Test(condition) => self.expr(condition),
            Premise::Bind(var, value) => format!("{} = {}", self.var(*var), self.operand(value)),
            Premise::Each(var, list) => format!("{} in {}", self.var(*var), self.operand(list)),
        }))
    }

    pub fn exprs(&self, exprs: &[Expr]) -> String {
        listed(exprs.iter().map(|expr| self.expr(expr)))
    }

    pub fn expr(&self, expr: &Expr) -> String {
        let infix =
            |operator: &str| joined(expr.operands().iter().map(|operand| self.operand(operand)), operator);
        match expr {
            Expr::Var(var) => self.var(*var).to_owned(),
            Expr::Constant(value) => value.to_string(),
            Expr::Call { function, arguments, .. } => format!("{function}({})", self.exprs(arguments)),
            Expr::Compare { comparison, .. } => infix(operator(*comparison)),
            Expr::And(operands) | Expr::Or(operands) if operands.is_empty() => {
                format!("/{}", matches!(expr, Expr::And(_)))
            }
            Expr::And(_) => infix(" and "),
            Expr::Or(_) => infix(" or "),
            Expr::Not(condition) => format!("not {}", self.operand(condition)),
            Expr::Fails(operand) => format!("fails({})", self.expr(operand)),
            Expr::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.operand(part));
                format!("if {condition} then {then} else {otherwise}")
            }
            Expr::Coalesce(_) => infix(" ?? "),
            Expr::Cell { relation, keys, value } => {
                let cells = &self.printer.program[*relation];
                let column = &cells.columns[cells.key_count() + value];
                format!("{}[{}].{column}", self.printer.name(*relation), self.exprs(keys))
            }
            Expr::Exists(body) => format!("exists {{ {} }}", self.body(body)),
            Expr::Aggregate { reduction, inputs, body, .. } => {
                format!("{}({}) over {{ {} }}", reducer(reduction), self.exprs(inputs), self.body(body))
            }
        }
    }

    /// The expression, in parentheses if it has operators of its own.
    fn operand(&self, expr: &Expr) -> String {
        match expr {
            Expr::And(operands) | Expr::Or(operands) if operands.len() == 1 => self.operand(&operands[0]),
            Expr::Compare { .. } | Expr::And(_) | Expr::Or(_) | Expr::If(_) | Expr::Coalesce(_) => {
                format!("({})", self.expr(expr))
            }
            _ => self.expr(expr),
        }
    }
}

pub(super) fn operator(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Same => " = ",
        Comparison::Different => " != ",
        Comparison::Equal => " == ",
        Comparison::Unequal => " !== ",
        Comparison::Less => " < ",
        Comparison::LessOrEqual => " <= ",
        Comparison::Greater => " > ",
        Comparison::GreaterOrEqual => " >= ",
    }
}
