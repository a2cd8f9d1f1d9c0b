//! The magic-sets rewrite, which makes bottom-up evaluation goal-directed. Input columns, `deferred` predicates and
//! external ones all rest on it.
//!
//! ```text
//! Before: path(X, Y) :- edge(X, Y).              path(1, Y)?
//! After:  path(X, Y) :- demand(X), edge(X, Y).   demand(1).
//! ```
//!
//! A caller that knows some columns puts them in a *demand* relation (the magic set), and each rule of the callee gets
//! that relation as one more premise, its *guard*. The columns that a call knows are its *adornment*. Unlike in the
//! textbook rewrite, a predicate keeps one relation for all its adornments. That holds only true facts, and all those
//! that are demanded.
//!
//! `survey` tells which columns a relation needs, `sips` passes bindings through a body, `rewrite` makes the rules, and
//! `cycles` finds the calls whose demand would undo the program's strata. Before all that, `factoring` turns a recursion
//! around if a constant could not narrow it as it is written.

mod adornments;
mod cycles;
mod factoring;
mod known;
mod rewrite;
mod sips;
mod sources;
mod survey;
mod unbound;

use bgl_base::{Diagnostic, Text};
use bgl_ir::{Predicate, Program, RelationId, Var};
use hashbrown::HashMap;

use crate::passes::{inputs, stratification};
use adornments::Adornments;
pub(super) use factoring::factor;
use rewrite::Rewriter;
use survey::Survey;
pub use survey::doubtful;

/// Some of a relation's columns, in ascending order.
type Columns = Vec<usize>;

/// By the place of a rule, the error for each variable that its body does not bind.
pub type UnlessGiven = HashMap<usize, Vec<(Var, Diagnostic)>>;

/// What a run can ask for whole.
pub(crate) struct Wanted {
    /// The answers to its queries, its checks, and what actions read.
    pub relations: Vec<RelationId>,
    /// Whether it lists every predicate that can be listed.
    pub is_everything: bool,
    /// The predicates that are better computed whole, if they can be.
    pub whole: Vec<String>,
    /// Whether all are.
    pub prefers_whole: bool,
    /// The set of one row that holds the parameters of its queries.
    pub parameters: Option<RelationId>,
    /// Whether any predicate may yet be asked.
    pub more_queries_follow: bool,
    /// The predicates that the program has queries for, which this run does not ask.
    pub once_queried: Vec<Text>,
    /// How many of the first rules come from clauses. All that the others derive is wanted.
    pub clause_rules: usize,
}

/// Marks the predicates that need inputs, and gives an error for each use that does not bind them. Unless the
/// program `is_whole`, rules may be missing from it.
pub(super) fn check(
    program: &Program,
    predicates: &mut [Predicate],
    wanted: &Wanted,
    unless_given: &UnlessGiven,
    is_whole: bool,
) -> Vec<Diagnostic> {
    let mut survey = Survey::new(program, predicates, wanted, unless_given);
    for predicate in predicates.iter_mut() {
        predicate.needs_inputs = predicate.is_deferred || !survey.accepts(predicate.relation, &[]);
    }
    unbound::errors(&mut survey, predicates, wanted, unless_given, is_whole)
}

/// Narrows a stratified program that has passed [`check`] to what is wanted of it.
pub(super) fn rewrite(
    program: &mut Program,
    predicates: &mut [Predicate],
    wanted: &Wanted,
    unless_given: &UnlessGiven,
) {
    // A routine works on copies of such relations, which the host would not fill.
    let copied = predicates
        .iter_mut()
        .filter(|predicate| predicate.needs_inputs && predicate.has_rules && predicate.file.is_some());
    if copied.filter_map(|predicate| inputs::set_apart(program, predicate)).count() > 0 {
        stratification::stratify(program);
    }

    let mut survey = Survey::new(program, predicates, wanted, unless_given);
    let listed = predicates.iter().filter(|predicate| {
        (wanted.is_everything || wanted.prefers_whole || wanted.whole.contains(&predicate.name))
            && predicate.has_rules
            && !predicate.needs_inputs
    });
    let mut roots: Vec<RelationId> =
        listed.map(|predicate| predicate.relation).chain(wanted.relations.iter().copied()).collect();
    roots.extend(survey.indivisible());
    let mut adornments = Adornments::default();
    let rewritten = loop {
        let draft = Rewriter::run(&mut survey, &mut adornments, &roots);
        if !adornments.take_change() && !cycles::break_up(&draft, &survey, &mut adornments) {
            break draft;
        }
    };
    rewritten.install(program);
    let errors = stratification::stratify(program);
    debug_assert!(errors.is_empty(), "the rewrite leaves no cycle through a negation or an aggregate");
}
