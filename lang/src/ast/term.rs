//! The values of clauses.

use bgl_base::Span;

use super::{ArithmeticOp, Atom, Group, Ident, Literal, Text};

/// A value in a clause. Parentheses leave no trace but a wider span.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    /// What it is.
    pub kind: TermKind,
    /// Where it stands.
    pub span: Span,
}

impl Term {
    /// The terms directly inside it. An aggregate and a condition have none, since they have scopes of their own.
    pub fn parts(&self) -> &[Term] {
        match &self.kind {
            TermKind::Call(call) => &call.args,
            TermKind::List(items) | TermKind::Map(items) | TermKind::Struct(items) => items,
            TermKind::Node(node) => std::slice::from_ref(&node.id),
            TermKind::Arithmetic(_, operands) => &operands[..],
            TermKind::Negate(operand) => std::slice::from_ref(operand),
            TermKind::Probability(atom) => &atom.args,
            _ => &[],
        }
    }

    /// Its [`parts`](Self::parts), to change.
    pub fn parts_mut(&mut self) -> &mut [Term] {
        match &mut self.kind {
            TermKind::Call(call) => &mut call.args,
            TermKind::List(items) | TermKind::Map(items) | TermKind::Struct(items) => items,
            TermKind::Node(node) => std::slice::from_mut(&mut node.id),
            TermKind::Arithmetic(_, operands) => &mut operands[..],
            TermKind::Negate(operand) => std::slice::from_mut(operand),
            TermKind::Probability(atom) => &mut atom.args,
            _ => &mut [],
        }
    }

    /// Visits it and its [`parts`](Self::parts) at any depth, in the order written.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        self.parts().iter().for_each(|part| part.walk(visit));
    }

    /// Its name, if it is a variable.
    pub fn variable(&self) -> Option<&Text> {
        if let TermKind::Variable(name) = &self.kind { Some(name) } else { None }
    }
}

/// The forms of a [`Term`].
#[derive(Clone, Debug, PartialEq)]
pub enum TermKind {
    /// A number, string or name.
    Literal(Literal),
    /// `X`, `_X`
    Variable(Text),
    /// `_`
    Wildcard,
    /// `fn:plus(X, 1)`, or `.List</name>`, which is short for `fn:List(/name)`.
    Call(Box<FunctionCall>),
    /// `X + 1`
    Arithmetic(ArithmeticOp, Box<[Term; 2]>),
    /// `-X`. The sign of a number is part of the number.
    Negate(Box<Term>),
    /// `fn:sum(X) { sale(_, X) }`
    Aggregate(Box<Aggregate>),
    /// `P(fraud(U))`
    Probability(Box<Atom>),
    /// The premise that is the first argument of `fn:if`.
    Condition(Box<Group>),
    /// `[1, X]`
    List(Vec<Term>),
    /// `Person["Ada"]`, `Person[X]`
    Node(Box<NodeTerm>),
    /// `[/a: 1, /b: X]`, as keys and values in turn.
    Map(Vec<Term>),
    /// `{/a: 1, /b: X}`, as fields and values in turn.
    Struct(Vec<Term>),
    /// `b"\x00a"`
    Bytes(Box<[u8]>),
    /// `2024-01-15` or `2024-01-15T10:30:00Z`, in nanoseconds since 1970 began in UTC.
    Time(i64),
    /// `7d` or `500ms`, in nanoseconds.
    Duration(i64),
    /// `now`
    Now,
    /// `t(0.5)` or `t(_)` in a probability: a number to learn, with any start.
    Parameter(Option<f64>),
    /// The `?` that stands in place of a probability.
    Decision,
}

/// A function and its arguments.
#[derive(Clone, Debug, PartialEq)]
pub struct FunctionCall {
    /// The whole name, `fn:` included.
    pub function: Ident,
    /// The arguments.
    pub args: Vec<Term>,
    /// From the name to the closing parenthesis.
    pub span: Span,
}

/// A reducer, and the body in braces whose rows it reduces.
#[derive(Clone, Debug, PartialEq)]
pub struct Aggregate {
    /// The reducer and its inputs.
    pub call: FunctionCall,
    /// The body, which is not negated.
    pub body: Group,
}

/// `Label[id]` in a clause.
#[derive(Clone, Debug, PartialEq)]
pub struct NodeTerm {
    /// The node's label.
    pub label: Ident,
    /// The node's id.
    pub id: Term,
}
