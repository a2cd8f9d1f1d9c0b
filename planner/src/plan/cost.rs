//! What each operation costs, in units of a few nanoseconds. Only the ratios matter.

use bgl_ir::{Constant, Expr, intrinsics};

/// Going on to the next row of a scan or member of a set.
pub(super) const ITERATION: f64 = 1.0;
/// Evaluating an expression.
pub(super) const EXPRESSION: f64 = 4.0;
/// Going to a row that a lookup has found.
pub(super) const LINKED_ROW: f64 = 2.5;
/// Setting up a stage, however few rows it has.
pub(super) const STAGE: f64 = 300.0;
/// Making, tidying and freeing the set of one key of a stage.
pub(super) const STAGE_KEY: f64 = 15.0;

/// The share of rows that is taken to pass a test.
pub(super) const TEST_PASSES: f64 = 0.5;
/// The share of rows that is taken to pass a negation.
pub(super) const NEGATION_PASSES: f64 = 0.8;

/// The share of rows that is taken to pass any run of filters, since those are seldom independent.
pub(super) const LEAST_SHARE: f64 = 0.05;

/// How many items a list is taken to have.
const LIST_ITEMS: f64 = 4.0;
/// Sorting one row into an index for windows.
pub(super) const SORTING: f64 = 30.0;

/// With less skew than this, a column's values are taken to be equally common.
pub(super) const HUB_SKEW: f64 = 16.0;

/// About how many items a list has.
pub(super) fn items(list: &Expr) -> f64 {
    match (list, list.operands()) {
        (
            Expr::Call { function, .. },
            &[Expr::Constant(Constant::Int(low)), Expr::Constant(Constant::Int(high))],
        ) if function == intrinsics::RANGE => (high as f64 - low as f64).max(1.0),
        _ => LIST_ITEMS,
    }
}

/// Finding a plan for this many atoms, with one draft kept after each.
pub fn greedy_search(atoms: usize) -> f64 {
    1500.0 * (atoms * atoms) as f64
}

/// Finding a row by a key of this many columns. One column usually indexes an array; more need a hash.
pub(super) fn lookup(columns: usize) -> f64 {
    if columns <= 1 { 2.0 } else { 5.0 }
}

/// Moving one row into a layout with this many key columns.
pub(super) fn regrouping(columns: usize) -> f64 {
    3.0 * lookup(columns)
}

/// Entering one key in an index on this many columns.
pub(super) fn indexing(columns: usize) -> f64 {
    2.0 * lookup(columns)
}

/// One pass over a set of `size` out of `domain` values. As a bitmap it goes by vectors of words.
pub(super) fn set_pass(size: f64, domain: f64) -> f64 {
    1.0 + (0.7 * size).min(1.0 + domain / 300.0)
}

/// How many different outcomes to expect of `draws` among `possible` ones.
pub(super) fn distinct_draws(draws: f64, possible: f64) -> f64 {
    let possible = possible.min(1e100);
    -possible * (-draws / possible).exp_m1()
}
