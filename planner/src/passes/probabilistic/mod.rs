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
//! one of the heads, each of which is a list of values. A value of an aggregate has `bg:total(Members, Group, Results)`.
//!
//! The `searches` are reducers over such rows too, with further roles. Where a chance is a parameter or a decision, an
//! inference gets the result of the search that settles it, in a row with the role `"learnt"` or `"decided"`. To find the
//! likeliest world, a choice of several heads has the list of all their chances in place of its concentration.

mod aggregates;
mod closure;
mod derivations;
mod inference;
mod marking;
mod misuses;
mod searches;
mod targets;
mod values;

use bgl_base::{Diagnostic, Span};
use bgl_ir::{Compiled, Constant, Expr, Program, Query, RelationId, intrinsics};

use crate::passes::stratification;
use derivations::Derivations;
use inference::Shared;

pub use marking::mark;
pub use misuses::misuses;
pub use searches::{Deciding, Labels, Learning};
pub use targets::Target;
pub(super) use values::add_hidden_dependencies;

const DRAW: &str = intrinsics::DRAW;
const TOSS: &str = intrinsics::TOSS;
const TOTAL: &str = intrinsics::TOTAL;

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
#[derive(Default)]
pub struct Questions {
    /// The probabilities that blocks read.
    pub targets: Vec<Target>,
    /// Each relation of no columns that is known to hold, with its text.
    pub given: Vec<(RelationId, String)>,
    /// If the program has parameters.
    pub learning: Option<Learning>,
    /// If something is to be maximised.
    pub deciding: Option<Deciding>,
    /// Whether the queries are about the likeliest world.
    pub is_most_likely: bool,
}

impl Questions {
    /// The relations that they need whole.
    pub(super) fn roots(&self) -> impl Iterator<Item = RelationId> {
        let given = self.given.iter().map(|&(relation, _)| relation);
        given
            .chain(self.learning.iter().flat_map(Learning::roots))
            .chain(self.deciding.iter().flat_map(Deciding::roots))
    }
}

/// What the compilation is for.
pub(super) struct Purpose {
    /// Whether every predicate may be listed.
    pub is_everything: bool,
    pub is_interactive: bool,
    pub explains: bool,
    /// How many relations there were before demand was passed.
    pub first_copy: usize,
}

/// Adds the relations that hold probabilities to a program that demand has narrowed, and points the queries at them.
pub(super) fn add_grounding(
    compiled: &mut Compiled,
    questions: Questions,
    purpose: Purpose,
) -> Result<(), Diagnostic> {
    let Compiled { ir, predicates, queries, checks, uncertainty, .. } = compiled;
    if !ir.relations.iter().any(|relation| relation.is_uncertain) {
        return Ok(());
    }
    let program: &mut Program = std::sync::Arc::make_mut(ir);
    misuses::check_copies(program, purpose.first_copy)?;

    let Questions { mut targets, given, learning, deciding, is_most_likely } = questions;
    targets.extend(values::take_over(program));
    let read_as_values = targets.len();
    let listed = predicates.iter_mut().filter(|predicate| purpose.is_everything && !predicate.needs_inputs);
    let is_most_likely = is_most_likely && !purpose.explains;
    if is_most_likely {
        queries
            .extend(listed.filter(|predicate| predicate.has_rules).map(|predicate| Query::all_of(predicate)));
    } else {
        for query in &mut *queries {
            if program[query.relation].is_uncertain {
                targets.extend(Target::take_over(query, program));
            }
        }
        for predicate in listed {
            if program[predicate.relation].is_uncertain {
                let query = Query::all_of(predicate);
                let target = Target::new(program, query.relation, query.text, query.span);
                predicate.chances = Some(targets.push_mut(target).chances);
            }
        }
    }
    // What is given must be possible, even if nothing that is asked could show it.
    let is_unchecked = targets.len() == read_as_values && !purpose.is_interactive && !is_most_likely;
    if let Some(&(first, _)) = given.first().filter(|_| is_unchecked) {
        let span = program[first].span;
        checks.push(targets.push_mut(Target::new(program, first, "what is given".to_owned(), span)).chances);
    }

    let mut shared = Shared { derivations: Derivations::new(program), given, settled: Vec::new() };
    uncertainty.fit = learning.map(|learning| learning.add(program, &mut shared));
    uncertainty.strategy = deciding.map(|deciding| deciding.add(program, &mut shared));
    uncertainty.world = is_most_likely.then(|| searches::add_likeliest(program, &shared, queries));
    for (place, target) in targets.iter().enumerate() {
        let grounding = target.fill(program, &shared, place >= read_as_values, purpose.explains);
        uncertainty.groundings.extend(purpose.explains.then_some(grounding));
    }
    uncertainty.names = shared.derivations.names;
    stratification::stratify(program).into_iter().next().map_or(Ok(()), Err)
}
