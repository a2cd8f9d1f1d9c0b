//! The parts of a body that get a relation of their own: groups, aggregates in braces and calls of `P(…)`.
//!
//! ```text
//! Before: busy(Day, N) :- day(Day), N = fn:count() { late(Day, _) }.
//! After:  busy(Day, N) :- day(Day), N = busy.aggregate[Day] ?? 0.
//!         busy.aggregate(Day -> fn:count) :- late(Day, _).
//! ```
//!
//! A shared variable that the inner body does not bind is an input column, so the magic-sets rewrite passes it in.

use std::rc::Rc;

use bgl_base::{Diagnostic, Lint};
use bgl_ir::{Atom, Constant, Expr, Merge, Premise, Reduction, Relation, RelationId, Shape, Subquery, Term};
use bgl_lang::ast::{self, Part};

use super::body::{Surroundings, is_built_in};
use super::conjunction::{Conjunction, Withheld};
use super::sharing::{self, Mention};
use super::{all, predicates, term};
use crate::clauses::Context;

/// A body within another.
pub(super) struct Nested<'a> {
    pub kind: Subquery,
    pub group: &'a ast::Group,
    /// The variables that it shares, which are the key of its relation.
    pub shared: Vec<Mention<'a>>,
    /// Those of them that are bound outside it.
    pub given: Vec<Mention<'a>>,
    /// What each of its rows gives to a reducer.
    pub inputs: &'a [ast::Term],
}

impl Conjunction {
    /// Whether a nested body shares the variable of this name.
    pub fn shares(&self, name: &ast::Text) -> bool {
        self.scope.contains_key(name) || self.visible.contains(name)
    }

    /// A term for a value that is passed to a nested body. Such a body is computed apart from the expression that it
    /// stands in, so in a branch of `fn:if` that is not taken it gets null, on which functions do not fail.
    pub fn guarded(&mut self, value: Expr) -> Term {
        let unless =
            |value, guard: &Expr| Expr::If(Box::new([guard.clone(), value, Expr::Constant(Constant::Null)]));
        let value = self.guards.iter().rfold(value, unless);
        self.term_for(value)
    }

    /// Adds the relation of a nested body, and a rule for each of its alternatives.
    pub fn define(
        &mut self,
        context: &mut Context<'_>,
        nested: &Nested<'_>,
        shape: Shape,
    ) -> Option<RelationId> {
        let Nested { kind, group, ref shared, ref given, inputs } = *nested;
        for (name, _) in sharing::variables_of(group) {
            self.withheld.entry(name.clone()).or_insert(Withheld::Enclosed(group.span));
        }
        let role = if kind == Subquery::Group { "group" } else { "aggregate" };
        let keys = shared.iter().map(|(name, _)| name.to_string()).collect();
        let mut declared = Relation::new(format!("{}.{role}", self.title.name), keys, shape, group.span);
        let results = Vec::from_iter(declared.reductions().iter().map(|it| it.reducer.clone()));
        declared.columns.extend(results);
        let relation = context.add_relation(Relation { subquery: Some(kind), ..declared });

        let readers = Vec::from_iter(inputs);
        let surroundings = Surroundings { inputs: shared, given, readers: &readers, sees_repeats: false };
        all(group.alternatives.iter().map(|premises| {
            let mut inner = Conjunction { title: Rc::clone(&self.title), ..Conjunction::default() };
            let whole = premises[0].span().to(premises[premises.len() - 1].span());
            inner.alternative = (group.alternatives.len() > 1).then_some(whole);
            inner.add_premises(context, premises, surroundings)?;
            inner.close(context)?;
            let mut terms: Vec<Term> = shared.iter().map(|(name, _)| Term::Var(inner.scope[*name])).collect();
            terms.extend(all(inputs.iter().map(|input| inner.value(context, input)))?);
            inner.derive(context, Atom { relation, terms }, &self.title.label, group.span);
            Some(())
        }))?;
        Some(relation)
    }

    /// The value of `whole`, which is this aggregate.
    pub fn aggregate(
        &mut self,
        context: &mut Context<'_>,
        whole: &ast::Term,
        ast::Aggregate { call, body }: &ast::Aggregate,
    ) -> Option<Expr> {
        let Some(signature) = context.catalog.reducer(call.function.as_str()) else {
            context.report(not_a_reducer(context, &call.function));
            return None;
        };
        term::check_arity(context, &call.function, signature, call.args.len())?;
        let shared = sharing::first_mentions(Part::Term(whole).variables(), |name| self.shares(name));
        let vars = all(shared.iter().map(|&(name, span)| self.read(context, name, span)))?;
        let keys = all(vars.into_iter().map(|var| Expr::of_term(&self.guarded(Expr::Var(var)))))?;
        warn_of_fixed_input(context, call, body, &shared);
        let reduction = Reduction {
            reducer: call.function.to_string(),
            parameters: Vec::new(),
            inputs: call.args.len(),
            outputs: 1,
        };
        let shape = Shape::Keyed { keys: keys.len(), merge: Merge::Reduce(vec![reduction]) };
        let nested = Nested {
            kind: Subquery::Aggregate,
            group: body,
            given: shared.clone(),
            shared,
            inputs: &call.args,
        };
        let cell = Expr::Cell { relation: self.define(context, &nested, shape)?, keys, value: 0 };
        Some(match &signature.of_no_rows {
            Constant::Null => cell,
            of_no_rows => Expr::Coalesce(vec![cell, Expr::Constant(of_no_rows.clone())]),
        })
    }

