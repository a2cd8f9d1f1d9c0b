//! `converge(Tolerance)`, which lets a recursion replace a predicate's values until they settle.

use bgl_base::Diagnostic;
use bgl_ir::{Constant, Merge};
use bgl_lang::ast;

use super::predicates::Entry;
use super::{all, lattice, storage, term};
use crate::clauses::Context;

/// Gives the entry one row for each key of its `fundep`. The planner's `iteration` pass does the rest.
pub(super) fn declare(
    context: &mut Context<'_>,
    entry: &mut Entry,
    converge: &ast::Atom,
    fundep: Option<&ast::Atom>,
) -> Option<()> {
    if entry.predicate.is_temporal {
        context.error(converge.span, "a temporal predicate merges its intervals, and cannot `converge`");
        return None;
    }
    let tolerance = read_tolerance(context, converge)?;
    let lists = fundep.map_or(&[][..], |fundep| &fundep.args);
    let lists = all(lists.iter().map(|list| lattice::read_columns(context, &entry.predicate, list)))?;
    let mut listed = lists.concat();
    listed.sort_unstable();
    match &lists[..] {
        [_, values] if !values.is_empty() && listed.into_iter().eq(0..entry.predicate.columns.len()) => {
            entry.predicate.tolerance = Some(tolerance);
            storage::make_keyed(context, entry, values.clone(), Merge::Unique);
            Some(())
        }
        _ => {
            let message = "`converge` needs a `fundep` that divides the columns into a key and its values";
            let error = Diagnostic::error(fundep.unwrap_or(converge).span, message);
            context.report(error.with_hint("write `descr [fundep([Page], [Score]), converge(1e-9)]`"));
            None
        }
    }
}

fn read_tolerance(context: &mut Context<'_>, converge: &ast::Atom) -> Option<f64> {
    match Vec::from_iter(converge.args.iter().map(term::constant))[..] {
        [Some(Constant::Float(tolerance))] if tolerance.0 >= 0.0 => Some(tolerance.0),
        [Some(Constant::Int(tolerance @ 0..))] => Some(tolerance as f64),
        _ => {
            context.error(converge.span, "`converge` takes a tolerance of 0 or more, as in `converge(1e-9)`");
            None
        }
    }
}
