//! What is known about a value before the run.

use std::fmt::{self, Display, Formatter};
use std::mem::discriminant;

use bgl_base::Diagnostic;
use bgl_ir::{Constant, Expr};
use bgl_lang::ast::{self, ExprKind};

/// The type of an expression. A value of any type may turn out to be null.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Number,
    Truth,
    Text,
    /// A node, with the place of its label in the model if that is known.
    Node(Option<usize>),
    List,
    /// Only the run can tell, as with a parameter.
    Any,
}

/// A lowered expression.
#[derive(Clone, Debug)]
pub struct Typed {
    pub expr: Expr,
    pub of_type: Type,
}

impl Type {
    pub fn of(self, expr: Expr) -> Typed {
        Typed { expr, of_type: self }
    }

    /// Whether one value could be of both types, leaving labels aside.
    pub fn agrees_with(self, other: Type) -> bool {
        self == Type::Any || other == Type::Any || discriminant(&self) == discriminant(&other)
    }
}

impl Typed {
    pub fn constant(constant: Constant) -> Self {
        let of_type = match constant {
            Constant::Int(_) | Constant::Float(_) => Type::Number,
            Constant::Bool(_) => Type::Truth,
            Constant::String(_) => Type::Text,
            _ => Type::Any,
        };
        of_type.of(Expr::Constant(constant))
    }
}

impl Display for Type {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Type::Number => "a number",
            Type::Truth => "a condition",
            Type::Text => "a string",
            Type::Node(_) => "a node",
            Type::List => "a list",
            Type::Any => "a value",
        })
    }
}

/// Adds a hint, if `expr` being `found` and not `wanted` is one of the common slips.
pub fn with_advice(error: Diagnostic, wanted: Type, found: Type, expr: &ast::Expr) -> Diagnostic {
    match (wanted, found, &expr.kind) {
        (Type::Truth, Type::Number, ExprKind::Attribute(attribute)) => error.with_hint(format!(
            "an attribute gives its mean; for a `Bool`, write `P(….{} == true) > 0.5`",
            attribute.name
        )),
        (Type::Number, Type::Truth, _) => error.with_hint("`P(…)` gives the probability of a condition"),
        (Type::Number | Type::Text, Type::Node(_), _) => error.with_hint("add `.id` for the node's id"),
        _ => error,
    }
}
