//! Join plans: in which order, and a set at a time on which variables, to solve a body.
//!
//! A plan is a nest of loops. A scan may *hold* a variable: rather than looping over its values, it keeps
//! them as one set, which later atoms intersect and negations subtract from. The set is expanded only when
//! something needs single values, and if the head can take it whole, never. That one idea gives both the
//! set-at-a-time recursion and the worst-case optimal join.
//!
//! Plans are made during the run, from the real sizes that a back end gives through [`Statistics`].

mod conditions;
mod cost;
mod draft;
mod join;
mod layout;
mod limits;
mod problem;
mod search;
#[cfg(test)]
mod tests;
mod uses;
mod wake;
mod window;

use bgl_ir::{Body, Catalog, Expr, RelationId, Term, Var};

pub use cost::greedy_search;
pub use layout::{carried_column, slice_columns};
pub(crate) use uses::as_term;
pub use uses::{Read, can_fail, each_read, each_read_of, each_variable};
pub(crate) use wake::without_values;
pub use wake::{ActionAccess, Ownership, Wakeups, action_accesses, ownership};
pub use window::{Extent, Window, WindowEnd};

/// How many variables a plan may hold at once.
pub const HELD_SLOTS: usize = 3;

/// A body to plan.
#[derive(Clone, Debug)]
pub struct Request<'a> {
    /// The premises.
    pub body: &'a Body,
    /// How many variables its rule has.
    pub variable_count: usize,
    /// The atom that reads [`Source::Delta`], by its place among the premises. It is scanned first.
    pub delta: Option<usize>,
    /// For a body within an expression or an action, the variables that are bound around it.
    pub surrounding: Option<Vec<Var>>,
    /// Whether it runs for each row of another body, so that any index is worth building.
    pub is_nested: bool,
    /// What its solutions are for.
    pub goal: Goal<'a>,
}

/// What the solutions of a body are for.
#[derive(Clone, Debug)]
pub enum Goal<'a> {
    /// Rows of a set.
    Set {
        /// The row derived, which has at least one column.
        head: &'a [Term],
        /// The column that is stored as sets, unless the plan is free to choose it.
        set_column: Option<usize>,
    },
    /// Values for these variables, at least once for each combination.
    Distinct(Vec<Var>),
    /// Values for these variables, exactly once for each combination of rows.
    Counted(Vec<Var>),
}

/// What a scan reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// All of a relation.
    Full(RelationId),
    /// The rows that were new in the last round.
    Delta,
    /// The rows of the pipeline before this one.
    Stage,
}

/// What a back end knows about its relations.
pub trait Statistics {
    /// The size and the layouts of a relation or of the delta.
    fn profile(&self, source: Source) -> Profile;

    /// Whether a layout that [may repeat a row](Layout::has_false_repeats) does. This can take a pass over the rows.
    fn has_repeats(&self, _source: Source) -> bool {
        true
    }

    /// About which share of the rows fits the constants and the repeated variables among these terms, if that is known.
    fn share(&self, _source: Source, _terms: &[Term]) -> Option<f64> {
        None
    }

    /// About how many times a plan will be used.
    fn runs(&self) -> f64 {
        f64::INFINITY
    }
}

/// The size of a relation, and the ways to read it.
#[derive(Clone, Debug)]
pub struct Profile {
    /// How many rows it has.
    pub rows: f64,
    /// For each key column, how many different values it has.
    pub distinct: Vec<f64>,
    /// For each key column, how many times more rows share a typical row's value than if all values were as common.
    pub skew: Vec<f64>,
    /// At least one.
    pub layouts: Vec<Layout>,
    /// Whether it stays as it is while the plan is in use, so that it can be looked up by a [`Window`].
    pub is_stable: bool,
    /// Whether its last two columns are the ends of intervals.
    pub has_intervals: bool,
}

/// One way to read a relation.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// The column that comes as a set for each combination of the others, if any does.
    pub set_column: Option<usize>,
    /// How many such combinations there are.
    pub keys: f64,
    /// How many rows must be regrouped for it, averaged over the runs of the plan.
    pub regrouped: f64,
    /// How many keys must be indexed to look it up by only some of their columns, averaged likewise.
    pub indexed: f64,
    /// Whether a row may come twice although the relation is a set. If one does, that rules it out for counting.
    pub has_false_repeats: bool,
}

