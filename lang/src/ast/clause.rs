//! Datalog clauses and the declarations of their predicates.

use std::sync::Arc;

use bgl_base::Span;

use super::{CompareOp, FunctionCall, Ident, Table, Term};

/// A fact or a rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Clause {
    /// What it derives.
    pub head: Atom,
    /// What follows `:-`. A fact has none.
    pub body: Option<Box<Body>>,
    /// From the head to the closing dot.
    pub span: Span,
}

/// A fact or a rule that holds by chance. Of several heads, at most one holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    /// The heads between the `;`. There is at least one.
    pub heads: Vec<Possibility>,
    /// What follows `:-`. A fact has none.
    pub body: Option<Box<Body>>,
    /// If it has one, it stands for its [`rows`](Self::rows), and has no probabilities and no body of its own.
    pub table: Option<Arc<Table>>,
    /// From the first probability to the closing dot.
    pub span: Span,
}

/// `0.3::p(X)`
#[derive(Clone, Debug, PartialEq)]
pub struct Possibility {
    /// A number, a variable, a call, or arithmetic on those.
    pub chance: Term,
    /// What may hold.
    pub atom: Atom,
}

/// What follows `:-` in a clause or an observation.
#[derive(Clone, Debug, PartialEq)]
pub struct Body {
    /// The conjunctions between the `;`. There is at least one, and none is empty.
    pub alternatives: Vec<Vec<Premise>>,
    /// Each `|> …`, in order.
    pub transforms: Vec<Transform>,
    /// From the first premise to the last premise or transform.
    pub span: Span,
}

/// One condition of a body.
#[derive(Clone, Debug, PartialEq)]
pub enum Premise {
    /// `p(X)`, `bg:edge(…)`, `:list:member(…)`
    Atom(Atom),
    /// `!p(X)`. The `!` stands outside any temporal operator: `<-[A, B] !p(X)` is read as `![-[A, B] p(X)`.
    Negated(Atom),
    /// `X < 3`. The chain `1 < X < 3` is two of these.
    Comparison(Comparison),
    /// `(p(X); q(X))` or `!(p(X), q(X))`. Parentheses around one conjunction, with no `!`, leave no trace.
    Group(Group),
}

impl Premise {
    /// Where it stands, without any `!`.
    pub fn span(&self) -> Span {
        match self {
            Premise::Atom(atom) | Premise::Negated(atom) => atom.span,
            Premise::Comparison(comparison) => comparison.left.span.to(comparison.right.span),
            Premise::Group(group) => group.span,
        }
    }

    /// Its atom, whether negated or not.
    pub fn atom(&self) -> Option<&Atom> {
        match self {
            Premise::Atom(atom) | Premise::Negated(atom) => Some(atom),
            Premise::Comparison(_) | Premise::Group(_) => None,
        }
    }

    /// Whether it has a `!`, and so binds nothing.
    pub fn is_negated(&self) -> bool {
        matches!(self, Premise::Negated(_) | Premise::Group(Group { is_negated: true, .. }))
    }

    /// Its outermost terms. Those of a group are the terms of all its premises.
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Premise::Atom(atom) | Premise::Negated(atom) => atom.terms().collect(),
            Premise::Comparison(comparison) => vec![&comparison.left, &comparison.right],
            Premise::Group(group) => group.alternatives.iter().flatten().flat_map(Premise::terms).collect(),
        }
    }
}

/// Premises in parentheses or in braces.
#[derive(Clone, Debug, PartialEq)]
pub struct Group {
    /// The conjunctions between the `;`. There is at least one, and none is empty.
    pub alternatives: Vec<Vec<Premise>>,
    /// Whether a `!` stands before it.
    pub is_negated: bool,
    /// From the opening bracket to the closing one.
    pub span: Span,
}

/// Two terms and the operator between them.
#[derive(Clone, Debug, PartialEq)]
pub struct Comparison {
    /// The term before the operator.
    pub left: Term,
    /// The operator.
    pub op: CompareOp,
    /// The term after the operator.
    pub right: Term,
}

/// A predicate and its arguments. `p` and `p()` are the same atom.
#[derive(Clone, Debug, PartialEq)]
pub struct Atom {
    /// The whole name: `p`, `bg:edge`, `:string:contains`.
    pub predicate: Ident,
    /// The arguments.
    pub args: Vec<Term>,
    /// When it holds, if it says.
    pub timing: Option<Box<Timing>>,
    /// From the name to the closing parenthesis.
    pub span: Span,
}

