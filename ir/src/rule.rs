//! Rules and their premises.

use bgl_base::Span;
use serde::{Deserialize, Serialize};

use crate::{Catalog, Constant, Expr, RelationId};

/// Numbers a variable within its rule or fold, nested bodies included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Var(pub u32);

impl Var {
    /// Its place among the [`Variables`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The names of the variables of one rule or fold.
///
/// A run error shows the values of the named ones, and of several failing rows it picks the least, comparing
/// those values in this order.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Variables(Vec<(String, bool)>);

impl Variables {
    /// Adds a variable that the user wrote.
    pub fn named(&mut self, name: impl Into<String>) -> Var {
        self.add(name.into(), true)
    }

    /// Adds a variable that lowering made up. Only `explain` shows its name.
    pub fn hidden(&mut self, name: impl Into<String>) -> Var {
        self.add(name.into(), false)
    }

    fn add(&mut self, name: String, is_named: bool) -> Var {
        self.0.push((name, is_named));
        Var(self.0.len() as u32 - 1)
    }

    /// What the variable is called.
    pub fn name(&self, var: Var) -> &str {
        &self.0[var.index()].0
    }

    /// Whether the user wrote the variable.
    pub fn is_named(&self, var: Var) -> bool {
        self.0[var.index()].1
    }

    /// Every variable, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Var> + use<> {
        (0..self.0.len() as u32).map(Var)
    }
}

/// `head :- body`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rule {
    /// What messages call it, such as "rule `Share`" or "the clause for `path`".
    pub label: String,
    /// Where it was written.
    pub span: Span,
    /// Its variables.
    pub variables: Variables,
    /// The row derived. It has no [`Term::Any`], and the body binds all its variables.
    pub head: Atom,
    /// What must hold.
    pub body: Body,
    /// The clause that it comes from, if the program was compiled to be explained. It is an index into the table of
    /// written bodies that lowering gives.
    #[serde(skip)]
    pub written: Option<usize>,
}

impl Rule {
    /// Whether it calls a function that may give another result in another run.
    pub fn is_volatile(&self, catalog: &dyn Catalog) -> bool {
        self.body.has_expr(&mut |expr| expr.is_volatile_call(catalog))
    }
}

/// A conjunction. The planner picks the order; there must be one in which each variable is bound, by an atom
/// or a [`Premise::Bind`], before anything else needs it.
///
/// A nested body sees every variable of the bodies around it, and its other variables are its own.
///
/// A failing expression is a run error only for a row that passes every premise that does not depend on it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Body {
    /// The premises.
    pub premises: Vec<Premise>,
    /// Whether the premises other than atoms short-circuit as written: then one that comes after a failing
    /// expression cannot excuse the failure.
    pub ordered: bool,
}

/// One part of a body.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Premise {
    /// A row matches.
    Atom(Atom),
    /// No row matches. Its variables are bound elsewhere.
    Absent(Atom),
    /// The expression is true.
    Test(Expr),
    /// Binds the variable to the expression's value or, if it is bound already, tests that they are the same.
    Bind(Var, Expr),
    /// As `Bind`, for each different item of a list. Any other value has no items.
    Each(Var, Expr),
}

/// A relation with a term for each column.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Atom {
    /// The relation.
    pub relation: RelationId,
    /// The terms.
    pub terms: Vec<Term>,
}

/// An argument of an atom.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Term {
    /// A variable.
    Var(Var),
    /// A constant.
    Constant(Constant),
    /// The wildcard.
    Any,
}
