//! What parameters are learnt from, and what decisions are for.

use bgl_base::{Diagnostic, Lint};
use bgl_ir::{Atom, Constant, Premise, Query, QueryArgument, Relation, RelationId, Shape, Term};
use bgl_lang::ast;
use bgl_planner::passes::probabilistic::{Deciding, Labels, Learning};

use super::conjunction::Conjunction;
use super::{all, given, predicates, term};
use crate::Options;
use crate::clauses::Context;

pub(super) const LEARN_FROM: &str = "learn_from";

/// None, unless the program has parameters.
pub(super) fn learning(
    context: &mut Context<'_>,
    decls: &[&ast::Decl],
    options: &Options,
) -> Option<Learning> {
    let items = decls.iter().flat_map(|&decl| decl.descr.iter().map(move |item| (decl, item)));
    let labelled = items.filter(|(_, item)| item.predicate.as_str() == LEARN_FROM);
    let labels = Vec::from_iter(labelled.filter_map(|(decl, item)| labels(context, decl, item)));
    let Some(&(span, _)) = context.unknowns.parameters.first() else {
        if options.examples.is_some() && !context.has_errors() {
            let warning = Diagnostic::warning(
                Lint::NoEffect,
                None,
                "the program has no parameter to learn from the examples",
            );
            context.report(
                warning.with_hint("write `t(0.5)` in place of each probability that is to be learned"),
            );
        }
        return None;
    };
    let no_examples = ast::Examples::default();
    let ast::Examples { columns, rows } = options.examples.as_ref().unwrap_or(&no_examples);
    let examples = all(rows.iter().map(|row| Some((cells(context, row, columns.len())?, row.span))));
    let columns = all(columns.iter().map(|body| column(context, body)));
    let starts =
        context.unknowns.parameters.iter().map(|(_, start)| start.map_or(Constant::Null, Constant::float));
    let model = [Constant::List(starts.collect()), Constant::List(context.unknowns.groups[..].into())];
    Some(Learning {
        span,
        model,
        learnt: context.unknowns.learnt.clone(),
        columns: columns?,
        examples: examples?,
        labels,
    })
}

fn column(context: &mut Context<'_>, body: &ast::Body) -> Option<RelationId> {
    let mut variables = body.alternatives.iter().flatten().flat_map(|it| ast::Part::Premise(it).variables());
    if let Some((_, span)) = variables.next() {
        context.error(span, "an example is about facts, which have no variables");
        return None;
    }
    given::lower(context, body, "the column").map(|(relation, _)| relation)
}

fn cells(context: &mut Context<'_>, example: &ast::Example, width: usize) -> Option<String> {
    let mut cells = vec![b'-'; width];
    for &(column, holds) in &example.cells {
        let cell = if holds { b't' } else { b'f' };
        if ![b'-', cell].contains(&std::mem::replace(&mut cells[column], cell)) {
            context.error(example.span, "this example says that one fact is both true and false");
            return None;
        }
    }
    Some(cells.into_iter().map(char::from).collect())
}

fn labels(context: &mut Context<'_>, decl: &ast::Decl, item: &ast::Atom) -> Option<Labels> {
    let [Some(Constant::String(name))] = &Vec::from_iter(item.args.iter().map(term::constant))[..] else {
        let error = Diagnostic::error(item.span, "`learn_from` takes the name of one predicate, in quotes");
        context.report(error.with_hint("write it as `learn_from(\"known\")`"));
        return None;
    };
    let arity = decl.atom.args.len();
    let span = item.args[0].span;
    let known = predicates::relation_of(context, &ast::Ident { text: name.clone(), span }, arity + 1);
    let facts = predicates::relation_of(context, &decl.atom.predicate, arity)?;
    let known = known.filter(|_| !context.unknowns.parameters.is_empty())?;

    let mut body = Conjunction::default();
    let terms = Vec::from_iter((0..=arity).map(|_| Term::Var(body.temporary())));
    body.premises.push(Premise::Atom(Atom { relation: known, terms: terms.clone() }));
    body.premises.push(Premise::Atom(Atom { relation: facts, terms: terms[..arity].to_vec() }));
    let columns = context.ir[facts].columns[..arity].to_vec();
    let demand = context.add_relation(Relation::new(
        format!("{}.labelled", decl.atom.predicate),
        columns,
        Shape::Set,
        span,
    ));
    body.derive(context, Atom { relation: demand, terms: terms[..arity].to_vec() }, "the labels", span);
    Some(Labels { facts, known, demand, span })
}

/// Once the uncertain relations are marked, refuses the labels that are of no use.
pub(super) fn check_labels(context: &mut Context<'_>, learning: &Learning) {
    for &Labels { facts, known, span, .. } in &learning.labels {
        if context.ir[known].is_uncertain {
            context
                .error(span, format!("the labels in `{}` are uncertain themselves", context.ir[known].name));
        } else if !context.ir[facts].is_uncertain {
            context.error(
                span,
                format!("`{}` is certain, so its labels can teach nothing", context.ir[facts].name),
            );
        }
    }
}

/// `objective` is the query whose facts pay their last arguments.
pub(super) fn deciding(
    context: &mut Context<'_>,
    objective: Option<Query>,
    options: &Options,
) -> Option<Deciding> {
    let required = all(options.such_that.iter().map(|body| given::lower(context, body, "the constraint")))?;
    let Some(objective) = objective else {
        let unused = options.such_that.first().filter(|_| options.maximize.is_none())?;
        let error =
            Diagnostic::error(unused.span, "a constraint on the decisions needs something to maximise");
        context.report(error.with_hint("name it, as in `--maximize 'payoff(_, V)'`"));
        return None;
    };
    if context.unknowns.first_decision.is_none() && !context.has_errors() {
        let warning = Diagnostic::warning(
            Lint::NoEffect,
            objective.span,
            "the program has no decision to maximise this by",
        );
        context.report(warning.with_hint("write one as `?::harden(A, B) :- link(A, B).`"));
    }
    Some(Deciding {
        payoffs: payoffs(context, &objective)?,
        required,
        decided: context.unknowns.decided.clone(),
    })
}

fn payoffs(context: &mut Context<'_>, objective: &Query) -> Option<RelationId> {
    let span = objective.span;
    let mut columns = context.ir[objective.relation].columns.clone();
    let mut body = Conjunction::default();
    let mut terms = Vec::from_iter(columns.iter().map(|_| Term::Var(body.temporary())));
    body.premises.push(Premise::Atom(Atom { relation: objective.relation, terms: terms.clone() }));
    terms.push(match objective.arguments.last().filter(|_| !objective.is_temporal) {
        Some(QueryArgument::Column(column)) => terms[*column].clone(),
        Some(QueryArgument::Constant(amount)) => Term::Constant(amount.clone()),
        None => {
            context.error(span, "what is maximised needs a last column, which has what each fact pays");
            return None;
        }
    });
    columns.push("_Payoff".to_owned());
    let relation = Relation { is_uncertain: true, ..Relation::new("payoffs", columns, Shape::Set, span) };
    let relation = context.add_relation(relation);
    body.derive(context, Atom { relation, terms }, &format!("the objective `{}`", objective.text), span);
    Some(relation)
}
