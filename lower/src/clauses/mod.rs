//! Lowers declarations, clauses and queries.

mod body;
mod bounds;
mod built_in;
mod choice;
mod conjunction;
mod constraints;
mod context;
mod convergence;
mod declaration;
mod equations;
mod given;
mod groups;
mod host_items;
mod inclusion;
mod lattice;
mod membership;
mod mentions;
mod negation;
mod notation;
mod ordering;
mod packages;
mod parameters;
mod predicates;
mod query;
mod reducer_calls;
mod reflection;
mod repeats;
mod rule;
mod safety;
mod searches;
mod sharing;
mod storage;
mod subquery;
mod tables;
mod term;
#[cfg(test)]
mod tests;
pub mod text;
mod time;
mod transform;
mod type_terms;
mod written;

use std::borrow::Cow;
use std::collections::BTreeMap;

use bgl_ir::uncertainty::Uncertainty;
use bgl_ir::{Query, RelationId};
use bgl_lang::ast;
use bgl_planner::passes::{iteration, probabilistic};
use hashbrown::HashSet;

use crate::Options;
pub(crate) use context::Context;

pub(crate) use body::{Alternative, is_built_in, lower_observe_body};
pub(crate) use membership::expand_memberships;
pub(crate) use packages::qualify;
pub(crate) use parameters::Unknowns;
pub(crate) use predicates::{GraphRelation, Predicates, relation_of};
pub(crate) use reflection::expand_reflections;
pub(crate) use repeats::Counting;

/// What a run computes of the clauses.
pub(crate) struct Goals {
    /// The queries to answer.
    pub queries: Vec<Query>,
    /// The set that holds the values of their parameters.
    pub parameters: Option<RelationId>,
    /// The relations that check the inclusion constraints.
    pub checks: Vec<RelationId>,
    /// What else is asked of uncertain relations, but for the probabilities that blocks read.
    pub questions: probabilistic::Questions,
    /// What the host is told of those, as far as lowering knows it.
    pub uncertainty: Uncertainty,
    /// The predicates of the program's own queries, where the host's took their place.
    pub replaced: Vec<ast::Text>,
    /// The predicates whose repeated rows count once where that matters, each with the rule that it matters to.
    pub counted: BTreeMap<String, Counting>,
}

/// Defines every predicate and lowers every clause.
pub(crate) fn lower(context: &mut Context<'_>, files: &[Cow<'_, ast::File>], options: &Options) -> Goals {
    let mut decls = Vec::new();
    let mut clauses = Vec::new();
    let mut choices = Vec::new();
    let mut queries = Vec::new();
    let mut evidence = Vec::new();
    let mut utilities = Vec::new();
    context.predicates.expect_rows_for(options);
    for item in files.iter().flat_map(|file| &file.items) {
        match item {
            ast::Item::Decl(decl) => decls.push(&**decl),
            ast::Item::Clause(clause) => clauses.push(clause),
            ast::Item::Choice(choice) => choices.push(choice),
            ast::Item::Query(atom) => queries.push((atom, None)),
            ast::Item::Directive(directive) => match &directive.kind {
                ast::DirectiveKind::Query(name) => {
                    queries.push((&directive.atom, Some([name, &directive.text])))
                }
                ast::DirectiveKind::Evidence => evidence.push(directive),
                ast::DirectiveKind::Maximize => utilities.push(&directive.atom),
            },
            _ => {}
        }
    }
    drop_needless_declarations(&mut decls, files);
    for clause in clauses.iter().filter(|clause| clause.head.timing.is_some()) {
        context.predicates.expect_intervals_for(&clause.head.predicate);
    }
    decls.iter().for_each(|decl| declaration::declare(context, decl));

    context.recursive = equations::recursive_predicates(&clauses, &choices);

    // A body may read a predicate whose first clause comes later.
    let heads: Vec<_> = clauses.iter().map(|clause| predicates::define(context, &clause.head)).collect();
    let possibilities = choices.iter().flat_map(|choice| &choice.heads);
    let possible: Vec<_> = possibilities.map(|head| predicates::define(context, &head.atom)).collect();
    for (clause, head) in clauses.into_iter().zip(heads) {
        rule::lower(context, clause, head);
    }
    let places = choice::lower(context, &choices, &possible, options);

    let checks: Vec<_> = decls.iter().flat_map(|decl| declaration::complete(context, decl)).collect();

    let mut replaced = Vec::new();
    let parameters = query::Parameters::declare(context, &options.parameters);
    let queries: Vec<Query> = if options.queries.is_empty() && !options.is_interactive {
        queries
            .into_iter()
            .filter_map(|(atom, shown)| query::lower_own(context, atom, shown, &parameters))
            .collect()
    } else {
        replaced.extend(queries.iter().map(|(atom, _)| atom.predicate.text.clone()));
        options.queries.iter().filter_map(|body| query::lower(context, body, &parameters)).collect()
    };
    let mut given = Vec::from_iter(evidence.into_iter().filter_map(|it| given::lower_directive(context, it)));
    given.extend(options.given.iter().filter_map(|body| given::lower(context, body, "the given")));
    let objective = match &options.maximize {
        Some(body) => query::lower(context, body, &parameters),
        None => utilities.first().and_then(|atom| query::lower_own(context, atom, None, &parameters)),
    };
    let learning = searches::learning(context, &decls, options);
    let deciding = searches::deciding(context, objective, options);
    let counted = repeats::route(context);
    probabilistic::mark(&mut context.ir, context.predicates.iter_mut(), &checks, &mut context.unless_given);
    learning.iter().for_each(|learning| searches::check_labels(context, learning));
    iteration::unroll(&mut context.ir, context.predicates.iter_mut(), &mut context.unless_given);

    let uncertainty = Uncertainty {
        parameters: context.unknowns.parameters.iter().map(|&(span, _)| span).collect(),
        has_data: options.examples.is_some() || learning.as_ref().is_some_and(|it| !it.labels.is_empty()),
        decision: context.unknowns.first_decision,
        clauses: places,
        ..Uncertainty::default()
    };
    let is_most_likely = options.is_most_likely;
    let questions =
        probabilistic::Questions { targets: Vec::new(), given, learning, deciding, is_most_likely };
    Goals { queries, parameters: parameters.relation, checks, questions, uncertainty, replaced, counted }
}

/// Other languages have no declarations. Those that a dialect adds give way to any other of the same predicate.
fn drop_needless_declarations(decls: &mut Vec<&ast::Decl>, files: &[Cow<'_, ast::File>]) {
    let foreign = files.iter().filter(|file| file.syntax != ast::Syntax::Native);
    let foreign = Vec::from_iter(foreign.filter_map(|file| Some(file.items.first()?.span().file)));
    if foreign.is_empty() {
        return;
    }
    let is_written = |decl: &ast::Decl| !foreign.contains(&decl.span.file);
    let mut declared = HashSet::<_>::from_iter(
        decls.iter().filter(|it| is_written(it)).map(|it| it.atom.predicate.as_str()),
    );
    decls.retain(|decl| is_written(decl) || declared.insert(decl.atom.predicate.as_str()));
}

/// `1 argument`, `2 arguments`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Like collecting into an `Option`, but goes on after a failure, so that every item reports its own.
fn all<T>(items: impl IntoIterator<Item = Option<T>>) -> Option<Vec<T>> {
    let items: Vec<Option<T>> = items.into_iter().collect();
    items.into_iter().collect()
}
