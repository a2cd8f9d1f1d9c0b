//! Rewrites that keep every probability and leave less to evaluate.

mod blocks;
mod links;
mod parts;
mod series;
mod settle;

pub(super) use parts::{Part, Slicer, parts};
pub(super) use settle::settled;

use crate::{BooleanProblem, Wanted};

/// Only what lies on the way to a query or to the evidence, with opposite edges made one where `wanted` allows.
pub(super) fn tightened(problem: &BooleanProblem, wanted: Wanted) -> BooleanProblem {
    let pruned = blocks::without_dead_ends(problem);
    let pruned = pruned.as_ref().unwrap_or(problem);
    // Exact elimination starts with series and parallel parts by itself, and keeps their random variables apart.
    let reduced =
        (wanted.sampling.is_some() && !wanted.gradient && !wanted.draws).then(|| series::reduced(pruned));
    let merged = links::merged(reduced.as_ref().unwrap_or(pruned), wanted);
    Slicer::new(&merged).slice(&merged.queries, &merged.evidence)
}
