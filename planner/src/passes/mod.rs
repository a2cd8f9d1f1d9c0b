//! The passes that check and rewrite the IR. [`run`] lists them in order. Only `probabilistic::mark`,
//! `iteration` and `probabilistic::misuses` come earlier, because belief blocks must know what became of the clauses.
//! `live` comes later, and only for a watch.

mod column_uses;
mod copies;
mod emptiness;
mod equivalences;
mod inlining;
mod inputs;
mod interval_guards;
pub mod iteration;
mod joins;
pub mod live;
pub mod magic_sets;
pub mod probabilistic;
mod replacement;
mod size_limits;
mod stratification;
mod subsumption_guards;
mod transitivity;

use std::sync::Arc;

use bgl_base::{Diagnostic, Severity, Text};
use bgl_ir::{Catalog, Compiled};

use crate::plan;

/// What the passes need to know of a program, apart from what [`Compiled`] holds.
pub struct Request {
    /// The predicates that are better computed whole, if they can be.
    pub whole: Vec<String>,
    /// Whether all are.
    pub prefers_whole: bool,
    /// Whether the rules must keep their premises, for a proof to show.
    pub explains: bool,
    /// Whether more queries may follow.
    pub is_interactive: bool,
    /// The predicates that the program has queries for, which this run does not ask.
    pub once_queried: Vec<Text>,
    /// How many of the first rules come from clauses.
    pub clause_rules: usize,
    /// What is asked of uncertain relations.
    pub questions: probabilistic::Questions,
    /// The errors of the rules that leave variables to their callers, in case a caller does not bind them.
    pub unless_given: magic_sets::UnlessGiven,
}

/// Checks and rewrites a program that lowering has made, adding to the `diagnostics` that lowering found. Gives the
/// warnings in order of place or, on failure, the errors among them.
pub fn run(
    compiled: &mut Compiled,
    mut request: Request,
    catalog: &dyn Catalog,
    mut diagnostics: Vec<Diagnostic>,
) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
    let too_large: Vec<_> = size_limits::errors(&compiled.ir).collect();
    if !too_large.is_empty() {
        return Err(too_large);
    }
    let mut wanted = wanted(compiled, &request);
    let program = Arc::make_mut(&mut compiled.ir);
    let predicates = &mut compiled.predicates;

    probabilistic::add_hidden_dependencies(program, &request.questions);

    // Checks.
    diagnostics.extend(stratification::stratify(program));
    let is_whole = !has_error(&diagnostics);
    diagnostics.extend(magic_sets::check(program, predicates, &wanted, &request.unless_given, is_whole));
    if has_error(&diagnostics) {
        return Err(in_order(diagnostics));
    }
    diagnostics.extend(emptiness::warnings(program, predicates));

    // Rewrites.
    let mut places = replacement::Places {
        clause_rules: &mut wanted.clause_rules,
        unless_given: &mut request.unless_given,
    };
    if !request.explains {
        equivalences::rewrite(program, predicates, &mut places);
    }
    inlining::unfold_declared(program, predicates, &mut places, catalog, request.explains);
    if !request.explains {
        magic_sets::factor(program, predicates, &wanted, &request.unless_given);
    }
    let first_copy = program.relations.len();
    magic_sets::rewrite(program, predicates, &wanted, &request.unless_given);
    let purpose = probabilistic::Purpose {
        is_everything: wanted.is_everything,
        is_interactive: request.is_interactive,
        explains: request.explains,
        first_copy,
    };
    probabilistic::add_grounding(compiled, request.questions, purpose).map_err(|error| vec![error])?;
    inlining::rewrite(compiled);
    interval_guards::add(Arc::make_mut(&mut compiled.ir));
    joins::rewrite(compiled, catalog, request.explains);
    subsumption_guards::add(Arc::make_mut(&mut compiled.ir));
    if !request.explains && !request.is_interactive {
        copies::propagate(compiled);
        column_uses::find(compiled, catalog, &Vec::from_iter(wanted.relations));
    }
    Ok(in_order(diagnostics))
}

/// What a run can ask for, which is all that has to be computed.
fn wanted(compiled: &Compiled, request: &Request) -> magic_sets::Wanted {
    let queried = compiled.queries.iter().map(|query| query.relation);
    let accesses = compiled.folds().flat_map(|fold| plan::action_accesses(&compiled.ir, fold));
    let read_by_actions = accesses.map(|access| access.relation);
    let parts = compiled.ir.iterations.iter().flat_map(|iteration| &iteration.parts);
    let iterated =
        parts.flat_map(|it| [it.last, it.next].into_iter().chain(request.explains.then_some(it.again)));
    magic_sets::Wanted {
        relations: queried
            .chain(compiled.checks.iter().copied())
            .chain(request.questions.roots())
            .chain(read_by_actions)
            .chain(iterated)
            .collect(),
        is_everything: compiled.queries.is_empty() && compiled.flows.is_empty() && !request.is_interactive,
        whole: request.whole.clone(),
        prefers_whole: request.prefers_whole,
        parameters: compiled.parameters,
        more_queries_follow: request.is_interactive,
        once_queried: request.once_queried.clone(),
        clause_rules: request.clause_rules,
    }
}

fn has_error(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
}

/// Sorts them by place, and drops the repeats.
fn in_order(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
    diagnostics.dedup_by(|a, b| (a.span, &a.message) == (b.span, &b.message));
    diagnostics
}
