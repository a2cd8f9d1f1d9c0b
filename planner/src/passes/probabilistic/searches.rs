//! The searches that settle choices before any query is answered: for parameters, for decisions and for the likeliest world.

use std::collections::BTreeSet;

use bgl_base::Span;
use bgl_ir::uncertainty::span_constant;
use bgl_ir::{Atom, Constant, Program, Query, Relation, RelationId, Rule, Shape, Term, intrinsics};

use crate::passes::probabilistic::inference::{self, Inference, Shared};

/// What a program has to learn, and from what.
pub struct Learning {
    /// Where the first parameter is.
    pub span: Span,
    /// The start of each parameter or null, and then each group as `[Members, Mass, IsExhaustive]`.
    pub model: [Constant; 2],
    /// The relations whose rules have parameters.
    pub learnt: BTreeSet<RelationId>,
    /// The relation of no columns for each column of the examples.
    pub columns: Vec<RelationId>,
    /// Each example as a string of `t`, `f` or `-` for each column, with its place.
    pub examples: Vec<(String, Span)>,
    /// The predicates that have labels.
    pub labels: Vec<Labels>,
}

/// What `learn_from` says.
pub struct Labels {
    /// The predicate's relation.
    pub facts: RelationId,
    /// That of its labels, which has one more column.
    pub known: RelationId,
    /// An uncertain relation that asks for the facts that have labels.
    pub demand: RelationId,
    /// Where it says so.
    pub span: Span,
}

/// What the decisions of a program are for.
pub struct Deciding {
    /// An uncertain relation, whose last column is what each of its facts pays.
    pub payoffs: RelationId,
    /// Each relation of no columns that must hold, with its text.
    pub required: Vec<(RelationId, String)>,
    /// The relations whose rules have decisions.
    pub decided: BTreeSet<RelationId>,
}

impl Learning {
    /// The relations that it needs whole.
    pub(in crate::passes) fn roots(&self) -> impl Iterator<Item = RelationId> {
        self.columns.iter().copied().chain(self.labels.iter().flat_map(|it| [it.demand, it.known]))
    }

    /// Gives the relation of its result.
    pub(super) fn add(self, program: &mut Program, shared: &mut Shared) -> RelationId {
        let title = ("parameters.learnt".to_owned(), "learning".to_owned(), self.span);
        let mut inference = Inference::new(program, shared, intrinsics::LEARN, Vec::new(), title);
        inference.state("model", self.model);
        for (place, &column) in (0..).zip(&self.columns) {
            inference.state_fact("column", column, [Constant::Int(place)]);
        }
        for (cells, span) in &self.examples {
            inference.state("example", [span_constant(*span), Constant::string(cells)]);
        }
        for &Labels { facts, known, span, .. } in &self.labels {
            let (rule, mut terms) = inference.reading(known);
            let truth = terms.pop();
            let name = Constant::string(&inference.program[known].name);
            let rest = truth.into_iter().chain([name, span_constant(span)].map(Term::Constant));
            inference.derive_fact("label", rule, &Atom { relation: facts, terms }, rest);
        }
        inference.add_derivations();
        let result = inference.result;
        shared.settled.push(("learnt", result, self.learnt));
        result
    }
}

impl Deciding {
    pub(in crate::passes) fn roots(&self) -> impl Iterator<Item = RelationId> {
        self.required.iter().map(|&(relation, _)| relation).chain([self.payoffs])
    }

    /// Gives the relation of its result.
    pub(super) fn add(self, program: &mut Program, shared: &mut Shared) -> RelationId {
        let title = ("decisions.best".to_owned(), "deciding".to_owned(), program[self.payoffs].span);
        let mut inference = Inference::new(program, shared, intrinsics::DECIDE, Vec::new(), title);
        inference.state("start", []);
        inference.add_given();
        inference.list("payoff", self.payoffs, None);
        for (relation, text) in &self.required {
            let span = span_constant(inference.program[*relation].span);
            inference.state_fact("required", *relation, [span, Constant::string(text)]);
        }
        inference.add_derivations();
        let result = inference.result;
        shared.settled.push(("decided", result, self.decided));
        result
    }
}

/// Points each uncertain query at its facts in the likeliest world, which is one for them all. Gives the relation of that.
pub(super) fn add_likeliest(program: &mut Program, shared: &Shared, queries: &mut [Query]) -> RelationId {
    let uncertain = Vec::from_iter(queries.iter_mut().filter(|query| program[query.relation].is_uncertain));
    let given = shared.given.first().map(|&(relation, _)| program[relation].span);
    let span = uncertain.first().map(|query| query.span).or(given).unwrap_or_default();
    let title = ("world.likeliest".to_owned(), "the likeliest world".to_owned(), span);
    let count = Constant::Int(uncertain.len() as i64);
    let mut inference = Inference::new(program, shared, intrinsics::LIKELIEST, vec![count], title);
    inference.state("start", []);
    inference.add_given();
    for (number, query) in uncertain.into_iter().enumerate() {
        inference.list("asked", query.relation, Some(Term::Constant(Constant::Int(number as i64))));
        let (mut rule, result) = inference.reading(inference.result);
        let facts = inference::item(&mut rule, &result[0], 1 + number, "Facts");
        let fact = inference::each(&mut rule, &facts, "Fact");
        let Relation { name, columns, .. } = inference.program[query.relation].clone();
        let terms = columns
            .iter()
            .enumerate()
            .map(|(place, it)| inference::item(&mut rule, &fact, 1 + place, it))
            .collect();
        query.relation = inference.program.add_relation(Relation::new(
            format!("{name}.likeliest"),
            columns,
            Shape::Set,
            query.span,
        ));
        inference.program.rules.push(Rule { head: Atom { relation: query.relation, terms }, ..rule });
    }
    inference.add_derivations();
    inference.result
}
