//! Expressions, as written inside blocks.

use bgl_base::Span;

use super::{Chain, CompareOp, Ident, Literal, Text};

/// A value or a condition. Parentheses leave no trace but a wider span.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    /// What it is.
    pub kind: ExprKind,
    /// Where it stands.
    pub span: Span,
}

impl Expr {
    /// Visits it and every expression inside it, in the order written.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match &self.kind {
            ExprKind::Call(call) => call.args.iter().for_each(|argument| argument.value.walk(visit)),
            ExprKind::Attribute(attribute) => attribute.owner.walk(visit),
            ExprKind::Node(node) => node.id.walk(visit),
            ExprKind::Exists(subgoal) => subgoal.condition.iter().for_each(|condition| condition.walk(visit)),
            ExprKind::Mean(operand) | ExprKind::Negate(operand) | ExprKind::Not(operand) => {
                operand.walk(visit)
            }
            ExprKind::Arithmetic(_, left, right) | ExprKind::Compare(_, left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
            ExprKind::List(operands) | ExprKind::And(operands) | ExprKind::Or(operands) => {
                operands.iter().for_each(|operand| operand.walk(visit))
            }
            ExprKind::Literal(_)
            | ExprKind::Bool(_)
            | ExprKind::Null
            | ExprKind::Wildcard
            | ExprKind::Ident(_) => {}
        }
    }
}

/// The forms of an [`Expr`].
#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// A number, string or name.
    Literal(Literal),
    /// `true`, `false`
    Bool(bool),
    /// `null`
    Null,
    /// `_`
    Wildcard,
    /// A bare word: a variable, metric, parameter, label, edge type, `node`, `uniform` and so on.
    Ident(Text),
    /// `A.risk`, `node.id`, `Person["Ada"].risk`
    Attribute(Box<Attribute>),
    /// `E[A.risk]`. With a literal in the brackets, `E[…]` is a node whose label is `E`.
    Mean(Box<Expr>),
    /// `Person["Ada"]`
    Node(Box<NodeLiteral>),
    /// `[1, 2]`
    List(Vec<Expr>),
    /// A call of a function, metric or predicate; `P(…)` is one too.
    Call(Box<Call>),
    /// `-x`, where `x` is not a number.
    Negate(Box<Expr>),
    /// `a + b`
    Arithmetic(ArithmeticOp, Box<Expr>, Box<Expr>),
    /// `a < b`; never [`CompareOp::Unify`].
    Compare(CompareOp, Box<Expr>, Box<Expr>),
    /// `not a`; `not exists …` is this around [`ExprKind::Exists`].
    Not(Box<Expr>),
    /// Two or more conditions joined by `and`.
    And(Vec<Expr>),
    /// Two or more conditions joined by `or`.
    Or(Vec<Expr>),
    /// `exists (A)-[e:T]->(X) where …`
    Exists(Box<Subgoal>),
}

/// An operator on two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArithmeticOp {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
}

/// `owner.name`
#[derive(Clone, Debug, PartialEq)]
pub struct Attribute {
    /// What stands before the dot.
    pub owner: Expr,
    /// What stands after it.
    pub name: Ident,
}

/// `Label[id]` in a block.
#[derive(Clone, Debug, PartialEq)]
pub struct NodeLiteral {
    /// The node's label.
    pub label: Ident,
    /// The node's id.
    pub id: Expr,
    /// From the label to the closing bracket.
    pub span: Span,
}

/// `name(a, key = b)`
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    /// The whole name: `degree`, `P`, `bg:edge`, `GaussianPosterior`.
    pub name: Ident,
    /// The arguments in the order written, named or not.
    pub args: Vec<Argument>,
    /// From the name to the closing parenthesis.
    pub span: Span,
}

/// `value`, `name = value` or `name = value DESC`
#[derive(Clone, Debug, PartialEq)]
pub struct Argument {
    /// What stands before `=`.
    pub name: Option<Ident>,
    /// The value.
    pub value: Expr,
    /// The `ASC` or `DESC` after the value. The grammar allows one on any named argument.
    pub order: Option<(Order, Span)>,
}

/// The direction of a sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    /// `ASC`
    Ascending,
    /// `DESC`
    Descending,
}

/// What follows `exists`.
#[derive(Clone, Debug, PartialEq)]
pub struct Subgoal {
    /// The pattern to look for.
    pub chain: Chain,
    /// The operands after `where` that belong to this subgoal.
    pub condition: Option<Expr>,
}
