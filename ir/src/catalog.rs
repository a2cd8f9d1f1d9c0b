//! What the planner knows about functions and reducers: their signatures, and not how they work.

use std::ops::RangeInclusive;

use crate::{Constant, Family};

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
    /// What a call gives, if it succeeds and can be known before the run.
    fn evaluate(&self, _function: &str, _arguments: &[Constant]) -> Option<Constant> {
        None
    }
    /// The posterior families. A program that has a belief model needs one for each type, and the first is its default.
    fn families(&self) -> &[&'static Family] {
        &[]
    }
    /// The metric or transform of that name.
    fn graph_function(&self, _name: &str) -> Option<&GraphFunction> {
        None
    }
}

/// How a flow may call a function of a whole graph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GraphFunction {
    /// Whether it gives a graph, and not a value.
    pub is_transform: bool,
    /// The names of its arguments.
    pub parameters: Vec<String>,
}

/// How a function or reducer may be called.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// How many arguments it takes.
    pub arity: RangeInclusive<usize>,
    /// Whether no call can fail, which leaves the planner more freedom.
    pub total: bool,
    /// Whether it may give another result in another run, as the clock does.
    pub volatile: bool,
    /// Whether it is idempotent, commutative and associative, so that it can be the join of a lattice.
    pub lattice: bool,
    /// Whether it reads only the text of a string, and neither compares nor keeps its id.
    pub reads_text: bool,
    /// For a reducer, whether inputs that come twice give what they give once.
    pub ignores_repeats: bool,
    /// For a reducer, what an aggregate in braces is if it has no rows.
    pub of_no_rows: Constant,
    /// For a built-in predicate, the arguments that it can bind. Each may need those before it in this list.
    pub parts: Vec<Part>,
    /// For the function that makes a distribution, how `merge` learns one.
    pub posterior: Option<Posterior>,
    /// For a built-in predicate, pairs of which the first is no later than the second whenever it holds.
    pub orderings: &'static [[End; 2]],
}

/// An argument of a built-in predicate, by its place, or one item of an argument that is a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The argument.
    Whole(usize),
    /// Its first item.
    First(usize),
    /// Its second item.
    Second(usize),
}

/// An argument of a built-in predicate that follows from others. The predicate is still tested afterwards, so
/// a part may be anything, such as null, where the predicate is false.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    /// The argument's place.
    pub argument: usize,
    /// The function that gives it. With none, `inputs` is one list, and the predicate is just membership.
    pub function: Option<&'static str>,
    /// The places of the arguments that the function takes.
    pub inputs: Vec<usize>,
    /// Whether the function gives a list of candidates rather than the one value.
    pub is_list: bool,
}

/// A reducer that takes one observation from each derivation, and gives a distribution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Posterior {
    /// The reducer's name.
    pub reducer: &'static str,
    /// What users call the numbers of the prior, which are the reducer's parameters.
    pub prior: &'static [&'static str],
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
        Signature {
            arity: least..=most,
            total: false,
            volatile: false,
            lattice: false,
            reads_text: false,
            ignores_repeats: false,
            of_no_rows: Constant::Null,
            parts: Vec::new(),
            posterior: None,
            orderings: &[],
        }
    }

    /// Promises that no call fails.
    pub fn total(self) -> Self {
        Signature { total: true, ..self }
    }

    /// Promises that it reads only the text of a string.
    pub fn reading_text(self) -> Self {
        Signature { reads_text: true, ..self }
    }

    /// Promises that it is the join of a lattice.
    pub fn lattice(self) -> Self {
        Signature { lattice: true, ..self }
    }

    /// Promises that repeating a reducer's inputs changes nothing.
    pub fn ignoring_repeats(self) -> Self {
        Signature { ignores_repeats: true, ..self }
    }

    /// Gives a reducer a value other than null for no rows.
    pub fn starting_at(self, of_no_rows: Constant) -> Self {
        Signature { of_no_rows, ..self }
    }

    /// Lets a built-in predicate bind these arguments.
    pub fn binding(self, parts: impl IntoIterator<Item = Part>) -> Self {
        Signature { parts: parts.into_iter().collect(), ..self }
    }

    /// Lets an index of intervals narrow down the rows that a built-in predicate is tested on.
    pub fn ordering(self, orderings: &'static [[End; 2]]) -> Self {
        Signature { orderings, ..self }
    }

    /// Lets `merge` name it.
    pub fn learnt_by(self, posterior: Posterior) -> Self {
        Signature { posterior: Some(posterior), ..self }
    }
}
