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
        self.parts().into_iter().for_each(|part| part.walk(visit));
    }

    /// The expressions directly inside it, in the order written.
    pub fn parts(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::Call(call) => call.args.iter().map(|argument| &argument.value).collect(),
            ExprKind::Attribute(attribute) => vec![&attribute.owner],
            ExprKind::Node(node) => vec![&node.id],
            ExprKind::Exists(subgoal) => subgoal.condition.iter().collect(),
            ExprKind::Mean(operand) | ExprKind::Negate(operand) | ExprKind::Not(operand) => vec![operand],
            ExprKind::Arithmetic(_, left, right) | ExprKind::Compare(_, left, right) => vec![left, right],
            ExprKind::List(operands) | ExprKind::And(operands) | ExprKind::Or(operands) => {
                operands.iter().collect()
            }
            ExprKind::NodeQuery(query) => {
                let arguments = query.order_by.iter().chain(&query.last.args);
                query.conditions.iter().chain(arguments.map(|argument| &argument.value)).collect()
            }
            ExprKind::Literal(_)
            | ExprKind::Bool(_)
            | ExprKind::Null
            | ExprKind::Wildcard
            | ExprKind::Time(_)
            | ExprKind::Duration(_)
            | ExprKind::Ident(_) => Vec::new(),
        }
    }

    /// The same expressions, to be changed.
    pub fn parts_mut(&mut self) -> Vec<&mut Expr> {
        match &mut self.kind {
            ExprKind::Call(call) => call.args.iter_mut().map(|argument| &mut argument.value).collect(),
            ExprKind::Attribute(attribute) => vec![&mut attribute.owner],
            ExprKind::Node(node) => vec![&mut node.id],
            ExprKind::Exists(subgoal) => subgoal.condition.iter_mut().collect(),
            ExprKind::Mean(operand) | ExprKind::Negate(operand) | ExprKind::Not(operand) => vec![operand],
            ExprKind::Arithmetic(_, left, right) | ExprKind::Compare(_, left, right) => vec![left, right],
            ExprKind::List(operands) | ExprKind::And(operands) | ExprKind::Or(operands) => {
                operands.iter_mut().collect()
            }
            ExprKind::NodeQuery(query) => {
                let arguments = query.order_by.iter_mut().chain(&mut query.last.args);
                query.conditions.iter_mut().chain(arguments.map(|argument| &mut argument.value)).collect()
            }
            ExprKind::Literal(_)
            | ExprKind::Bool(_)
            | ExprKind::Null
            | ExprKind::Wildcard
            | ExprKind::Time(_)
            | ExprKind::Duration(_)
            | ExprKind::Ident(_) => Vec::new(),
        }
    }

    /// It as a name, if it is a bare word or a string.
    pub fn as_word(&self) -> Option<Ident> {
        let (ExprKind::Ident(text) | ExprKind::Literal(Literal::String(text))) = &self.kind else {
            return None;
        };
        Some(Ident { text: text.clone(), span: self.span })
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
    /// `2024-01-15` after `at =`, in nanoseconds since 1970.
    Time(i64),
    /// `90d` after `half_life =`, in nanoseconds.
    Duration(i64),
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
    /// `nodes(L) |> where … |> count()`
    NodeQuery(Box<NodeQuery>),
}

/// `nodes(L)`, any steps that choose and order them, and a last one that sums them up.
#[derive(Clone, Debug, PartialEq)]
pub struct NodeQuery {
    /// The label.
    pub label: Ident,
    /// What follows each `where`.
    pub conditions: Vec<Expr>,
    /// The step `order_by(key)`, as the argument `order_by = key`.
    pub order_by: Option<Argument>,
    /// The last step. Any name parses.
    pub last: Call,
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

impl Call {
    /// The value of the argument that is given by this name.
    pub fn named(&self, name: &str) -> Option<&Expr> {
        let has_name = |argument: &&Argument| argument.name.as_ref().is_some_and(|it| it.as_str() == name);
        self.args.iter().find(has_name).map(|argument| &argument.value)
    }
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
