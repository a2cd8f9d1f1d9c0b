//! Facts and rules.

use bgl_base::Span;
use bgl_ir::{Catalog, Constant, Premise, Term};
use bgl_lang::ast;

use super::body::{self, Owner};
use super::conjunction::Conjunction;
use super::predicates::{Entry, PredicateId};
use super::{all, bounds, term, time};
use crate::clauses::Context;

/// Lowers a clause. If its head was refused there is no `predicate`, and the rest is only checked.
pub(super) fn lower(context: &mut Context<'_>, clause: &ast::Clause, predicate: Option<PredicateId>) {
    let is_temporal =
        predicate.map_or(clause.head.timing.is_some(), |id| context.predicates[id].predicate.is_temporal);
    if clause.body.is_none()
        && let Some(fact) = stated_fact(&clause.head, is_temporal)
    {
        if let Some(predicate) = predicate {
            add_fact(context, predicate, fact, &clause.head);
        }
        return;
    }
    // A rule for each would cost ten times as much. Where a call or a bound fails, the rule reports it.
    if let (None, Some(id)) = (&clause.body, predicate)
        && let Some(fact) = ground_fact(&clause.head, is_temporal, Some(context.catalog))
        && context.predicates[id].predicate.admits(&fact)
    {
        context.predicates[id].predicate.has_rules = true;
        return add_fact(context, id, fact, &clause.head);
    }

    let name = clause.head.predicate.as_str();
    let label = format!("the clause for `{name}`");
    let owner = Owner { name, label: &label, sees_repeats: false, head: &clause.head.args, parameters: None };
    for mut conjunction in conjunctions(context, clause.body.as_deref(), owner).unwrap_or_default() {
        let mut row = all(clause.head.args.iter().map(|term| conjunction.head_term(context, term)));
        if is_temporal {
            let interval = conjunction.head_interval(context, &clause.head);
            row = row.zip(interval).map(|(row, interval)| row.into_iter().chain(interval).collect());
        }
        if let (Some(row), Some(id)) = (row, predicate) {
            derive(context, conjunction, id, row, clause.head.span, (&label, clause.span));
        }
    }
}

/// Those of a body. With none, there is one that always holds.
pub(super) fn conjunctions(
    context: &mut Context<'_>,
    body: Option<&ast::Body>,
    owner: Owner<'_>,
) -> Option<Vec<Conjunction>> {
    match body {
        Some(body) => body::lower(context, body, owner),
        None => Some(vec![Conjunction {
            title: owner.title(),
            is_closed: true,
            written: context.explains.then(Vec::new),
            ..Conjunction::default()
        }]),
    }
}

/// Adds the rule that gives the predicate this row, which is written at `head`, if it fits the bounds.
pub(super) fn derive(
    context: &mut Context<'_>,
    mut conjunction: Conjunction,
    id: PredicateId,
    row: Vec<Term>,
    head: Span,
    (label, span): (&str, Span),
) {
    let Entry { predicate, storage } = &mut context.predicates[id];
    predicate.has_rules = true;
    let guard = bounds::guard(predicate, &row, &conjunction.known_types, head);
    conjunction.premises.extend(guard.map(Premise::Test));
    let head = storage.atom(row);
    conjunction.derive(context, head, label, span);
}

pub(super) fn stated_fact(head: &ast::Atom, is_temporal: bool) -> Option<Vec<Constant>> {
    ground_fact(head, is_temporal, None)
}

pub(super) fn ground_fact(
    head: &ast::Atom,
    is_temporal: bool,
    catalog: Option<&dyn Catalog>,
) -> Option<Vec<Constant>> {
    let mut fact: Vec<Constant> =
        head.args.iter().map(|it| term::ground(it, catalog)).collect::<Option<_>>()?;
    if is_temporal {
        fact.extend(time::stated_interval(head)?);
    }
    Some(fact)
}

fn add_fact(context: &mut Context<'_>, id: PredicateId, fact: Vec<Constant>, atom: &ast::Atom) {
    let predicate = &mut context.predicates[id].predicate;
    predicate.has_facts = true;
    match bounds::check_fact(predicate, &fact, atom) {
        None => {
            predicate.fact_spans.extend(context.explains.then_some(atom.span));
            context.ir[predicate.input].facts.push(fact)
        }
        Some(error) => context.report(error),
    }
}
