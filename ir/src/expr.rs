//! Expressions over the variables of one row.

use bgl_base::Span;
use serde::{Deserialize, Serialize};

use crate::{Body, Catalog, Constant, Reduction, RelationId, Var};

/// Computes one value. Conditions give booleans, and anything but `true` counts as false.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Expr {
    /// A bound variable.
    Var(Var),
    /// A constant.
    Constant(Constant),
    /// A registered function. A float result that is not finite is a failure.
    Call {
        /// The function's name.
        function: String,
        /// Its arguments.
        arguments: Vec<Expr>,
        /// Where a failure is reported.
        span: Span,
    },
    /// A comparison.
    Compare {
        /// Which one.
        comparison: Comparison,
        /// The left and right sides.
        operands: Box<[Expr; 2]>,
        /// Whether both sides are known to be of one type, or null. It then cannot fail, and may be done early.
        alike: bool,
        /// Where a failure is reported.
        span: Span,
    },
    /// All are true. Stops at the first that is not.
    And(Vec<Expr>),
    /// One is true. Stops at the first that is.
    Or(Vec<Expr>),
    /// The condition is not true.
    Not(Box<Expr>),
    /// The second if the first is true, else the third. The other is not evaluated.
    If(Box<[Expr; 3]>),
    /// The first that is not null, or null. The rest are not evaluated.
    Coalesce(Vec<Expr>),
    /// One column of a keyed relation's cell, or null if there is no such cell.
    Cell {
        /// The keyed relation.
        relation: RelationId,
        /// The whole key.
        keys: Vec<Expr>,
        /// Which value to read, counting from the first column after the key.
        value: usize,
    },
    /// A subgoal: the body has a solution. Failures in it count only if it has none.
    Exists(Body),
    /// Reduces the solutions of a body, wildcards counting apart. With none, the reducer still gives its result.
    Aggregate {
        /// The reducer, which has one output.
        reduction: Reduction,
        /// What each solution gives it.
        inputs: Vec<Expr>,
        /// The body.
        body: Body,
        /// Where a failure of the reducer is reported.
        span: Span,
    },
    /// Evaluating the expression fails. This itself never does.
    Fails(Box<Expr>),
}

/// How two values are compared.
///
/// The four orderings take two numbers, or two values of one type. They are false if either is null, and fail
/// on unlike types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Comparison {
    /// The same type and value: `1` is not `1.0`.
    Same,
    /// Not [`Same`](Self::Same).
    Different,
    /// The same, or numbers of the same size.
    Equal,
    /// Not [`Equal`](Self::Equal).
    Unequal,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
}

impl Comparison {
    /// The same comparison with its sides exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Comparison::Less => Comparison::Greater,
            Comparison::LessOrEqual => Comparison::GreaterOrEqual,
            Comparison::Greater => Comparison::Less,
            Comparison::GreaterOrEqual => Comparison::LessOrEqual,
            symmetric => symmetric,
        }
    }

    /// Whether it is one of `<`, `<=`, `>` and `>=`.
    pub fn is_ordering(self) -> bool {
        self.mirrored() != self
    }
}

impl Expr {
    /// A call of a registered function.
    pub fn call(function: impl Into<String>, arguments: Vec<Expr>, span: Span) -> Self {
        Expr::Call { function: function.into(), arguments, span }
    }

    /// Whether it is a call of a function that may give another result in another run.
    pub(crate) fn is_volatile_call(&self, catalog: &dyn Catalog) -> bool {
        matches!(self, Expr::Call { function, .. } if catalog.function(function).is_some_and(|it| it.volatile))
    }

    /// A comparison.
    pub fn compare(left: Expr, comparison: Comparison, right: Expr, span: Span) -> Self {
        Expr::Compare { comparison, operands: Box::new([left, right]), alike: false, span }
    }
}
