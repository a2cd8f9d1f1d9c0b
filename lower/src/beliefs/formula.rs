//! Turns the formulas of a posterior family into expressions of the IR.

use bgl_base::Span;
use bgl_ir::{Constant, Expr, Formula};

use super::expr::build::{choose, float};

/// What the parts of a formula stand for. One that the formula has no use for can stay null.
#[derive(Clone)]
pub(super) struct Bindings {
    pub parameters: [Expr; 2],
    pub statistics: [Expr; 2],
    pub operand: Expr,
    pub precision: Expr,
    pub span: Span,
}

impl Bindings {
    /// Those for a cell with these parameters.
    pub fn of_cell(parameters: [Expr; 2], span: Span) -> Self {
        let null = || Expr::Constant(Constant::Null);
        Bindings { parameters, statistics: [null(), null()], operand: null(), precision: null(), span }
    }

    pub fn lower(&self, formula: Formula) -> Expr {
        match formula {
            Formula::Parameter(place) => self.parameters[place].clone(),
            Formula::Statistic(place) => self.statistics[place].clone(),
            Formula::Operand => self.operand.clone(),
            Formula::Precision => self.precision.clone(),
            Formula::Number(number) => float(number),
            Formula::IfTrue(then, otherwise) => choose(self.operand.clone(), float(then), float(otherwise)),
            Formula::Call(function, arguments) => {
                Expr::call(function, arguments.iter().map(|&it| self.lower(it)).collect(), self.span)
            }
        }
    }

    /// The parameters of a new cell.
    pub fn lower_cell(&self, formulas: [Formula; 2]) -> Vec<Expr> {
        formulas.map(|formula| self.lower(formula)).into()
    }
}