    /// `P(atom)`. With a `_`, it is the probability that some fact matches.
    pub fn probability(&mut self, context: &mut Context<'_>, atom: &ast::Atom) -> Option<Expr> {
        if is_built_in(atom) {
            context.error(atom.span, format!("`{}` is built in, and has no probability", atom.predicate));
            return None;
        }
        let is_wildcard = |term: &ast::Term| term.kind == ast::TermKind::Wildcard;
        let given = atom.args.iter().filter(|term| !is_wildcard(term));
        let keys = all(given.map(|term| {
            let key = self.expr(context, term)?;
            Expr::of_term(&self.guarded(key))
        }));
        predicates::resolve(context, &atom.predicate, atom.args.len())?;
        let form = (atom.predicate.to_string(), atom.args.iter().map(is_wildcard).collect());
        let relation = match context.probabilities.get(&form) {
            Some(&relation) => relation,
            None => add_probabilities(context, atom, &form.1)?,
        };
        context.probabilities.insert(form, relation);
        let cell = Expr::Cell { relation, keys: keys?, value: 0 };
        Some(Expr::Coalesce(vec![cell, Expr::Constant(Constant::float(0.0))]))
    }
}

/// In `m(X, Y), S = fn:sum(Y) { m(_, Y) }` the braces see only the rows that have the outer `Y`.
fn warn_of_fixed_input(
    context: &mut Context<'_>,
    call: &ast::FunctionCall,
    body: &ast::Group,
    shared: &[Mention<'_>],
) {
    let [input] = &call.args[..] else { return };
    let Some(name) = input.variable().filter(|&name| shared.iter().any(|(other, _)| *other == name)) else {
        return;
    };
    let atoms = body.alternatives.iter().flatten().filter_map(ast::Premise::atom);
    if atoms.flat_map(|atom| &atom.args).any(|term| term.variable() == Some(name)) {
        let message = format!(
            "`{name}` also occurs outside the braces, so `{}` sees only one value of it",
            call.function
        );
        let hint = format!("to reduce all the values, give `{name}` another name inside the braces");
        context.report(Diagnostic::warning(Lint::FixedReducerInput, input.span, message).with_hint(hint));
    }
}

/// Adds the relation that all calls of this form read.
fn add_probabilities(
    context: &mut Context<'_>,
    atom: &ast::Atom,
    is_wildcard: &[bool],
) -> Option<RelationId> {
    let facts = predicates::relation_of(context, &atom.predicate, atom.args.len())?;
    let mut body = Conjunction::default();
    let term = |(column, &is_wildcard): (&String, &bool)| match is_wildcard {
        true => Term::Any,
        false => Term::Var(body.variables.named(column)),
    };
    let read = Atom {
        relation: facts,
        terms: context.ir[facts].columns.iter().zip(is_wildcard).map(term).collect(),
    };
    let names = read.vars().map(|var| body.variables.name(var));
    let columns = predicates::distinct_names(names.chain(["Probability"]));
    let shape = Shape::Keyed { keys: columns.len() - 1, merge: Merge::Unique };
    let declared = Relation::new(format!("P({})", atom.predicate), columns, shape, atom.span);
    let relation = context.add_relation(Relation { subquery: Some(Subquery::Probability), ..declared });
    let terms = read.vars().map(Term::Var).chain([Term::Constant(Constant::float(1.0))]).collect();
    body.premises.push(Premise::Atom(read));
    let label = format!("the probability of `{}`", atom.predicate);
    body.derive(context, Atom { relation, terms }, &label, atom.span);
    Some(relation)
}

fn not_a_reducer(context: &Context<'_>, name: &ast::Ident) -> Diagnostic {
    let catalog = context.catalog;
    if catalog.function(name.as_str()).is_none() {
        return term::unknown_function(context, name);
    }
    let hint = match name.as_str() {
        "fn:mean" => "the mean of rows is `fn:avg`",
        "fn:variance" => "the variance of rows is `fn:var`",
        "fn:quantile" => "a quantile of rows is `fn:percentile`",
        _ => "write a reducer such as `fn:count` or `fn:sum`, and apply the function to its result",
    };
    Diagnostic::error(name.span, format!("`{name}` is not a reducer, so it takes no braces")).with_hint(hint)
}
