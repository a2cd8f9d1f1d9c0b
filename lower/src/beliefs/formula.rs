//! Turns the formulas of a posterior family into expressions of the IR.

use bgl_base::Span;
use bgl_ir::{Expr, Formula};

use super::expr::build::{choose, float, null, weighted};

/// What the parts of a formula stand for. One that the formula has no use for can stay null.
#[derive(Clone)]
pub(super) struct Bindings {
    pub parameters: Vec<Expr>,
    pub statistics: Vec<Expr>,
    pub operand: Expr,
    pub scale: Expr,
    /// None, if it is 1.
    pub weight: Option<Expr>,
    pub span: Span,
}

impl Bindings {
    /// Those for a cell with these parameters.
    pub fn of_cell(parameters: Vec<Expr>, span: Span) -> Self {
        Bindings { parameters, statistics: Vec::new(), operand: null(), scale: null(), weight: None, span }
    }

    pub fn lower(&self, formula: Formula) -> Expr {
        match formula {
            Formula::Parameter(place) => self.parameters[place].clone(),
            Formula::Statistic(place) => self.statistics[place].clone(),
            Formula::Operand => self.operand.clone(),
            Formula::Scale => self.scale.clone(),
            Formula::Weighted(&formula) => weighted(self.lower(formula), self.weight.clone(), self.span),
            Formula::Number(number) => float(number),
            Formula::IfTrue(then, otherwise) => choose(self.operand.clone(), float(then), float(otherwise)),
            Formula::Call(function, arguments) => {
                Expr::call(function, arguments.iter().map(|&it| self.lower(it)).collect(), self.span)
            }
        }
    }

    /// The parameters of a new cell.
    pub fn lower_cell(&self, formulas: &[Formula]) -> Vec<Expr> {
        formulas.iter().map(|&formula| self.lower(formula)).collect()
    }
}
