//! Works out the expressions that models and inline evidence write with literals alone.

use bgl_base::Diagnostic;
use bgl_ir::{Constant, whole_number};
use bgl_lang::ast::{ArithmeticOp, Expr, ExprKind, Literal};

/// The value of a literal or of arithmetic on literals, and none for any other expression.
pub fn constant(expr: &Expr) -> Result<Option<Constant>, Diagnostic> {
    Ok(match &expr.kind {
        ExprKind::Literal(written) => Some(literal(written)),
        ExprKind::Bool(truth) => Some(Constant::Bool(*truth)),
        ExprKind::Time(nanoseconds) => Some(Constant::Time(*nanoseconds)),
        ExprKind::Duration(nanoseconds) => Some(Constant::Duration(*nanoseconds)),
        ExprKind::Null => Some(Constant::Null),
        ExprKind::Negate(operand) => number(operand)?.map(|number| Constant::float(-number)),
        ExprKind::Arithmetic(op, left, right) => match (number(left)?, number(right)?) {
            (Some(left), Some(right)) => Some(arithmetic(expr, *op, left, right)?),
            _ => None,
        },
        _ => None,
    })
}

pub(super) fn literal(written: &Literal) -> Constant {
    match written {
        Literal::Int(number) => Constant::Int(*number),
        Literal::Float(number) => Constant::float(*number),
        Literal::String(text) => Constant::String(text.clone()),
        Literal::Name(name) => Constant::name(name),
    }
}

/// The size of a constant expression, and none if it is not constant or not a number.
pub(crate) fn number(expr: &Expr) -> Result<Option<f64>, Diagnostic> {
    Ok(match constant(expr)? {
        Some(Constant::Int(number)) => Some(number as f64),
        Some(Constant::Float(number)) => Some(number.0),
        _ => None,
    })
}

fn arithmetic(expr: &Expr, op: ArithmeticOp, left: f64, right: f64) -> Result<Constant, Diagnostic> {
    let result = match op {
        ArithmeticOp::Add => left + right,
        ArithmeticOp::Subtract => left - right,
        ArithmeticOp::Multiply => left * right,
        ArithmeticOp::Divide if right == 0.0 => return Err(Diagnostic::error(expr.span, "division by zero")),
        ArithmeticOp::Divide => left / right,
    };
    if result.is_finite() {
        Ok(Constant::float(result))
    } else {
        Err(Diagnostic::error(expr.span, "the result is too large for a number"))
    }
}

/// The id that `value` stands for, if any. Arithmetic gives floats, so a whole one will do.
pub fn node_id(value: Constant) -> Option<Constant> {
    match &value {
        Constant::Int(_) => Some(value),
        Constant::Float(number) => whole_number(number.0).map(Constant::Int),
        Constant::String(text) => Some(bgl_base::plain_integer(text).map_or(value, Constant::Int)),
        _ => None,
    }
}
