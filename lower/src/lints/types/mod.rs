//! Constants, joins and comparisons that can never match, because of the types of the columns.
//!
//! This is type inference over [`Sorts`]. `gather` reduces each body to its columns and operands, `infer` takes
//! the sorts of bounds, facts and data through the rules to a fixpoint, and `report` puts a clash into words.

mod gather;
mod infer;
mod report;

use bgl_base::Span;
use bgl_ir::{Constant, Sorts, Type};
use bgl_lang::ast::{CompareOp, Text};

/// What a program's bodies require of the columns that they read.
#[derive(Clone, Debug, Default)]
pub(super) struct Constraints {
    /// Those that some body reads.
    predicates: Vec<Signature>,
    conjunctions: Vec<Conjunction>,
}

#[derive(Clone, Debug)]
struct Signature {
    name: String,
    columns: Vec<Column>,
    /// Whether its columns have names that the user knows.
    is_declared: bool,
    /// Whether it may have rows that the program does not show.
    is_open: bool,
}

#[derive(Clone, Debug)]
struct Column {
    name: String,
    /// Its type, if a bound gives it one. What it happens to hold is then of no account.
    bound: Option<Type>,
    /// What it holds before any data or rule adds to it.
    stated: Sorts,
}

/// One alternative of a body.
#[derive(Clone, Debug, Default)]
struct Conjunction {
    variables: Vec<Text>,
    atoms: Vec<Atom>,
    negations: Vec<Atom>,
    comparisons: Vec<(Operand, CompareOp, Operand)>,
    heads: Vec<Atom>,
}

#[derive(Clone, Debug)]
struct Atom {
    /// Its place in [`Constraints::predicates`].
    predicate: usize,
    operands: Vec<Operand>,
}

#[derive(Clone, Debug)]
struct Operand {
    form: Form,
    span: Span,
}

#[derive(Clone, Debug)]
enum Form {
    /// By its place in [`Conjunction::variables`].
    Variable(usize),
    Constant(Constant),
    /// Some value of these sorts.
    Other(Sorts),
}

/// What is known of an operand or a column, and why.
#[derive(Clone, Copy)]
struct Known<'a> {
    sorts: Sorts,
    origin: Origin<'a>,
}

#[derive(Clone, Copy)]
enum Origin<'a> {
    /// A predicate, and the place of the column.
    Column(&'a Signature, usize),
    Constant(&'a Constant),
    Other,
}

/// Two things that are never the same.
struct Clash<'a> {
    sides: [Known<'a>; 2],
    /// The variable that has the first side's value, if one does.
    variable: Option<&'a Text>,
    effect: Effect,
    span: Span,
}

/// What follows from a clash.
#[derive(Clone, Copy)]
enum Effect {
    NeverMatches,
    AlwaysHolds,
    Unordered,
}