impl Atom {
    /// Its arguments, and then the terms that it has about time.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let operators = self.timing.iter().flat_map(|timing| &timing.operator);
        let intervals = self.timing.iter().flat_map(|timing| &timing.interval);
        let windows = operators.flat_map(|operator| [&operator.near, &operator.far]);
        let ends = intervals.flat_map(|interval| [&interval.start].into_iter().chain(&interval.end));
        self.args.iter().chain(windows).chain(ends)
    }

    /// Its [`terms`](Self::terms), to change.
    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        let mut terms = Vec::from_iter(&mut self.args);
        if let Some(Timing { operator, interval }) = self.timing.as_deref_mut() {
            terms.extend(operator.iter_mut().flat_map(|operator| [&mut operator.near, &mut operator.far]));
            for Interval { start, end, .. } in interval.iter_mut() {
                terms.extend([start].into_iter().chain(end));
            }
        }
        terms
    }
}

/// What an atom says about time. It has one of the two parts, or both.
#[derive(Clone, Debug, PartialEq)]
pub struct Timing {
    /// What stands before a premise.
    pub operator: Option<TemporalOperator>,
    /// What stands after a head, a premise or a query.
    pub interval: Option<Interval>,
}

/// `@[Start, End]` or `@[Instant]`
#[derive(Clone, Debug, PartialEq)]
pub struct Interval {
    /// The first term.
    pub start: Term,
    /// The second, if there are two.
    pub end: Option<Term>,
    /// From `@` to the closing bracket.
    pub span: Span,
}

/// `<-[0d, 7d]`, `[-[0d, 7d]`, `<+[0d, 7d]` or `[+[0d, 7d]`
#[derive(Clone, Debug, PartialEq)]
pub struct TemporalOperator {
    /// Whether it has `+`.
    pub is_future: bool,
    /// Whether it starts with `[`: the atom holds throughout the window, and not just at some time in it.
    pub is_throughout: bool,
    /// The first term: the end of the window that is nearer to now.
    pub near: Term,
    /// The second term.
    pub far: Term,
    /// From the operator to the closing bracket.
    pub span: Span,
}

/// `|> do fn:group_by(K), let N = fn:count()`, `|> do fn:order_by(X), fn:limit(3)` or `|> let Y = X + 1`
#[derive(Clone, Debug, PartialEq)]
pub struct Transform {
    /// The calls after `do`.
    pub calls: Vec<FunctionCall>,
    /// Each `let`, in order.
    pub lets: Vec<TermBinding>,
    /// From `|>` to the last call.
    pub span: Span,
}

impl Transform {
    /// Its call of `fn:group_by`.
    pub fn grouping(&self) -> Option<&FunctionCall> {
        self.calls.iter().find(|call| call.function.as_str() == "fn:group_by")
    }

    /// The arguments of its calls, and the values of its `let`s.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let arguments = self.calls.iter().flat_map(|call| &call.args);
        arguments.chain(self.lets.iter().map(|binding| &binding.value))
    }
}

/// `let X = term`
#[derive(Clone, Debug, PartialEq)]
pub struct TermBinding {
    /// The variable that it binds.
    pub variable: Ident,
    /// The value.
    pub value: Term,
}

/// What follows `Package` or `Use`.
#[derive(Clone, Debug, PartialEq)]
pub struct PackageName {
    /// The name, dots included.
    pub name: Ident,
    /// The items in the brackets after it.
    pub descr: Vec<Atom>,
    /// From the keyword to the `!`.
    pub span: Span,
}

/// `Decl p(A, B) descr [file("p.csv")] bound [/number, /string].`
#[derive(Clone, Debug, PartialEq)]
pub struct Decl {
    /// The predicate and the names of its columns.
    pub atom: Atom,
    /// The items of `descr`.
    pub descr: Vec<Atom>,
    /// Each `bound`, in order.
    pub bounds: Vec<Bound>,
    /// Whether it says `temporal`.
    pub is_temporal: bool,
    /// The items of `inclusion`.
    pub inclusions: Vec<Atom>,
    /// From `Decl` to the closing dot.
    pub span: Span,
}

/// `bound [/number, /string]`
#[derive(Clone, Debug, PartialEq)]
pub struct Bound {
    /// The types.
    pub types: Vec<Term>,
    /// From `bound` to the closing bracket.
    pub span: Span,
}
