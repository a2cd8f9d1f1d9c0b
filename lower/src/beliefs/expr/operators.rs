//! Arithmetic and comparisons.

use bgl_base::{Diagnostic, Span};
use bgl_ir::{Comparison, Constant, Expr, intrinsics};
use bgl_lang::ast::{self, ArithmeticOp, CompareOp, ExprKind};
use bgl_lang::block_functions;

use super::{EdgeVariable, Lowerer, Type, Typed, all, build, types};
use crate::beliefs::folding;

impl Lowerer<'_, '_, '_> {
    pub(super) fn arithmetic(
        &mut self,
        op: ArithmeticOp,
        left: &ast::Expr,
        right: &ast::Expr,
        span: Span,
    ) -> Option<Typed> {
        let function = match op {
            ArithmeticOp::Add => intrinsics::ADD,
            ArithmeticOp::Subtract => intrinsics::SUBTRACT,
            ArithmeticOp::Multiply => intrinsics::MULTIPLY,
            ArithmeticOp::Divide => intrinsics::DIVIDE,
        };
        self.numeric(function, [left, right], span)
    }

    /// A function from numbers to a double.
    pub(super) fn numeric<'t>(
        &mut self,
        function: &str,
        operands: impl IntoIterator<Item = &'t ast::Expr>,
        span: Span,
    ) -> Option<Typed> {
        let operands = all(operands.into_iter().map(|operand| self.expect(Type::Number, operand)))?;
        Some(Type::Number.of(Expr::call(function, operands, span)))
    }

    /// A number that is sure to be a double, and not an integer or null.
    pub fn double(&mut self, value: &ast::Expr) -> Option<Expr> {
        let is_arithmetic = match &value.kind {
            ExprKind::Call(call) => block_functions::is_arithmetic(call.name.as_str()),
            kind => matches!(kind, ExprKind::Arithmetic(..) | ExprKind::Negate(_)),
        };
        Some(match self.expect(Type::Number, value)? {
            Expr::Constant(Constant::Int(number)) => build::float(number as f64),
            double @ Expr::Constant(Constant::Float(_)) => double,
            double if is_arithmetic => double,
            other => Expr::call(intrinsics::DOUBLE, vec![other], value.span),
        })
    }

    pub(super) fn comparison(
        &mut self,
        op: CompareOp,
        left: &ast::Expr,
        right: &ast::Expr,
        span: Span,
    ) -> Option<Expr> {
        if let (CompareOp::Eq | CompareOp::Ne, Some(left), Some(right)) =
            (op, self.as_edge(left), self.as_edge(right))
        {
            let same = same_edge(&left, &right, span);
            return Some(if op == CompareOp::Eq { same } else { build::not(same) });
        }
        let first = self.value(left);
        let second = self.value(right);
        let first = self.counted(first?);
        let second = self.counted(second?);
        let first = as_id(first, &second);
        let second = as_id(second, &first);
        if !first.of_type.agrees_with(second.of_type) {
            let message = format!("cannot compare {} with {}", first.of_type, second.of_type);
            let error =
                types::with_advice(Diagnostic::error(span, message), second.of_type, first.of_type, left);
            return self.check(Err(error));
        }
        if matches!(op, CompareOp::Eq | CompareOp::Ne) && self.is_equal_if_close([&first, &second], span) {
            let is_close = Expr::call(intrinsics::NEARLY_EQUAL, vec![first.expr, second.expr], span);
            return Some(if op == CompareOp::Eq { is_close } else { build::not(is_close) });
        }
        // Sameness is a matter of ids alone, which lets a join decide it.
        let is_node = [&first, &second].iter().any(|side| matches!(side.of_type, Type::Node(_)));
        let comparison = match op {
            CompareOp::Eq | CompareOp::Unify if is_node => Comparison::Same,
            CompareOp::Ne if is_node => Comparison::Different,
            CompareOp::Eq | CompareOp::Unify => Comparison::Equal,
            CompareOp::Ne => Comparison::Unequal,
            CompareOp::Lt => Comparison::Less,
            CompareOp::Le => Comparison::LessOrEqual,
            CompareOp::Gt => Comparison::Greater,
            CompareOp::Ge => Comparison::GreaterOrEqual,
        };
        let alike = first.of_type == Type::Number && second.of_type == Type::Number;
        Some(Expr::Compare { comparison, operands: Box::new([first.expr, second.expr]), alike, span })
    }

    /// Whether two values that may be fractions are compared as Grafial does.
    fn is_equal_if_close(&mut self, sides: [&Typed; 2], span: Span) -> bool {
        let may_be_number = |side: &&Typed| {
            matches!(side.of_type, Type::Number | Type::Any)
                && !matches!(side.expr, Expr::Constant(Constant::Null))
        };
        sides.iter().all(may_be_number)
            && !sides.iter().all(|side| self.is_whole(&side.expr))
            && self.context.takes_grafial_meaning(span, "numbers within 1e-12 of each other are equal")
    }

    /// Whether it is plain to see that it is no fraction.
    fn is_whole(&self, value: &Expr) -> bool {
        match value {
            Expr::Constant(Constant::Float(number)) => number.0.fract() == 0.0,
            Expr::Constant(_) => true,
            Expr::Aggregate { reduction, .. } => reduction.reducer == "fn:count",
            Expr::Call { function, .. } if function == intrinsics::ID_OF => true,
            Expr::Call { function, arguments, .. } if function == "fn:plus" => {
                arguments.iter().all(|it| self.is_whole(it))
            }
            Expr::Cell { relation, .. } => {
                let of_nodes = self.model.labels.iter().flat_map(|label| &label.attributes);
                let mut attributes =
                    of_nodes.chain(self.model.edge_types.iter().flat_map(|it| &it.attributes));
                attributes.any(|attribute| attribute.cells == *relation && attribute.kind.prior().is_none())
            }
            _ => false,
        }
    }
}

fn same_edge(left: &EdgeVariable, right: &EdgeVariable, span: Span) -> Expr {
    if left.edge_type != right.edge_type {
        return Expr::Constant(Constant::Bool(false));
    }
    let same = |end: usize| {
        Expr::compare(Expr::Var(left.ends[end]), Comparison::Same, Expr::Var(right.ends[end]), span)
    };
    Expr::And(vec![same(0), same(1)])
}

/// `User["7"]` is `User[7]`, so `"7"` beside a node's id is `7`.
fn as_id(side: Typed, other: &Typed) -> Typed {
    match (&side.expr, &other.expr) {
        (Expr::Constant(constant), Expr::Call { function, .. }) if function == intrinsics::ID_OF => {
            folding::node_id(constant.clone()).map_or(side, Typed::constant)
        }
        _ => side,
    }
}
