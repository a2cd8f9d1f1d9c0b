//! What the planner knows about functions and reducers: their signatures, and nothing else.

use std::ops::RangeInclusive;

/// The names that a program may call.
///
/// Clauses call the names that start with `fn:`, and test the ones that start with `:`. Names that start with
/// `bg:` serve the belief language.
pub trait Catalog {
    /// The function of that name.
    fn function(&self, name: &str) -> Option<&Signature>;
    /// The reducer of that name. Its arity is its number of inputs.
    fn reducer(&self, name: &str) -> Option<&Signature>;
    /// The names of all functions and reducers, for suggestions.
    fn names(&self) -> Vec<&str>;
}

/// How a function or reducer may be called.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// How many arguments it takes.
    pub arity: RangeInclusive<usize>,
    /// Whether no call can fail, which leaves the planner more freedom.
    pub total: bool,
    /// Whether it is idempotent, commutative and associative, so that it can be the join of a lattice.
    pub lattice: bool,
}

impl Signature {
    /// Takes exactly `count` arguments.
    pub fn exactly(count: usize) -> Self {
        Self::between(count, count)
    }

    /// Takes `least` arguments or more.
    pub fn at_least(least: usize) -> Self {
        Self::between(least, usize::MAX)
    }

    /// Takes from `least` to `most` arguments.
    pub fn between(least: usize, most: usize) -> Self {
        Signature { arity: least..=most, total: false, lattice: false }
    }

    /// Promises that no call fails.
    pub fn total(self) -> Self {
        Signature { total: true, ..self }
    }

    /// Promises that it is the join of a lattice.
    pub fn lattice(self) -> Self {
        Signature { lattice: true, ..self }
    }
}