/// How to solve a body. Each pipeline but the last projects away dead variables, into a set that the next scans.
#[derive(Clone, Debug)]
pub struct Plan<'a> {
    /// At least one, and only one for a nested or counted body.
    pub pipelines: Vec<Pipeline<'a>>,
    /// For a [`Goal::Set`], the column that is stored as sets.
    pub set_column: Option<usize>,
}

/// A nest of loops.
#[derive(Clone, Debug)]
pub struct Pipeline<'a> {
    /// From the outermost in.
    pub steps: Vec<Step<'a>>,
    /// The columns of the stage that it fills, of which the last is stored as sets. None in the last pipeline.
    pub stage: Vec<Var>,
    /// The variable that is still held at the end. It is that of the set column.
    pub carried: Option<Held>,
    /// The variables to show if an expression fails. They have values at the end, whichever plan is chosen.
    pub shown: Vec<Var>,
    /// About how much work it is, in units of a few nanoseconds.
    pub cost: f64,
}

/// One level of a nest of loops.
#[derive(Clone, Debug)]
pub struct Step<'a> {
    /// What it does.
    pub operation: Operation<'a>,
    /// The place among the premises of the one that it checks, unless that is an atom.
    pub premise: Option<usize>,
    /// About how many times the next step runs.
    pub passes: f64,
}

/// What a step does.
#[derive(Clone, Debug)]
pub enum Operation<'a> {
    /// Goes on for each row that matches.
    Scan(Scan),
    /// As `Scan`, in the layout with no sets, but free to pass over the rows that miss the window.
    Window(Scan, Window),
    /// Goes on once if a row matches.
    Present(Scan),
    /// Goes on if no row matches.
    Absent(Scan),
    /// Removes from a held set the one that a whole key leads to.
    Subtract(Scan, Held),
    /// Removes one value from a held set.
    Exclude(Held, Term),
    /// Goes on for each member of a held set.
    Expand(Held),
    /// Goes on if the expression is true.
    Test(&'a Expr),
    /// Binds the variable.
    Bind(Var, &'a Expr),
    /// Goes on if the variable has the value of the expression.
    Check(Var, &'a Expr),
    /// Goes on for each different item of the list.
    Each(Var, &'a Expr),
    /// Goes on if the variable has the value of an item of the list.
    Among(Var, &'a Expr),
}

/// A variable whose values are kept as a set, which is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Held {
    /// The variable.
    pub var: Var,
    /// Where the set is kept; below [`HELD_SLOTS`].
    pub slot: usize,
}

/// A reading of one atom.
#[derive(Clone, Debug)]
pub struct Scan {
    /// What it reads.
    pub source: Source,
    /// The layout that it reads it in.
    pub set_column: Option<usize>,
    /// What it does with each column of that layout's key.
    pub keys: Vec<Use>,
    /// What it does with the rest.
    pub tail: Tail,
}

/// What a scan does with one column.
#[derive(Clone, Debug, PartialEq)]
pub enum Use {
    /// Nothing.
    Skip,
    /// Binds the variable.
    Bind(Var),
    /// Requires a constant, or the value of a variable that was bound before the scan.
    Match(Term),
    /// Requires the value that an earlier column gave this variable.
    Repeat(Var),
}

/// What a scan does with what lies beside a key.
#[derive(Clone, Debug)]
pub enum Tail {
    /// Nothing.
    Ignore,
    /// Uses each of a cell's values.
    Values(Vec<Use>),
    /// Goes on for each member of the set that suits the use.
    Member(Use),
    /// Holds the set.
    Hold(Held),
    /// Intersects a held set with it.
    Narrow(Held),
}

/// The cheapest plan found, or none if no order of the premises binds every variable before it is needed.
pub fn plan<'a>(
    request: &Request<'a>,
    statistics: &dyn Statistics,
    catalog: &dyn Catalog,
) -> Option<Plan<'a>> {
    search::best_plan(&problem::Problem::new(request, statistics, catalog), statistics.runs())
}
