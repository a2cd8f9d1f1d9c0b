//! Grounding of probabilistic rules, so that inference is one more reducer over ordinary relations.
//!
//! ```text
//! Before: alarm(H) :- burglary(H), armed(H).       # only `burglary` is uncertain
//! After:  the same rule, which gives the possible facts, and
//!         instances(["alarm", H], [["burglary", H]], [], /null) :- burglary(H), armed(H).
//! ```
//!
//! A relation that rests on a random choice is *uncertain*, and holds the facts that are possible. Demand narrows it
//! like any other. After that, each of its rules gets a second rule that lists its ground instances, and the reducer
//! `bg:infer` does inference on those that a [`Target`] rests on. It takes rows of `(Role, Fact, Needs, Excludes,
//! RandomChoice)`:
//!
//! | role | meaning |
//! |---|---|
//! | `"derived"` | the fact holds if all that it needs do, none that it excludes does, and any random choice comes up |
//! | `"asked"` | its probability is wanted |
//! | `"given"` | it is known to hold; the next two columns have its place among such and its text |
//!
//! A fact is a list of its relation's name and its values. A random choice is `bg:toss(Choice, Outcome, Chance,
//! Concentration)`: the outcomes of one choice exclude each other, and the concentration is that of its posterior, or
//! null.
//!
//! The row of a table has `bg:draw(Number, Heads, Chances)` instead, and only the relation's name for a fact. It derives
//! one of the heads, each of which is a list of values.

mod closure;
mod derivations;
mod marking;
mod misuses;
mod targets;
mod values;

use bgl_base::{Diagnostic, Span};
use bgl_ir::{Compiled, Constant, Expr, Program, RelationId, intrinsics};

use crate::passes::stratification;
use derivations::Derivations;

pub use marking::mark;
pub use misuses::misuses;
pub use targets::Target;
pub(super) use values::depend_on_given;

const DRAW: &str = intrinsics::DRAW;
const TOSS: &str = intrinsics::TOSS;

/// What a rule binds to a variable of its own, to hold only by chance.
pub fn random_choice(
    choice: Expr,
    outcome: Expr,
    chance: Expr,
    concentration: Option<Expr>,
    span: Span,
) -> Expr {
    let concentration = concentration.unwrap_or(Expr::Constant(Constant::Null));
    Expr::call(TOSS, vec![choice, outcome, chance, concentration], span)
}

/// The list of these items.
pub fn list(items: impl IntoIterator<Item = Expr>, span: Span) -> Expr {
    Expr::call("fn:list", items.into_iter().collect(), span)
}

/// What is asked of uncertain relations, apart from the queries.
pub(super) struct Questions {
    /// The probabilities that blocks read.
    pub targets: Vec<Target>,
    /// Each relation of no columns that is known to hold, with its text.
    pub given: Vec<(RelationId, String)>,
    /// Whether every predicate may be listed.
    pub is_everything: bool,
    pub is_interactive: bool,
    /// How many relations there were before demand was passed.
    pub first_copy: usize,
}

/// Adds the relations that hold probabilities to a program that demand has narrowed, and points the queries at them.
pub(super) fn add_grounding(compiled: &mut Compiled, questions: Questions) -> Result<(), Diagnostic> {
    let Compiled { ir, predicates, queries, checks, .. } = compiled;
    if !ir.relations.iter().any(|relation| relation.is_uncertain) {
        return Ok(());
    }
    let program: &mut Program = std::sync::Arc::make_mut(ir);
    misuses::check_copies(program, questions.first_copy)?;

    let mut targets = questions.targets;
    targets.extend(values::take_over(program));
    let read_as_values = targets.len();
    for query in queries {
        if program[query.relation].is_uncertain {
            targets.extend(Target::take_over(query, program));
        }
    }
    for predicate in
        predicates.iter_mut().filter(|predicate| questions.is_everything && !predicate.needs_inputs)
    {
        if program[predicate.relation].is_uncertain {
            let query = bgl_ir::Query::all_of(predicate);
            let target = Target::new(program, query.relation, query.text, query.span);
            predicate.chances = Some(targets.push_mut(target).chances);
        }
    }
    // What is given must be possible, even if nothing that is asked could show it.
    if let Some(&(first, _)) =
        questions.given.first().filter(|_| targets.len() == read_as_values && !questions.is_interactive)
    {
        let span = program[first].span;
        checks.push(targets.push_mut(Target::new(program, first, "what is given".to_owned(), span)).chances);
    }

    let derivations = Derivations::new(program);
    for (place, target) in targets.iter().enumerate() {
        target.fill(program, &derivations, &questions.given, place >= read_as_values);
    }
    stratification::stratify(program).into_iter().next().map_or(Ok(()), Err)
}
